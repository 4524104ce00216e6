//! `CREATE TABLE`.

use std::convert::Infallible;

use ddlplan_model::{
    Case, Clause, Column, FileLayout, FileOwnership, GrantClass, Incidental, Meta, Object, Origin,
    QualifiedName, Relation, RelationBody, StorageLocation, Table,
};
use ddlplan_read::analysis::words;
use ddlplan_read::grammar::{Elements, OnExisting};
use ddlplan_read::{Cursor, ReadError, Requirement, Result, WrittenName};

use super::column::CommentClause;
use super::layout::Clauses;
use super::{Reader, comment, lowercase_name, object_name, properties, without_comments};
use crate::hive::Flavour;
use crate::hive::formats::{Encoding, is_source};
use crate::shared::objects::{full_name, keep_table};

/// The folders that usually hold the tables of the default database.
const WAREHOUSES: [&str; 4] = ["/warehouse", "/spark-warehouse", "/managed/hive", "/external/hive"];

impl Reader<'_, '_> {
    pub(super) fn create_table(&mut self, cursor: &mut Cursor<'_>, on_existing: OnExisting) -> Result<()> {
        let mut clauses = Clauses::default();
        if cursor.eat("TRANSACTIONAL") {
            clauses.properties.set("transactional".into(), "true".into());
        } else if cursor.eat("EXTERNAL") {
            clauses.files.ownership = FileOwnership::External;
        }
        if !cursor.eat_any(&["TABLE", "MANAGED TABLE"]) {
            return Err(cursor.expected("the kind of object to create"));
        }
        let (if_not_exists, written) = (cursor.eat("IF NOT EXISTS"), object_name(cursor)?);
        let (name, origin) = (self.session.define(&written), written.origin);
        match self.session.claim_relation_name(&name, origin) {
            Err(_) if if_not_exists => return cursor.skip_statement(),
            Err(taken) if on_existing == OnExisting::Fail => return Err(taken),
            _ if is_create_as_select(cursor) => {
                cursor.skip_statement()?;
                return keep_table(self.session, cursor, name);
            }
            _ => {}
        }

        let mut table = Relation::new(name, RelationBody::Table(Table::default()), Meta::default());
        let (mut elements, start) = (Elements::default(), cursor.mark() + 1);
        let original = cursor.after("LIKE", |cursor| self.find(&object_name(cursor)?).cloned())?;
        if original.is_none() && cursor.is("(") {
            elements.parse_list(self, cursor)?;
            self.move_columns(&mut elements, &mut table)?;
        }
        let (mut element_tokens, mut text) = (start..cursor.mark().max(start) - 1, None);
        while !cursor.at_end() {
            if let Some(stated) = comment(cursor)? {
                text = stated;
            } else if cursor.eat("PARTITIONED BY") {
                self.partitions(cursor, &mut table, &mut clauses.files, &mut elements)?;
                element_tokens.end = cursor.mark() - 1;
            } else if !self.layout_clause(cursor, &mut clauses)? {
                return Err(cursor.expected("a clause of the table, or the end of the statement"));
            }
        }
        let meta = self.session.new_meta(
            GrantClass::Table,
            &table.name,
            origin,
            cursor.hints_outside(element_tokens),
        );
        table.meta = Meta { comment: text, ..meta };
        self.store(&mut table, clauses);
        original.iter().for_each(|original| copy_like(&mut table, original));
        self.finish_columns(&mut table, origin)?;
        self.add_constraints(&mut table, elements.constraints)?;
        self.session.create(Object::Relation(table));
        Ok(())
    }

    /// Returns the table or view with this name.
    pub(super) fn find(&self, written: &WrittenName) -> Result<&Relation> {
        let name = full_name(self.session, written);
        let found = self.session.schema.relation(&name).filter(|_| !self.session.is_temporary(written));
        found.ok_or_else(|| self.session.missing("table", written, name, Requirement::Definition))
    }

    /// Moves the columns that have been parsed so far to the end of `table`.
    fn move_columns(
        &self,
        elements: &mut Elements<'_, CommentClause, Infallible>,
        table: &mut Relation,
    ) -> Result<()> {
        let mut drafts = elements.columns.drain(..);
        drafts.try_for_each(|draft| self.add_column(table, table.columns.len(), self.build_column(draft)?))
    }

