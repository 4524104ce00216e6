//! `DROP`.

use ddlplan_model::{Item, Object};
use ddlplan_read::{Behavior, Cursor, Result};

use super::{Condition, Reader};

pub fn behavior(cursor: &mut Cursor<'_>) -> Behavior {
    let mut behavior = Behavior::Restrict;
    loop {
        if cursor.eat_any(&["CASCADE CONSTRAINTS", "CASCADE CONSTRAINT", "CASCADE"]) {
            behavior = Behavior::Cascade;
        } else if !cursor.eat_any(&["RESTRICT", "PURGE", "IF EXISTS", "DROP INDEX", "FORCE"]) {
            return behavior;
        }
    }
}

impl Reader<'_, '_> {
    pub(super) fn drop(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        if self.drop_unmodelled(cursor)? {
            return Ok(());
        }
        if cursor.is("ALL OBJECTS")
            && self.session.schema.objects().all(|(_, object)| matches!(object, Object::Namespace(_)))
        {
            return cursor.skip_statement();
        }
        let (kind, origin) = (self.kind(cursor)?, cursor.origin());
        // Scripts often start by dropping objects that may not exist, and rely on the client to ignore the error.
        let may_be_missing = Condition::parse(cursor) == Condition::IfPossible || !self.session.is_strict();
        let ids = cursor.separated(|cursor| {
            let written = cursor.clone().written_label()?;
            let name = self.session.scope(None).relation_name(written.namespace.as_ref(), &written.name);
            match self.target(cursor, kind) {
                Ok(target) => Ok(Some(target.id)),
                Err(_) if self.session.drop_temporary(&written.name) => Ok(None),
                Err(_) if let Some(kept) = self.session.schema.verbatim_defining(&name) => {
                    Ok(Some(Item::Verbatim(kept).id()))
                }
                Err(problem) if may_be_missing && problem.is_missing() => Ok(None),
                Err(problem) => Err(problem),
            }
        })?;
        let behavior = behavior(cursor);
        ids.into_iter().flatten().try_for_each(|id| self.remove(id, behavior, origin))
    }
}
