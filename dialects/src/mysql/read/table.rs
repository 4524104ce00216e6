//! `CREATE TABLE`, `CREATE INDEX` and `DROP INDEX`.

use ddlplan_model::{GrantClass, Name, Object, Part, Relation, RelationBody, Table};
use ddlplan_read::grammar::{ConstraintBody, CreateIndex, Elements, IndexDraft, OnExisting};
use ddlplan_read::{Cursor, Result, Session, WrittenName};

use super::constraint::{self, Addition};
use super::edits::{Edits, check_table};
use super::keys::NameCounters;
use super::partition::PartitionEdit;
use super::{CreateTarget, alter};
use crate::mysql::MySql;
use crate::shared::objects::keep_table;

impl MySql {
    pub(super) fn create_table(
        &self,
        session: &mut Session<'_>,
        cursor: &mut Cursor<'_>,
        on_existing: OnExisting,
    ) -> Result<()> {
        let target = CreateTarget::parse(session, cursor, on_existing)?;
        if !target.should_create(session.schema.has_relation_name(&target.name), "table")? {
            cursor.skip_rest();
            return Ok(());
        }
        let CreateTarget { name, origin, .. } = target;
        if cursor.is_any(&["LIKE", "( LIKE"]) {
            let meta = session.new_meta(GrantClass::Table, &name, origin, cursor.statement_hints());
            let is_enclosed = cursor.eat("(");
            cursor.advance();
            let source = session.find_relation(&cursor.written_name()?)?;
            session.create(Object::Relation(copy_of(source, Relation::new(name, source.body.clone(), meta))));
            return if is_enclosed { cursor.expect(")") } else { Ok(()) };
        }
        if cursor.contains("SELECT") {
            return keep_table(session, cursor, name);
        }

        let (mut edits, mut elements, list_start) =
            (Edits::default(), Elements::default(), cursor.mark() + 1);
        elements.parse_list(self, cursor)?;
        edits.add(elements);
        let meta = session.new_meta(
            GrantClass::Table,
            &name,
            origin,
            cursor.hints_outside(list_start..cursor.mark() - 1),
        );
        while self.table_option(cursor, &mut edits.options)? {
            cursor.eat(",");
        }
        edits.partitions =
            cursor.is("PARTITION BY").then(|| PartitionEdit::parse(session, cursor)).transpose()?.flatten();
        cursor.expect_end()?;

        let mut table = Relation::new(name, RelationBody::Table(Table::default()), meta);
        self.apply_edits(session, &mut table, edits, NameCounters::default())?;
        check_table(&table, origin)?;
        session.create(Object::Relation(table));
        Ok(())
    }

    pub(super) fn create_index(
        &self,
        session: &mut Session<'_>,
        cursor: &mut Cursor<'_>,
        on_existing: OnExisting,
    ) -> Result<()> {
        let index = IndexDraft::new(constraint::index_kind(cursor)?);
        let CreateIndex { header, table, index } = CreateIndex::parse(self, cursor, index)?;
        let table = session.find_relation(&table)?;
        let name = WrittenName {
            namespace: None,
            name: header.name.clone().unwrap_or_default(),
            origin: header.origin,
        };

        let mut edits = Edits::default();
        edits.removals.extend(
            alter::part(session, &table.name, Part::Index, &name)
                .ok()
                .filter(|_| on_existing == OnExisting::Replace),
        );
        edits.additions.push(Addition { header, body: ConstraintBody::Index(Box::new(index)) });
        self.edit_table(session, &table.name.clone(), edits, name.origin)
    }

    pub(super) fn drop_index(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
        let may_be_missing = cursor.eat("IF EXISTS") || !session.is_strict();
        let name = cursor.column_name()?;
        cursor.expect("ON")?;
        let written = cursor.written_name()?;
        while alter::skip_execution_clause(cursor) {}
        let found = session.find_relation(&written).and_then(|table| {
            Ok((table.name.clone(), alter::part(session, &table.name, Part::Index, &name)?))
        });
        match found {
            Ok((table, id)) => self.edit_table(
                session,
                &table,
                Edits { removals: vec![id], ..Edits::default() },
                name.origin,
            ),
            Err(_) if may_be_missing => Ok(()),
            Err(problem) => Err(problem),
        }
    }
}

/// Applies `LIKE`, which copies everything except foreign keys and triggers.
fn copy_of(source: &Relation, mut table: Relation) -> Relation {
    table.meta.comment.clone_from(&source.meta.comment);
    (table.columns, table.indexes, table.checks) =
        (source.columns.clone(), source.indexes.clone(), source.checks.clone());
    table.storage = source.storage.clone();
    *table.storage.first_number = None;
    table.columns.iter_mut().for_each(|column| column.meta.former_names.clear());
    for check in &mut table.checks {
        if let Some(number) = check.name.strip_prefix(&format!("{}_chk_", source.name.name)) {
            check.name = Name::new(format!("{}_chk_{number}", table.name.name));
        }
    }
    table
}
