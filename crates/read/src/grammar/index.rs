//! `CREATE INDEX`.

use ddlplan_model::IndexKind;

use super::{CreateIndex, DefaultHooks, IndexDraft};
use crate::{Cursor, Result, Session};

pub(super) fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, kind: IndexKind) -> Result<()> {
    cursor.eat("CONCURRENTLY");
    let mut index = IndexDraft::new(kind);
    index.settings.tablespace = session.settings.default_storage.tablespace.clone();
    let CreateIndex { header, table, index } =
        CreateIndex::parse(&DefaultHooks::new(session), cursor, index)?;

    let table = session.find_relation(&table)?.name.clone();
    index.columns().for_each(|column| session.presume_column(&table, &column.name));
    if header.if_not_exists
        && header
            .name
            .as_ref()
            .is_some_and(|name| session.schema.has_relation_name(&table.sibling(name.clone())))
    {
        return Ok(());
    }
    let (origin, recursion) = (header.origin, index.recursion);
    let (name, meta) = header.into_parts();
    let index = session.build_index(session.relation(&table, origin)?, name, index, meta)?;
    session.add_index(&table, index, recursion, origin)
}
