//! Blocks that run once, and the SQL that they make up as they run.

use ddlplan_read::{Cursor, Result, TokenKind};

use super::{Condition, Reader};

impl Reader<'_, '_> {
    /// Runs each statement that a block spells out in one string, unless it finds nothing to drop or its name taken.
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

    /// Takes the expression that gives a statement's text. One that is put together is followed only if it starts
    /// with what changes rows, or drops things before the script has made any.
    pub fn execute(&mut self, cursor: &mut Cursor<'_>, condition: Condition) -> Result<()> {
        let (start, mut ahead) = (cursor.clone(), cursor.clone());
        let text = ahead.string().ok();
        if let Some(text) = text.as_ref().filter(|_| ahead.kind_at(0) != Some(TokenKind::Operator)) {
            *cursor = ahead;
            return condition.forgive(self.session.run_text(text, start.origin()));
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
            "this runs SQL that is put together at run time, so its effect cannot be told",
            "write the statements out",
        ))
    }
}
