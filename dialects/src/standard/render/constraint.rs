//! Constraints and indexes.

use ddlplan_model::{
    Column, Diagnostic, ForeignKey, Index, IndexKind, Item, Name, Options, QualifiedName, Relation, Schema,
    Validity, string_literal,
};
use ddlplan_render::{Clauses, Result, Statements, deferral, list};

use super::Renderer;
use crate::standard::constraints::used_columns;
use crate::standard::forms::Form;
use crate::standard::read::STATE;
use crate::standard::template::Placeholder;

fn with_options(clauses: Clauses, options: &Options) -> Clauses {
    options.iter().fold(clauses, |all, (_, clause)| all.then(&**clause))
}

/// Returns the name by which a statement can refer to the constraint, if there is one.
fn stated_name(constraint: Item<'_>) -> Option<&Name> {
    if constraint.is_anonymous() { constraint.meta()?.alias.as_deref() } else { constraint.part_name() }
}

pub fn validity(constraint: Item<'_>) -> Validity {
    match constraint {
        Item::Check(_, check) => check.definition.validity,
        Item::ForeignKey(_, key) => key.definition.validity,
        _ => Validity::Valid,
    }
}

impl Renderer<'_> {
    /// Returns a constraint's definition. The validation state of a check or foreign key is left out.
    pub(super) fn constraint(self, item: Item<'_>) -> String {
        let body = match item {
            Item::Check(_, check) => Clauses::new(format!("CHECK ({})", check.definition.condition.text())),
            Item::ForeignKey(table, key) => {
                let mut valid = ForeignKey { validity: Validity::Valid, ..key.definition.clone() };
                // H2 and HSQLDB resolve an unqualified name in the schema of the referencing table.
                if table.name.namespace.is_some() && valid.table.namespace.is_none() {
                    valid.table.namespace.clone_from(&self.engine.profile.names.default_namespace);
                }
                let opening = Clauses::new(format!("FOREIGN KEY ({})", self.writer.names(&valid.columns)));
                with_options(opening.then(self.writer.references(&valid)), &valid.options)
            }
            Item::Index(_, index) => {
                let is_primary = index.definition.kind == IndexKind::PrimaryKey;
                let is_unusual = is_primary
                    && index.definition.method.is_none()
                    && self.engine.profile.capabilities.clusters_primary_key;
                let opening = Clauses::new(if is_primary { "PRIMARY KEY" } else { "UNIQUE" })
                    .maybe(index.definition.method.as_deref());
                let keys = opening
                    .when(is_unusual, "NONCLUSTERED")
                    .then(self.keys(index))
                    .maybe(deferral(index.definition.deferral));
                let (states, storage): (Vec<_>, Vec<_>) =
                    index.settings.options.iter().partition(|(key, _)| {
                        key == STATE || self.engine.profile.clauses.constraint.get(key).is_some()
                    });
                let opening =
                    self.engine.profile.words.before_key_storage.as_deref().filter(|_| !storage.is_empty());
                storage
                    .into_iter()
                    .chain(states)
                    .fold(keys.maybe(opening), |all, (_, clause)| all.then(&**clause))
            }
            _ => Clauses::default(),
        };
        self.writer.constraint_name(stated_name(item)).then(body).end()
    }

    fn keys(self, index: &Index) -> String {
        let keys = &index.definition.keys;
        if keys.is_empty() { String::new() } else { format!("({})", self.writer.bare_keys(keys)) }
    }

    pub(super) fn create_index(self, table: &Relation, index: &Index) -> String {
        let (definition, is_local) = (&index.definition, self.engine.profile.names.naming.local_indexes);
        let name = if is_local {
            self.writer.name(&index.name).into_owned()
        } else {
            self.writer.qualified(&table.name.sibling(index.name.clone()))
        };
        let statement = Clauses::new("CREATE")
            .when(definition.kind == IndexKind::Unique, "UNIQUE")
            .maybe(definition.method.as_deref())
            .then(format!("INDEX {name} ON {}", self.writer.qualified(&table.name)))
            .then(self.keys(index))
            .maybe(
                (!definition.include.is_empty())
                    .then(|| format!("INCLUDE ({})", self.writer.names(&definition.include))),
            )
            .maybe(definition.predicate.as_ref().map(|predicate| format!("WHERE {}", predicate.text())));
        with_options(statement, &index.settings.options).end()
    }

    pub(super) fn add_constraint(self, item: Item<'_>) -> Result<Statements> {
        let mut statements = Vec::new();
        for (table, column) in self.declared_not_null(item, self.writer.schemas.old) {
            statements.extend(self.allow_nulls(table, column)?);
        }
        Ok([statements, self.add_to_new_table(item)?].concat())
    }

    pub(super) fn add_to_new_table(self, item: Item<'_>) -> Result<Statements> {
        let form = match validity(item) {
            Validity::Valid => Form::AddConstraint,
            Validity::NotValid => Form::AddUncheckedConstraint,
            Validity::NotEnforced => Form::AddUnenforcedConstraint,
        };
        self.fill(form, &item.id(), vec![(Placeholder::Constraint, self.constraint(item))])
    }

    pub(super) fn drop_constraint(self, item: Item<'_>) -> Result<Statements> {
        if self.engine.is_dropped_with_column(item, self.writer.schemas) {
            return Ok(Vec::new());
        }
        let form = self.engine.drop_form(item).ok_or_else(|| {
            Diagnostic::new(
                format!("{} has to be dropped, but only the server knows its name", item.target()),
                "look the name up in the database, and give it to the constraint in the old schema",
            )
        })?;
        let (id, columns) = (item.id(), item.own_columns());
        let id = stated_name(item).map_or(id.clone(), |name| id.with_name(QualifiedName::bare(name.clone())));
        let values = vec![
            (Placeholder::Columns, self.writer.names(&columns)),
            (Placeholder::ColumnNames, list(columns.iter().map(|name| string_literal(name)))),
            (Placeholder::Count, columns.len().to_string()),
            (Placeholder::UsedNames, list(used_columns(item).iter().map(|name| string_literal(name)))),
            (Placeholder::UsedCount, used_columns(item).len().to_string()),
        ];
        let mut statements = self.fill(form, &id, values)?;
        for (table, column) in self.declared_not_null(item, self.writer.schemas.new) {
            statements.extend(self.add_not_null(table, column)?);
        }
        Ok(statements)
    }

    /// Returns the columns whose `NOT NULL` is only implied by the primary key `item`, but is explicit in `other`.
    fn declared_not_null<'o>(self, item: Item<'_>, other: &'o Schema) -> Vec<(&'o Relation, &'o Column)> {
        let Item::Index(table, Index { definition, .. }) = item else { return Vec::new() };
        let is_implied = |column: &Column| column.not_null.as_ref().map(|not_null| *not_null.implied);
        let declared =
            definition.columns().filter(|_| definition.kind == IndexKind::PrimaryKey).filter_map(|name| {
                let (column, container) = (table.column(name)?, other.relation(&table.name)?);
                let counterpart = container.column(name)?;
                (is_implied(column) == Some(true) && is_implied(counterpart) == Some(false))
                    .then_some((container, counterpart))
            });
        declared.collect()
    }
}
