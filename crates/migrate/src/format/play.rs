//! Play evolutions: `1.sql`, `2.sql` and so on, with `!Ups` and `!Downs` sections. Play splits statements at every
//! `;`, unless it is doubled. By default it starts no transaction, so scripts keep their own.

use ddlplan_files::folder::without_suffix;
use ddlplan_model::{Diagnostic, Instruction, Script};
use jiff::Timestamp;

use super::{
    Convention, FileInfo, FolderRules, NewMigration, Order, Role, SearchScope, expect_no_marker,
    expect_semicolon_terminator,
};
use crate::number::Number;
use crate::script::{body, lines, text_of};
use crate::text::{self, Marker};
use crate::{Engine, MigrationName};

const VARIABLE: &str = "$evolutions{{{";

pub struct Play;

impl Convention for Play {
    fn folder_rules(&self) -> FolderRules {
        FolderRules { example: "1.sql", order: Order::Counting, scope: SearchScope::OneFolder }
    }

    fn recognises(&self, file_name: &str, text: &str) -> bool {
        // Play ignores whatever comes before the first marker, which need not be a comment.
        let is_up = |line| marker(line) == Some(Marker::Up);
        text::header(text).any(is_up) || (self.classify(file_name).is_some() && text.lines().any(is_up))
    }

    fn classify(&self, file_name: &str) -> Option<FileInfo> {
        let stem = without_suffix(file_name, ".sql")?;
        let (number, rest) = Number::leading(stem)?;
        rest.is_empty().then(|| FileInfo::new(Role::Versioned, stem, Some(number)))
    }

    /// Play treats a file with no marker as an evolution that does nothing.
    fn up_part(&self, text: &str, _engine: &Engine) -> Option<String> {
        Some(text::up_sections(text, marker).unwrap_or_default().replace(";;", ";"))
    }

    fn down_part(&self, text: &str, _engine: &Engine) -> Option<String> {
        text::down_sections(text, marker).map(|sql| sql.replace(";;", ";"))
    }

    fn forbids_transaction(&self, _line: &str) -> bool {
        false
    }

    fn first_number(&self, _now: Timestamp) -> Number {
        Number::new("1")
    }

    fn stem(&self, number: &Number, _name: &MigrationName, _last: Option<&str>) -> String {
        number.to_string()
    }

    fn lay_out(&self, new: &NewMigration<'_>) -> Result<Vec<(String, String)>, Diagnostic> {
        expect_semicolon_terminator(new.engine)?;
        let (up, down) = (section(&new.change.up)?, section(&new.change.down)?);
        let text = format!("-- {}\n\n-- !Ups\n\n{up}\n-- !Downs\n\n{down}", new.name);
        Ok(vec![(format!("{}.sql", new.stem), text)])
    }
}

fn marker(line: &str) -> Option<Marker> {
    let comment = line.strip_prefix("--").or_else(|| line.strip_prefix('#'))?;
    let markers = [("!Ups", Marker::Up), ("!Downs", Marker::Down)];
    markers.into_iter().find(|(word, _)| comment.contains(word)).map(|(_, marker)| marker)
}

fn section(script: &Script) -> Result<String, Diagnostic> {
    let sql = lines(script.instructions(), |entry| match entry {
        Instruction::Statement(statement) => format!("{};", body(statement).replace(';', ";;")).into(),
        Instruction::Comment(_) => text_of(entry).replace(';', ";;").into(),
        _ => text_of(entry),
    });
    expect_no_marker(&sql, |line| marker(line).is_some() || line.contains(VARIABLE))?;
    Ok(sql)
}