    /// Parses the `PARTITIONED BY` list. Each entry is a column definition, the name of an existing column, or a
    /// transform such as `days(at)`.
    fn partitions<'a>(
        &self,
        cursor: &mut Cursor<'a>,
        table: &mut Relation,
        files: &mut FileLayout,
        elements: &mut Elements<'a, CommentClause, Infallible>,
    ) -> Result<()> {
        let start = cursor.mark();
        let mut has_transforms = cursor.eat("SPEC");
        let names = cursor.list(|cursor| {
            let name = lowercase_name(&mut cursor.clone())?;
            match cursor.text_at(1) {
                "(" => has_transforms = cursor.expression(&[]).is_ok(),
                "," | ")" => cursor.column_name()?.column_of(table, Case::Ignored).map(drop)?,
                _ => {
                    elements.parse_one(self, cursor)?;
                    self.move_columns(elements, table)?;
                }
            }
            Ok(name)
        })?;
        if has_transforms {
            let text = without_comments(cursor, start);
            let normal = words(&text, self.session.syntax, |_, _| false);
            files.partition_transforms = Some(Clause { normal, text: Incidental(text) });
        } else {
            files.partition_columns = names;
        }
        Ok(())
    }

    /// Sets the layout and properties of `table`.
    pub(super) fn store(&self, table: &mut Relation, mut clauses: Clauses) {
        let stated = std::mem::take(&mut clauses.properties);
        let mut files = self.resolve_layout(clauses);
        if let StorageLocation::Chosen(uri) = &files.location {
            if stated.get(properties::LAST_DDL_TIME).is_some() && self.is_usual_location(&table.name, uri) {
                files.location = StorageLocation::Usual(uri.clone());
            } else if self.flavour == Flavour::Spark {
                files.ownership = FileOwnership::External;
            }
        }
        table.storage.files = Some(Box::new(files));
        properties::set(table, &stated);
    }

    fn is_usual_location(&self, table: &QualifiedName, uri: &str) -> bool {
        let Some(folder) = uri.trim_end_matches('/').strip_suffix(&format!("/{}", table.name)) else {
            return false;
        };
        let Some(database) = &table.namespace else {
            return WAREHOUSES.iter().any(|end| folder.ends_with(end));
        };
        folder.ends_with(&format!("/{database}.db"))
            || self
                .database(database)
                .is_some_and(|found| found.settings.location == StorageLocation::Chosen(folder.into()))
    }

    /// Checks that the columns named by the layout exist, and moves partition columns last, as the engines do.
    pub(super) fn finish_columns(&self, table: &mut Relation, origin: Origin) -> Result<()> {
        let Some(files) = table.files().cloned() else { return Ok(()) };
        let sorted = files.buckets.iter().flat_map(|buckets| buckets.sorted_by.iter().map(|(name, _)| name));
        let named = (files.buckets.iter().flat_map(|buckets| &buckets.columns).chain(sorted))
            .chain(files.skew.iter().flat_map(|skew| &skew.columns));
        for name in named {
            WrittenName { namespace: None, name: name.clone(), origin }.column_of(table, Case::Ignored)?;
        }
        // Other SerDes and data sources may infer the columns.
        if table.columns.is_empty() && Encoding::of(table) == Encoding::Delimited {
            return Err(ReadError::new(
                origin,
                format!("{} has no columns", table.name),
                "list them after its name",
            ));
        }
        if has_plain_files(table) {
            let rank = |column: &Column| {
                files.partition_columns.iter().position(|name| name.eq_ignore_ascii_case(&column.name))
            };
            table.columns.sort_by_key(rank);
        }
        self.discard_not_null(table);
        Ok(())
    }
}

/// Returns false for a data source that manages its own schema, such as Delta or Iceberg.
pub fn has_plain_files(table: &Relation) -> bool {
    !is_source(table) || Encoding::of(table) != Encoding::Unknown
}

fn is_create_as_select(cursor: &Cursor<'_>) -> bool {
    let mut rest = cursor.clone();
    while !rest.at_end()
        && !rest.is_any(&["AS SELECT", "AS WITH", "AS FROM", "AS VALUES", "AS TABLE", "AS (", "SELECT"])
    {
        rest.skip_group();
    }
    !rest.at_end()
}

/// Applies `LIKE`, which copies the columns and the layout, but not the location, properties or constraints.
fn copy_like(table: &mut Relation, original: &Relation) {
    let copy = |column: &Column| Column {
        meta: Meta { comment: column.meta.comment.clone(), origin: table.meta.origin, ..Meta::default() },
        ..Column::new(column.name.clone(), column.data_type.clone())
    };
    table.columns = original.columns.iter().map(copy).collect();
    let (Some(files), Some(model)) = (&mut table.storage.files, original.files()) else { return };
    let declared = std::mem::replace(&mut **files, model.clone());
    (files.ownership, files.location) = (declared.ownership, declared.location);
    if *declared.states_format || files.format.is_none() {
        (files.format, files.format_options, files.states_format) =
            (declared.format, declared.format_options, declared.states_format);
    }
}
