//! `DROP`. Dependent objects never block it in SQLite; they just stop working.

use ddlplan_model::{Kind, ObjectId, Part, QualifiedName};
use ddlplan_read::{Cursor, Result, Session};

use super::written_name;
use crate::shared::objects::{Dropping, find_relation};

const KINDS: [(&str, Kind); 4] =
    [("TABLE", Kind::Table), ("VIEW", Kind::View), ("INDEX", Kind::Index), ("TRIGGER", Kind::Trigger)];

pub fn statement(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let dropping = Dropping::parse(session, cursor, &KINDS)?;
    let written = written_name(cursor)?;
    if session.drop_temporary(&written.name) || written.namespace.is_some() {
        return Ok(());
    }
    let schema = &session.schema;
    let name = schema.relation_spelling(QualifiedName::bare(written.name));
    let found = match dropping.kind {
        Kind::Trigger => schema.namespace_wide_part(Part::Trigger, &name),
        Kind::Index => schema
            .relation_of_index(&name)
            .and_then(|table| schema.item(&ObjectId::part(&table.name, Part::Index, &name.name))),
        _ => find_relation(schema, &name),
    };
    if let Some(id) = dropping.victim(found, &name, written.origin)? {
        session.schema.remove(&id);
    }
    Ok(())
}
