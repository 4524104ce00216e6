//! Anonymous blocks and dynamic SQL.

use ddlplan_read::{Cursor, Result, TokenKind};

use super::{Condition, Reader};

impl Reader<'_, '_> {
    /// Applies each `EXECUTE IMMEDIATE` in a block, ignoring errors about missing or duplicate objects.
    pub(super) fn dynamic(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        while !cursor.at_end() {
            if cursor.eat("EXECUTE IMMEDIATE") {
                self.execute(cursor, Condition::IfPossible)?;
            } else {
                cursor.advance();
            }
        }
        Ok(())
    }

    /// Parses the SQL text of a dynamic statement, and applies it if it is one string literal. SQL that is built at run
    /// time is an error, unless it starts with DML, or with `DROP` while the schema has no tables or views. Those are
    /// skipped.
    pub fn execute(&mut self, cursor: &mut Cursor<'_>, condition: Condition) -> Result<()> {
        let (start, mut ahead) = (cursor.clone(), cursor.clone());
        let text = ahead.string().ok();
        if let Some(text) = text.as_ref().filter(|_| ahead.kind_at(0) != Some(TokenKind::Operator)) {
            *cursor = ahead;
            return condition.tolerate(self.session.run_text(text, start.origin()));
        }
        let verb = text
            .as_deref()
            .and_then(|text| text.split_whitespace().next())
            .unwrap_or_default()
            .to_ascii_uppercase();
        let is_clearing = verb == "DROP" && self.session.schema.relations().next().is_none();
        if is_clearing
            || ["SELECT", "INSERT", "UPDATE", "DELETE", "MERGE", "TRUNCATE"].contains(&verb.as_str())
        {
            return cursor.expression(&[]).map(drop);
        }
        Err(start.error(
            "this runs SQL that is built at run time, so its effect cannot be determined",
            "write the statements out",
        ))
    }
}
