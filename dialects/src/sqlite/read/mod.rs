//! SQLite's statements.

mod alter;
mod behaviour;
mod binding;
mod definition;
mod drop;
mod effects;
mod index;
mod script;
mod table;
mod virtual_table;

use std::sync::Arc;

use ddlplan_model::{DataType, Effects, Origin, QualifiedName};
use ddlplan_read::analysis::{Semantics, words};
use ddlplan_read::{
    Cursor, Lexicon, ReadError, Result, Rewriter, Scope, Session, Syntax, TokenKind, WrittenName,
};

pub(super) use self::binding::has_parent_key;
pub(super) use self::definition::{is_constant, is_literal};
use super::{PLAIN, PROFILE, Sqlite};

impl Syntax for Sqlite {
    fn lexicon(&self) -> Lexicon {
        PROFILE.lexicon
    }

    fn rewriters(&self) -> &[Arc<dyn Rewriter>] {
        &self.adjustments.rewriters
    }

    fn effects(&self, statement: Cursor<'_>) -> Effects {
        effects::of(statement)
    }

    fn semantics(&self) -> &dyn Semantics {
        self
    }

    fn data_type(&self, cursor: &mut Cursor<'_>, _: &Scope<'_>) -> Result<DataType> {
        self.adjustments.read_type(cursor, self, declared_type)
    }

    fn statement(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
        if cursor.eat("CREATE") {
            create(session, cursor)?;
        } else if cursor.eat("ALTER TABLE") {
            alter::table(session, cursor)?;
        } else if cursor.eat("DROP") {
            drop::statement(session, cursor)?;
        } else {
            return script::statement(session, cursor);
        }
        Ok(true)
    }

    fn finish(&self, session: &mut Session<'_>) -> Result<()> {
        virtual_table::remove_shadow_tables(session);
        binding::rebind(session);
        binding::report_dangling_names(session);
        Ok(())
    }
}

type CreateParser = fn(&mut Session<'_>, &mut Cursor<'_>, CreateHeader) -> Result<()>;

/// The name and `IF NOT EXISTS` clause that every `CREATE` statement starts with.
struct CreateHeader {
    name: QualifiedName,
    origin: Origin,
    if_not_exists: bool,
}

impl CreateHeader {
    /// Claims the name of a table, view or index. If it is taken and the statement has `IF NOT EXISTS`, skips the rest
    /// of the statement and returns false.
    fn claim(&self, session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
        match session.claim_relation_name(&self.name, self.origin) {
            Err(_) if self.if_not_exists => {
                cursor.skip_rest();
                Ok(false)
            }
            claimed => claimed.map(|()| true),
        }
    }
}

fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let is_temporary = cursor.eat_any(&["TEMP", "TEMPORARY"]);
    let define = cursor.expect_choice::<CreateParser>(&[
        ("TABLE", table::create),
        ("VIRTUAL TABLE", virtual_table::create),
        ("INDEX", index::create),
        ("UNIQUE INDEX", index::create_unique),
        ("VIEW", behaviour::create_view),
        ("TRIGGER", behaviour::create_trigger),
    ])?;
    let if_not_exists = cursor.eat("IF NOT EXISTS");
    let written = written_name(cursor)?;
    // A dump also lists SQLite's internal tables, which are skipped like temporary ones.
    if is_temporary || written.namespace.is_some() || written.name.lowercase().starts_with("sqlite_") {
        session.mark_temporary(written.name);
        cursor.skip_rest();
        return Ok(());
    }
    let name = session.define(&written);
    define(session, cursor, CreateHeader { name, origin: written.origin, if_not_exists })
}

/// Parses a name and removes a `main` qualifier. Fails if it has any other qualifier except `temp`.
fn written_name(cursor: &mut Cursor<'_>) -> Result<WrittenName> {
    let mut written = cursor.written_name()?;
    written.namespace.take_if(|namespace| namespace.eq_ignore_ascii_case("main"));
    match &written.namespace {
        Some(other) if !other.eq_ignore_ascii_case("temp") => Err(ReadError::new(
            written.origin,
            format!("{other} is an attached database"),
            "keep each database's schema in a separate source",
        )),
        _ => Ok(written),
    }
}

/// Returns the normal form of `text`, for comparing it token by token.
fn normalize_tokens(text: &str) -> String {
    words(text, &*PLAIN, may_be_string)
}

/// Returns whether the next token could be a string in double quotes. SQLite treats a double-quoted name that does not
/// resolve as a string, and strings are case-sensitive.
fn may_be_string(previous: &str, cursor: &Cursor<'_>) -> bool {
    cursor.text_at(0).starts_with('"')
        && !matches!(cursor.text_at(1), "." | "(")
        && !previous.eq_ignore_ascii_case("AS")
        && previous != "."
}

/// Parses a declared type, which can be any sequence of words or can be omitted.
fn declared_type(cursor: &mut Cursor<'_>) -> Result<DataType> {
    let start = cursor.mark();
    let mut parts = Vec::new();
    while matches!(cursor.kind_at(0), Some(TokenKind::Word | TokenKind::QuotedName | TokenKind::String))
        && !cursor.is("GENERATED ALWAYS")
        && let Ok(part) = cursor.name()
    {
        parts.push(part.to_ascii_lowercase());
    }
    let sizes = if parts.is_empty() { Vec::new() } else { cursor.optional_list(Cursor::number)? };
    parts.extend((!sizes.is_empty()).then(|| format!("({})", sizes.join(","))));
    Ok(DataType::builtin(&parts.join(" ")).written_as(Some(&cursor.since(start).text)))
}
