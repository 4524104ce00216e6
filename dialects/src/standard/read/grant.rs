//! `GRANT` and `REVOKE`.

use ddlplan_model::{Kind, ObjectId};
use ddlplan_read::grammar::{GrantChange, object_kind};
use ddlplan_read::{Cursor, Requirement, Result};

use super::Reader;

impl Reader<'_, '_> {
    /// Applies a `GRANT` or `REVOKE`. It is kept as written if its object or privileges are not modelled.
    pub(super) fn grant(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        // Role memberships and system privileges belong to the server, not the schema.
        if !cursor.contains("ON") || cursor.contains("ON DOMAIN INFORMATION_SCHEMA") {
            cursor.skip_rest();
            return Ok(());
        }
        let parsed = GrantChange::parse(cursor, |cursor| cursor.separated(|cursor| self.granted(cursor)));
        let outcome = parsed.and_then(|(change, ids)| {
            cursor.after("AS", Cursor::label)?;
            cursor.expect_end()?;
            ids.iter().try_for_each(|id| change.apply_to(self.session, id))
        });
        match outcome {
            Err(problem) if !problem.is_about_an_object() => self.session.keep(cursor, None),
            outcome => outcome?,
        }
        Ok(())
    }

    fn granted(&mut self, cursor: &mut Cursor<'_>) -> Result<ObjectId> {
        let is_name =
            ["TO", "FROM", ".", ","].iter().any(|next| cursor.text_at(1).eq_ignore_ascii_case(next));
        let kind = if is_name || cursor.eat("OBJECT ::") { None } else { object_kind(cursor) };
        if !matches!(kind, None | Some(Kind::Table | Kind::Sequence | Kind::Function | Kind::Procedure)) {
            return Err(cursor.expected("a table, sequence or routine"));
        }
        let mut ahead = cursor.clone();
        let written = self.name(&mut ahead)?;
        let routine = self.session.scope(None).routine_name(written.namespace.as_ref(), &written.name);
        if self.session.schema.overloads(&routine).next().is_some() {
            return Ok(self.target(cursor, Kind::Function)?.id);
        }
        if !ahead.is_any(&["TO", "FROM", ","]) {
            return Err(ahead.expected("`TO`"));
        }
        *cursor = ahead;
        self.session.find_relation_like("table", &written, Requirement::Existence)
    }
}
