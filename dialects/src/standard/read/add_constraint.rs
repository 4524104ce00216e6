//! Adding a constraint to a table, as the engine would store it.

use ddlplan_model::{Check, ForeignKey, Item, Named, NamedBy, QualifiedName, Relation, Usage};
use ddlplan_read::grammar::{CheckDraft, ConstraintBody, ConstraintDraft, ReferenceDraft};
use ddlplan_read::{ReadError, Result, WrittenName};

use super::constraint::VendorConstraint;
use super::{Condition, PERIOD, Reader};

impl Reader<'_, '_> {
    pub(super) fn add_constraint(
        &mut self,
        table: &mut Relation,
        draft: ConstraintDraft<'_, VendorConstraint<'_>>,
    ) -> Result<()> {
        let condition = Condition::of(&draft.header);
        condition.tolerate(self.add_new_constraint(table, draft))?;
        table.name_anonymous();
        Ok(())
    }

    fn add_new_constraint(
        &mut self,
        table: &mut Relation,
        draft: ConstraintDraft<'_, VendorConstraint<'_>>,
    ) -> Result<()> {
        let ConstraintDraft { header, body } = draft;
        let origin = header.origin;
        let (name, mut meta) = header.into_parts();
        let is_index =
            matches!(&body, ConstraintBody::Index(index) if !index.definition.kind.is_constraint());
        if let Some(name) = name.clone().filter(|_| !is_index)
            && self.constraint_in(table, &WrittenName { namespace: None, name: name.clone(), origin }).is_ok()
        {
            return Err(ReadError::duplicate(
                "constraint",
                &format_args!("{name} on {}", table.name),
                origin,
            ));
        }
        if name.as_ref().is_none_or(|name| self.is_generated_name(name)) && !is_index {
            (meta.named_by, *meta.alias) = (NamedBy::Server, name.clone().map(Box::new));
        }
        let name = name.unwrap_or_default();
        match body {
            ConstraintBody::Check(CheckDraft { condition, inheritable, validity }) => {
                let condition = self.expression(&condition, Usage::Condition, table)?;
                table.checks.push(Named {
                    name,
                    definition: Check { condition, inheritable, validity },
                    meta,
                });
            }
            ConstraintBody::Index(draft) => self.add_index(table, name, *draft, meta)?,
            ConstraintBody::ForeignKey(reference) => {
                let definition = self.foreign_key(table, *reference)?;
                table.foreign_keys.push(Named { name, definition, meta });
            }
            ConstraintBody::Vendor(VendorConstraint::Period(text)) => {
                table.storage.options.set(PERIOD.into(), text)
            }
            ConstraintBody::Vendor(VendorConstraint::Default(value, column)) => {
                let column = self.column_in(table, &column)?;
                let Some(stored) = table.column_mut(&column).filter(|stored| stored.default.is_none()) else {
                    return Err(ReadError::duplicate("a default of column", &column, origin));
                };
                stored.default = self.stored_default(&value, &stored.data_type)?;
                stored.default_name = (meta.named_by == NamedBy::Author).then(|| Box::new(name));
            }
        }
        Ok(())
    }

    /// Builds a foreign key. If the referenced table is defined later, its columns are resolved after the last
    /// statement.
    fn foreign_key(&self, table: &Relation, draft: ReferenceDraft) -> Result<ForeignKey> {
        let (written, origin) = (&draft.table, draft.table.origin);
        let mut parent =
            self.session.scope(Some(table)).relation_name(written.namespace.as_ref(), &written.name);
        if written.namespace.is_none() && self.session.schema.relation(&parent).is_none() {
            parent = QualifiedName {
                namespace: self.session.creation_namespace().or(table.name.namespace.clone()),
                ..parent
            };
        }
        let columns =
            draft.columns.iter().map(|column| self.column_in(table, column)).collect::<Result<_>>()?;
        let mut key = draft.into_key(columns, parent);
        let is_self_referencing = key.table.namespace == table.name.namespace
            && self.session.names().naming.relations.same(&key.table.name, &table.name.name);
        match if is_self_referencing { Some(table) } else { self.session.schema.relation(&key.table) } {
            Some(parent) => self.resolve_reference(&mut key, parent),
            None if self.session.is_strict() && !self.session.is_external(&key.table) => {
                return Err(ReadError::new(
                    origin,
                    format!("table {} does not exist", key.table),
                    "create it first",
                ));
            }
            None => {}
        }
        Ok(key)
    }

    /// Resolves the referenced table and columns of `key` to the names that `parent` declares.
    pub(super) fn resolve_reference(&self, key: &mut ForeignKey, parent: &Relation) {
        key.table = parent.name.clone();
        if key.referenced.is_empty() {
            key.referenced = parent
                .primary_key()
                .map(|primary| Item::Index(parent, primary).own_columns())
                .unwrap_or_default();
        }
        for name in &mut key.referenced {
            if let Some(column) = parent.find_column(name, self.session.names().naming.others) {
                *name = column.name.clone();
            }
        }
    }
}
