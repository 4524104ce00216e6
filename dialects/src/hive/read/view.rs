//! Views and materialized views.

use ddlplan_model::{
    Column, DataType, FileLayout, GrantClass, Incidental, Kind, Materialization, Meta, Name, Object, Origin,
    Relation, RelationBody, View,
};
use ddlplan_read::analysis::Analyzed;
use ddlplan_read::grammar::{IndexHooks, OnExisting};
use ddlplan_read::{Cursor, ReadError, Result};

use super::layout::Clauses;
use super::{Reader, comment, lowercase_name, object_name, properties};
use crate::hive::{Flavour, NO_REWRITE};

const REWRITING: [(&str, bool); 2] = [("ENABLE REWRITE", true), (NO_REWRITE, false)];
/// The storage clauses of a table that a materialized view can also have.
const STORAGE_CLAUSES: &[&str] =
    &["ROW FORMAT", "STORED", "WITH SERDEPROPERTIES", "LOCATION", "TBLPROPERTIES"];

impl Reader<'_, '_> {
    pub(super) fn create_view(&mut self, cursor: &mut Cursor<'_>, on_existing: OnExisting) -> Result<()> {
        let materialization =
            cursor.eat("MATERIALIZED").then_some(Materialization { populated: Incidental(true) });
        if materialization.is_some() {
            self.expect_flavour(Flavour::Hive, cursor, "materialized views")?;
        }
        cursor.expect("VIEW")?;
        let (if_not_exists, written) = (cursor.eat("IF NOT EXISTS"), object_name(cursor)?);
        let (name, origin) = (self.session.define(&written), written.origin);
        let stated = cursor.optional_list(|cursor| self.view_column(cursor))?;
        let (mut clauses, mut text, mut rewrites) = (Clauses::default(), None, true);
        let allowed = if materialization.is_some() { STORAGE_CLAUSES } else { &["TBLPROPERTIES"] };
        while !cursor.eat("AS") {
            if let Some(stated) = comment(cursor)? {
                text = stated;
            } else if cursor.eat("PARTITIONED ON") {
                clauses.files.partition_columns = cursor.list(lowercase_name)?;
            } else if let Some(stated) = materialization.and_then(|_| cursor.choose(&REWRITING)) {
                rewrites = stated;
            } else if !(cursor.is_any(allowed) && self.layout_clause(cursor, &mut clauses)?) {
                return Err(cursor.expected("`AS`"));
            }
        }
        let analyzed = self.query(cursor)?;
        let columns = self.view_columns(&analyzed, stated.clone(), &clauses.files, origin)?;
        let names_columns = Incidental(!stated.is_empty());
        let body = View { query: analyzed.expression, materialization, names_columns, check_option: None };
        let meta = self.session.new_meta(GrantClass::Table, &name, origin, cursor.statement_hints());
        let mut view = Relation {
            columns,
            ..Relation::new(name, RelationBody::View(body), Meta { comment: text, ..meta })
        };

        match self.session.schema.relation(&view.name) {
            Some(_) if if_not_exists => return Ok(()),
            Some(old) if on_existing == OnExisting::Replace && old.kind() == Kind::View => {
                self.inherit_from_replaced(&mut view, old)
            }
            _ => self.session.claim_relation_name(&view.name, origin)?,
        }
        if materialization.is_some() {
            self.store(&mut view, clauses);
            set_rewriting(&mut view, rewrites);
        } else {
            properties::set(&mut view, &clauses.properties);
            view.storage.files =
                Some(Box::new(clauses.files)).filter(|files| !files.partition_columns.is_empty());
        }
        self.session.schema.expand_wildcards(&view.name, self.session.names());
        self.session.create(Object::Relation(view));
        Ok(())
    }

    pub(super) fn alter_view(
        &mut self,
        cursor: &mut Cursor<'_>,
        view: &mut Relation,
        origin: Origin,
    ) -> Result<()> {
        if let Some(rewrites) = cursor.choose(&REWRITING) {
            set_rewriting(view, rewrites);
            return Ok(());
        }
        cursor.expect("AS")?;
        let analyzed = self.query(cursor)?;
        view.columns = self.view_columns(&analyzed, Vec::new(), &FileLayout::default(), origin)?;
        if let RelationBody::View(body) = &mut view.body {
            (body.query, *body.names_columns) = (analyzed.expression, false);
        }
        Ok(())
    }

    /// Carries former names over from the view being replaced. Hive also keeps the comment and properties that the new
    /// definition omits.
    fn inherit_from_replaced(&self, view: &mut Relation, old: &Relation) {
        view.meta.former_names.extend(old.meta.former_names.iter().cloned());
        if self.flavour == Flavour::Hive {
            view.storage.options = old.storage.options.clone();
            view.meta.comment = view.meta.comment.take().or_else(|| old.meta.comment.clone());
        }
    }

    fn view_column(&self, cursor: &mut Cursor<'_>) -> Result<Column> {
        let written = self.column_name(cursor)?;
        let meta = Meta { comment: comment(cursor)?.flatten(), ..Meta::at(written.origin) };
        Ok(Column { meta, ..Column::new(written.name, DataType::unknown()) })
    }

    /// Returns the columns that the view lists explicitly, or the query's columns if it lists none.
    fn view_columns(
        &self,
        query: &Analyzed,
        stated: Vec<Column>,
        files: &FileLayout,
        origin: Origin,
    ) -> Result<Vec<Column>> {
        let (given, is_whole) = (query.columns.len(), !query.expression.has_more_columns());
        if stated.is_empty() {
            let names = query.columns.iter().enumerate().map(|(position, output)| {
                output.name.clone().unwrap_or_else(|| Name::new(format!("_c{position}")))
            });
            let mut columns: Vec<Column> = Vec::new();
            for name in names.map(|name| self.flavour.stored_name(name)) {
                // When a query is only tokenized, two outputs can appear to have the same name.
                if columns.iter().all(|earlier| earlier.name != name) {
                    columns.push(Column::new(name, DataType::unknown()));
                }
            }
            return Ok(columns);
        }
        if is_whole && ![given, given.saturating_sub(files.partition_columns.len())].contains(&stated.len()) {
            let message = format!("this view names {} columns, but its query returns {given}", stated.len());
            return Err(ReadError::new(origin, message, "name each of them"));
        }
        Ok(stated)
    }
}

fn set_rewriting(view: &mut Relation, rewrites: bool) {
    view.storage.method = (!rewrites).then(|| NO_REWRITE.into());
}
