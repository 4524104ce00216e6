//! What triggers, routines and events share: a definer and a body.

use ddlplan_model::{
    Analysis, Case, Incidental, Mention, MentionForm, Name, Origin, Program, Reference, Relation, Role,
};
use ddlplan_read::analysis::words;
use ddlplan_read::{Cursor, Result, Session, Snippet, Statement};

use crate::mysql::types;

/// The keywords that precede table names, which are the only case-sensitive names.
const BEFORE_TABLE: [&str; 5] = ["FROM", "JOIN", "INTO", "UPDATE", "TABLE"];

/// Parses an account and returns it as quoted SQL, or `None` for the current user or role.
pub fn account(cursor: &mut Cursor<'_>) -> Result<Option<Box<Role>>> {
    if cursor.eat_any(&["CURRENT_USER ( )", "CURRENT_USER", "CURRENT_ROLE"]) {
        return Ok(None);
    }
    let mut parts = vec![cursor.setting_value()?];
    parts.extend(cursor.after("@", Cursor::setting_value)?);
    let quoted: Vec<_> = parts.iter().map(|part| types::string(part)).collect();
    Ok(Some(Box::new(Role::Named(Name::new(quoted.join("@"))))))
}

/// Parses the rest of the statement as a body. For a trigger, `table` is the table that `OLD` and `NEW` refer to.
pub fn body(session: &Session<'_>, cursor: &mut Cursor<'_>, table: Option<&Relation>) -> Result<Program> {
    if cursor.at_end() {
        return Err(cursor.expected("a statement"));
    }
    let start = cursor.mark();
    let mentions = session.mentioned_names(cursor);
    let Snippet { text, origin } = cursor.since(start);
    let text = text.into_owned();
    let keeps_case = |previous: &str, at: &Cursor<'_>| {
        BEFORE_TABLE.iter().any(|word| word.eq_ignore_ascii_case(previous))
            && !session.names().is_reserved(at.text_at(0))
            && at.text_at(1) != "."
    };
    let mut analysis =
        Analysis { normal: words(&text, session.syntax, keeps_case), text, ..Analysis::default() };
    table.map_or(Ok(()), |table| note_row_columns(session, &mut analysis, table, origin))?;
    Ok(Program { code: analysis.into(), mentions: Incidental(mentions) })
}

/// Records the columns used through `OLD` and `NEW`. They are the only names in a body that must exist when it is
/// created.
fn note_row_columns(
    session: &Session<'_>,
    analysis: &mut Analysis,
    table: &Relation,
    start: Origin,
) -> Result<()> {
    let Some(statement) = Statement::whole(&analysis.text, session.syntax.lexicon()) else { return Ok(()) };
    let mut cursor = Cursor::new(&statement, session.syntax);
    while !cursor.at_end() {
        let name = cursor.eat_any(&["NEW .", "OLD ."]).then(|| cursor.clone().label().ok()).flatten();
        let range = cursor.origin().offset..cursor.origin().offset + cursor.advance().len();
        let Some(name) = name else { continue };
        let origin = Origin { offset: start.offset + range.start, ..start };
        let column = table
            .find_column(&name, Case::Preserved)
            .ok_or_else(|| session.missing_part("column", &table.name, &name, origin));
        // A dump shows a trigger as it was written, even if the column has since been dropped.
        let Some(column) = (if session.settings.in_dump { column.ok() } else { Some(column?) }) else {
            continue;
        };
        let reference = Reference::OwnColumn(column.name.clone());
        analysis.mentions.push(Mention { range, form: MentionForm::Name(reference.clone()) });
        analysis.implied.push(reference);
    }
    Ok(())
}
