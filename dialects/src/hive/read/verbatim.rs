//! DDL that is kept as written.

use ddlplan_model::{Name, ObjectId};
use ddlplan_read::{Cursor, Result};

use super::{Reader, object_name};
use crate::shared::objects::full_name;

/// Statements that have no object name, and are identified by their text.
const NAMELESS: [&str; 8] = [
    "GRANT",
    "REVOKE",
    "ALTER INDEX",
    "CREATE CONNECTOR",
    "CREATE REMOTE DATABASE",
    "CREATE RESOURCE PLAN",
    "CREATE SCHEDULED QUERY",
    "IMPORT",
];

impl Reader<'_, '_> {
    /// Handles a statement that is not modelled, such as one on a function, index or privilege. Returns whether this
    /// was one.
    pub(super) fn keep_unmodelled(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        if cursor.is("ALTER INDEX") && cursor.contains("REBUILD") {
            cursor.skip_statement()?;
        } else if cursor.is_any(&NAMELESS) {
            self.session.keep(cursor, None);
        } else if cursor.eat_any(&["CREATE FUNCTION", "CREATE OR REPLACE FUNCTION", "CREATE INDEX"]) {
            let (identity, removal) = self.identify(cursor, "IF NOT EXISTS")?;
            cursor.skip_statement()?;
            self.session.keep_object(cursor, identity, None, Some(removal))?;
        } else if cursor.eat_any(&["DROP FUNCTION", "DROP INDEX"]) {
            let (identity, _) = self.identify(cursor, "IF EXISTS")?;
            self.session.schema.remove(&ObjectId::Verbatim(identity));
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Parses the name of a function or index. Returns its identity and the statement that drops it.
    fn identify(&self, cursor: &mut Cursor<'_>, guard: &str) -> Result<(Name, String)> {
        let is_index = cursor.written(1..2).eq_ignore_ascii_case("INDEX");
        cursor.eat(guard);
        let (names, written) = (self.session.names(), object_name(cursor)?);
        let object = if is_index {
            cursor.expect("ON")?;
            cursor.eat("TABLE");
            let table = full_name(self.session, &object_name(cursor)?);
            format!("INDEX {} ON {}", names.quote(&written.name), names.quote_qualified(&table))
        } else {
            format!("FUNCTION {}", names.quote_qualified(&full_name(self.session, &written)))
        };
        Ok((Name::new(object.to_lowercase()), format!("DROP {object}")))
    }
}
