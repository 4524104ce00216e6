//! The statements of Hive and Spark.

mod alter;
mod alter_columns;
mod column;
mod constraint;
mod database;
mod drop;
mod layout;
mod properties;
mod query;
mod script;
mod table;
mod verbatim;
mod view;

use std::sync::Arc;

use ddlplan_model::{DataType, Name};
use ddlplan_read::analysis::Semantics;
use ddlplan_read::grammar::OnExisting;
use ddlplan_read::{
    Client, Cursor, Lexicon, ReadError, Result, Rewriter, Scope, Session, Syntax, WrittenName,
};

use super::client::CommandLine;
use super::{Flavour, Hive, PROFILE, types};
use crate::shared::clauses::comment_text;

/// The catalog names that refer to the metastore itself.
const METASTORE_CATALOGS: [&str; 3] = ["spark_catalog", "hive_metastore", "hive"];

impl Syntax for Hive {
    fn lexicon(&self) -> Lexicon {
        Lexicon { nested_comments: self.flavour == Flavour::Spark, ..PROFILE.lexicon }
    }

    fn client(&self) -> Option<&dyn Client> {
        Some(&CommandLine)
    }

    fn rewriters(&self) -> &[Arc<dyn Rewriter>] {
        &self.adjustments.rewriters
    }

    fn semantics(&self) -> &dyn Semantics {
        self
    }

    fn data_type(&self, cursor: &mut Cursor<'_>, _: &Scope<'_>) -> Result<DataType> {
        self.adjustments.read_type(cursor, self, |cursor| types::parse(cursor, self.flavour))
    }

    fn statement(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
        // The shared grammar reports the error for this statement.
        if cursor.is("ROLLBACK") {
            return Ok(false);
        }
        if !script::skip(session, cursor)? {
            script::expect_no_variable(cursor)?;
            Reader { session, flavour: self.flavour }.statement(cursor)?;
        }
        Ok(true)
    }

    fn finish(&self, session: &mut Session<'_>) -> Result<()> {
        query::rebind_views(session);
        constraint::warn_of_missing_parents(session);
        Ok(())
    }
}

struct Reader<'r, 's> {
    session: &'r mut Session<'s>,
    flavour: Flavour,
}

impl Reader<'_, '_> {
    fn statement(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        if self.keep_unmodelled(cursor)? {
            Ok(())
        } else if cursor.eat("CREATE") {
            self.create(cursor)
        } else if cursor.eat_any(&["ALTER DATABASE", "ALTER SCHEMA", "ALTER NAMESPACE"]) {
            self.alter_database(cursor)
        } else if cursor.eat_any(&["ALTER TABLE", "ALTER VIEW", "ALTER MATERIALIZED VIEW"]) {
            self.alter_relation(cursor)
        } else if self.flavour == Flavour::Spark && cursor.eat("COMMENT ON TABLE") {
            self.comment_on_table(cursor)
        } else if cursor.eat("DROP") {
            self.drop(cursor)
        } else if cursor.eat("USE") {
            self.use_database(cursor)
        } else {
            Err(cursor.expected("a statement"))
        }
    }

    fn create(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let on_existing = OnExisting::parse(cursor);
        if cursor.eat_any(&["TEMPORARY", "TEMP", "GLOBAL TEMPORARY", "GLOBAL TEMP"]) {
            if cursor.eat_any(&["TABLE", "EXTERNAL TABLE", "VIEW"]) {
                cursor.eat("IF NOT EXISTS");
                self.session.mark_temporary(object_name(cursor)?.name);
            }
            cursor.skip_statement()
        } else if cursor.eat_any(&["DATABASE", "SCHEMA", "NAMESPACE"]) {
            self.create_database(cursor)
        } else if cursor.is_any(&["VIEW", "MATERIALIZED VIEW"]) {
            self.create_view(cursor, on_existing)
        } else {
            self.create_table(cursor, on_existing)
        }
    }

    /// Fails unless the engine is `wanted`, the only one that supports `what`.
    fn expect_flavour(&self, wanted: Flavour, cursor: &Cursor<'_>, what: &str) -> Result<()> {
        if self.flavour == wanted {
            return Ok(());
        }
        let remedy = format!("remove it, or use `--dialect {}`", wanted.name().to_lowercase());
        Err(cursor.error(format!("{} has no {what}", self.flavour.name()), remedy))
    }
}

/// Parses the name of a table, view or function, in lower case as the metastore stores it.
fn object_name(cursor: &mut Cursor<'_>) -> Result<WrittenName> {
    let origin = cursor.origin();
    cursor.clone().name()?;
    // Hive 2 prints a table and its database within one pair of quotes.
    let path = cursor.path()?.join(".").to_lowercase();
    let (namespace, name) = match path.split('.').collect::<Vec<_>>()[..] {
        [name] => (None, name),
        [database, name] => (Some(database), name),
        [catalog, database, name] if METASTORE_CATALOGS.contains(&catalog) => (Some(database), name),
        _ => {
            let remedy = "leave the catalog out, and keep each catalog's schema in a source of its own";
            return Err(ReadError::new(origin, format!("{path} is in another catalog"), remedy));
        }
    };
    Ok(WrittenName { namespace: namespace.map(Name::new), name: name.into(), origin })
}

/// Parses the name of a database, or of a column in a table's layout, in lower case.
fn lowercase_name(cursor: &mut Cursor<'_>) -> Result<Name> {
    Ok(Name::new(cursor.name()?.to_lowercase()))
}

/// Parses an optional `COMMENT` clause. An empty comment returns `Some(None)`.
fn comment(cursor: &mut Cursor<'_>) -> Result<Option<Option<Box<str>>>> {
    cursor.after("COMMENT", comment_text)
}

/// Returns the text from `start` up to the next token, without comments. Hive's clients misparse a quote or a `;` in a
/// comment.
pub(super) fn without_comments(cursor: &Cursor<'_>, start: usize) -> String {
    (start..cursor.mark())
        .flat_map(|at| [if at > start { gap_before(cursor, at) } else { "" }, cursor.written(at..at + 1)])
        .collect()
}

/// Returns the space between the token at `position` and the one before it. Comments are removed, except for hints.
fn gap_before<'a>(cursor: &Cursor<'a>, position: usize) -> &'a str {
    let both = cursor.written(position - 1..position + 1);
    let [before, after] = [position - 1, position].map(|at| cursor.written(at..at + 1).len());
    let gap = &both[before..both.len() - after];
    if gap.trim().is_empty() || (gap.trim().starts_with("/*+") && !gap.contains("--")) {
        return gap;
    }
    gap.rfind('\n').map(|at| &gap[at..]).filter(|indent| indent.trim().is_empty()).unwrap_or(" ")
}
