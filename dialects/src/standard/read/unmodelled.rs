//! Objects that are not modelled, and whose statements are kept as written. The profile lists their kinds.

use ddlplan_model::{Name, Object, ObjectId, QualifiedName, Verbatim};
use ddlplan_read::{Cursor, Result, WrittenName};

use super::drop::behavior;
use super::{Condition, Reader};
use crate::standard::Standard;
use crate::standard::profile::UnmodelledSupport;

fn identity(kind: &str, name: &QualifiedName) -> Name {
    Name::new(format!("{} {name}", kind.to_lowercase()))
}

impl Standard {
    pub(in crate::standard) fn unmodelled_support(&self, verbatim: &Verbatim) -> UnmodelledSupport {
        let matches_kind =
            |kind: &String| verbatim.identity.starts_with(&format!("{} ", kind.to_lowercase()));
        let mut kinds = self.profile.unmodelled.iter().rev();
        kinds.find(|(kind, _)| matches_kind(kind)).map_or(UnmodelledSupport::Create, |(_, support)| *support)
    }
}

impl<'r> Reader<'r, '_> {
    /// Parses the longest matching kind. `TRIGGER` is excluded, because only triggers that are not on a table are
    /// unmodelled, and that shows after the name.
    fn unmodelled_kind(&self, cursor: &mut Cursor<'_>) -> Option<&'r String> {
        self.engine.profile.unmodelled.keys().rev().find(|kind| *kind != "TRIGGER" && cursor.eat(kind))
    }

    pub(super) fn create_unmodelled(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        let Some(kind) = self.unmodelled_kind(cursor) else { return Ok(false) };
        Condition::parse(cursor);
        let written = self.name(cursor)?;
        self.keep_unmodelled(cursor, kind, &written).map(|()| true)
    }

    pub(super) fn keep_unmodelled(
        &mut self,
        cursor: &mut Cursor<'_>,
        kind: &str,
        written: &WrittenName,
    ) -> Result<()> {
        let name = self.session.define(written);
        let can_drop = self
            .engine
            .profile
            .unmodelled
            .get(kind)
            .is_some_and(|support| *support != UnmodelledSupport::Create);
        let ending = self
            .engine
            .profile
            .words
            .drop_endings
            .get(kind)
            .map(|words| format!(" {words}"))
            .unwrap_or_default();
        let removal =
            can_drop.then(|| format!("DROP {kind} {}{ending}", self.session.names().quote_qualified(&name)));
        // A package body, type body or log has the name of the object that it belongs to, so it does not define that
        // name.
        let defines = (!kind.ends_with("BODY") && !kind.ends_with(" ON")).then(|| name.clone());
        self.session.keep_object(cursor, identity(kind, &name), defines, removal)?;
        self.session.schema.edit(&ObjectId::Verbatim(identity(kind, &name)), |object| {
            if let Object::Verbatim(Verbatim { statements, .. }) = object
                && let Some(first) = statements.first_mut()
                && let Some(start) = first.normal.to_uppercase().find(kind.split(' ').next().unwrap_or(kind))
            {
                // Modifiers such as `OR REPLACE` are not part of the object's definition.
                first.normal = first.normal.get(start..).unwrap_or_default().to_owned();
            }
        });
        Ok(())
    }

    fn unmodelled_id(&self, cursor: &mut Cursor<'_>) -> Result<Option<ObjectId>> {
        let start = cursor.mark();
        let kind = if cursor.eat("TRIGGER") {
            Some("TRIGGER")
        } else {
            self.unmodelled_kind(cursor).map(String::as_str)
        };
        let Some(kind) = kind else { return Ok(None) };
        Condition::parse(cursor);
        let written = self.name(cursor)?;
        let exists = |name: &QualifiedName| {
            self.session.schema.object(&ObjectId::Verbatim(identity(kind, name))).is_some()
        };
        let name = self.session.scope(None).search(written.namespace.as_ref(), &written.name, exists);
        if kind == "TRIGGER" && !exists(&name) {
            cursor.rewind(start);
            return Ok(None);
        }
        Ok(Some(ObjectId::Verbatim(identity(kind, &name))))
    }

    pub(super) fn alter_unmodelled(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        let Some(id) = self.unmodelled_id(cursor)? else { return Ok(false) };
        if cursor.is_any(&["COMPILE", "ENABLE"]) {
            cursor.skip_rest()
        } else {
            self.session.keep(cursor, Some(&id))
        }
        Ok(true)
    }

    pub(super) fn drop_unmodelled(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        let origin = cursor.origin();
        let Some(id) = self.unmodelled_id(cursor)? else { return Ok(false) };
        cursor.eat_any(&["ON DATABASE", "ON ALL SERVER"]);
        let behavior = behavior(cursor);
        self.remove(id, behavior, origin).map(|()| true)
    }
}
