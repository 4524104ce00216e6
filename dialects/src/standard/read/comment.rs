//! Comments on objects.

use ddlplan_model::{Item, ObjectId, Origin};
use ddlplan_read::{Cursor, Result};

use super::Reader;
use crate::standard::profile::Commented;

impl Reader<'_, '_> {
    pub(super) fn comment_on(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let origin = cursor.origin();
        let kind = self.kind(cursor)?;
        let target = self.target(cursor, kind)?;
        cursor.expect("IS")?;
        let text = if cursor.eat("NULL") { String::new() } else { cursor.string()? };
        self.set_comment(&target.id, &text, origin);
        Ok(())
    }

    /// Sets an object's comment, or removes it if `text` is empty. Warns if comments on such objects are not managed.
    pub fn set_comment(&mut self, id: &ObjectId, text: &str, origin: Origin) {
        let kind = self
            .session
            .schema
            .item(id)
            .filter(|item| !item.is_anonymous())
            .map(Item::kind)
            .and_then(Commented::of);
        if kind.is_some_and(|kind| self.engine.profile.capabilities.comments.contains(&kind)) {
            self.session.schema.edit_meta(id, |meta| meta.comment = (!text.is_empty()).then(|| text.into()));
        } else {
            self.session.warn(
                origin,
                format!("a comment on {id} is not managed"),
                "put it on the table or the column",
            );
        }
    }
}
