//! `CREATE VIEW`.

use ddlplan_model::{
    Column, DataType, Expression, GrantClass, Incidental, Materialization, Name, Object, Options, Origin,
    QualifiedName, Relation, RelationBody, Usage, View,
};
use ddlplan_read::grammar::{CHECK_OPTIONS, OnExisting, view_columns};
use ddlplan_read::{Cursor, Requirement, Result, Snippet, WrittenName};

use super::{Condition, Reader};
use crate::standard::clauses::normalized_text;

/// The view option that stores the clauses before `AS`.
pub const HEAD: &str = "head";
/// The view option that stores `WITH READ ONLY`.
pub const TAIL: &str = "tail";
const READ_ONLY: &str = "WITH READ ONLY";

impl Reader<'_, '_> {
    pub(super) fn create_view(&mut self, cursor: &mut Cursor<'_>, on_existing: OnExisting) -> Result<()> {
        let materialization =
            cursor.eat("MATERIALIZED").then_some(Materialization { populated: Incidental(true) });
        cursor.expect("VIEW")?;
        let (condition, written) = (Condition::parse(cursor), self.name(cursor)?);
        let name = self.session.define(&written);
        let (name, origin) = (self.session.schema.relation_spelling(name), written.origin);
        let comment = cursor.after("COMMENT", Cursor::string)?;
        let stated = cursor.optional_list(Cursor::label)?;
        let (start, mut options) = (cursor.mark(), Options::default());
        while !cursor.at_end() && !cursor.is("AS") {
            cursor.skip_group();
        }
        if cursor.mark() > start {
            options.set(
                HEAD.into(),
                Name::new(normalized_text(cursor.within(start..cursor.mark()), self.session.names())),
            );
        }
        cursor.expect("AS")?;
        let endings: Vec<_> = CHECK_OPTIONS.iter().map(|(phrase, _)| *phrase).chain([READ_ONLY]).collect();
        let query = cursor.rest_before(&endings)?;
        let check_option = cursor.choose(&CHECK_OPTIONS);
        if cursor.eat(READ_ONLY) {
            options.set(TAIL.into(), READ_ONLY.into());
        }
        let earlier = self
            .session
            .schema
            .relation(&name)
            .filter(|relation| relation.view().is_some() && on_existing == OnExisting::Replace);
        if let (None, Err(taken)) = (earlier, self.check_name_is_free(&name, origin)) {
            return condition.tolerate(Err(taken));
        }

        let (query, columns) = self.query(&query, &stated)?;
        let body = RelationBody::View(View {
            query,
            materialization,
            names_columns: Incidental(!stated.is_empty()),
            check_option,
        });
        let mut view = Relation::new(
            name.clone(),
            body,
            self.session.new_meta(GrantClass::Table, &name, origin, cursor.statement_hints()),
        );
        (view.storage.options, view.columns, view.meta.comment) = (options, columns, comment.map(Into::into));
        if let Some(earlier) = earlier {
            keep_attachments(&mut view, earlier);
        }
        self.session.create(Object::Relation(view));
        Ok(())
    }

    pub(super) fn query(&self, text: &Snippet<'_>, stated: &[Name]) -> Result<(Expression, Vec<Column>)> {
        let analyzed = self.analyze(text, Usage::Query, None)?;
        if let Some((name, offset)) =
            analyzed.unknown_relations.iter().find(|(name, _)| !self.is_elsewhere(name))
        {
            let origin = Origin { offset: text.origin.offset + offset, ..text.origin };
            let written = WrittenName { namespace: name.namespace.clone(), name: name.name.clone(), origin };
            return Err(self.session.missing("table", &written, name.clone(), Requirement::Existence));
        }
        let mut columns = view_columns(analyzed.columns, stated, analyzed.fidelity, text.origin)?;
        columns.extend(
            stated.iter().skip(columns.len()).map(|name| Column::new(name.clone(), DataType::unknown())),
        );
        if !stated.is_empty() {
            columns.truncate(stated.len());
        }
        Ok((analyzed.expression, columns))
    }

    fn is_elsewhere(&self, name: &QualifiedName) -> bool {
        self.session.is_external(name) || self.session.schema.verbatim_defining(name).is_some()
    }
}

/// Copies comments, grants and triggers from the `earlier` definition of a view, since they survive a replacement.
pub fn keep_attachments(view: &mut Relation, earlier: &Relation) {
    for column in &mut view.columns {
        earlier.column(&column.name).into_iter().for_each(|old| column.meta = old.meta.clone());
    }
    view.meta.comment = view.meta.comment.take().or_else(|| earlier.meta.comment.clone());
    (view.meta.grants, view.triggers) = (earlier.meta.grants.clone(), earlier.triggers.clone());
}
