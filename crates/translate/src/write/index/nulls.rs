//! Handles the differences between engines in which rows a unique key treats as duplicates.

use ddlplan_model::{Column, Index, IndexKind, Item, Name, Relation};

use crate::expression::TypeClass;
use crate::findings::Topic;
use crate::portable::{Feature, UniqueNulls};
use crate::write::Writer;

pub(super) enum Enforcement {
    Constraint,
    /// A unique index, with the predicate that excludes nulls if it has one.
    Index(Option<String>),
}

impl UniqueNulls {
    /// Returns whether a key with this many columns allows any number of rows that have a null in it.
    fn are_distinct(self, enforcement: &Enforcement, columns: usize) -> bool {
        match (self, enforcement) {
            (Self::Distinct, _) | (_, Enforcement::Index(Some(_))) => true,
            (Self::DistinctInConstraints, _) => matches!(enforcement, Enforcement::Constraint),
            (Self::DistinctIfAll, _) => columns == 1,
            (Self::Equal | Self::EqualInIndexes, _) => false,
        }
    }
}

impl Writer<'_> {
    /// Returns the form, constraint or index, that best matches the unique key's behaviour in the source.
    pub(super) fn enforcement(
        &mut self,
        table: &Relation,
        index: &Index,
        can_be_constraint: bool,
    ) -> Enforcement {
        let (job, definition) = (self.job, &index.definition);
        let is_optional = |column: &&Column| {
            column.not_null.is_none()
                && !table
                    .primary_key()
                    .is_some_and(|key| key.definition.columns().any(|name| *name == column.name))
        };
        let optional: Vec<_> =
            definition.columns().filter_map(|name| table.column(name)).filter(is_optional).collect();
        let written = match definition.kind {
            IndexKind::UniqueConstraint => Enforcement::Constraint,
            _ => Enforcement::Index(self.only_skips_nulls(table, index).then(String::new)),
        };
        let width = definition.keys.len();
        let were_distinct =
            definition.nulls_distinct && job.from.tables.unique_nulls.are_distinct(&written, width);
        // In most engines a foreign key can reference only a constraint, not an index.
        let is_referenced = self.is_referenced(table, index);
        let wants_constraint = is_referenced || matches!(written, Enforcement::Constraint);

        let chosen = match job.to.tables.unique_nulls {
            _ if optional.is_empty() && wants_constraint && can_be_constraint => {
                return Enforcement::Constraint;
            }
            _ if optional.is_empty() => return Enforcement::Index(None),
            UniqueNulls::Equal if were_distinct && !is_referenced && job.to.has(Feature::PartialIndexes) => {
                let tests: Vec<_> = optional.iter().map(|column| self.is_not_null(&column.name)).collect();
                Enforcement::Index(Some(tests.join(" AND ")))
            }
            UniqueNulls::EqualInIndexes => Enforcement::Index(None),
            UniqueNulls::DistinctInConstraints if can_be_constraint && were_distinct => {
                Enforcement::Constraint
            }
            UniqueNulls::DistinctInConstraints if !is_referenced => Enforcement::Index(None),
            _ if wants_constraint && can_be_constraint => Enforcement::Constraint,
            _ => Enforcement::Index(None),
        };
        match (were_distinct, job.to.tables.unique_nulls.are_distinct(&chosen, width)) {
            (true, false) => {
                self.findings.warn(Item::Index(table, index), "treats nulls as equal when it compares keys")
            }
            (false, true) => {
                self.findings.warn(Item::Index(table, index), "allows any number of keys with a null")
            }
            _ => {}
        }
        chosen
    }

    pub(super) fn is_not_null(&self, column: &Name) -> String {
        format!("{} IS NOT NULL", self.job.names.local_sql(column))
    }

    pub(super) fn warn_about_case(&mut self, table: &Relation, index: &Index) {
        let job = self.job;
        let is_text = |column| {
            job.column_content(table, column).is_ok_and(|content| TypeClass::of(&content) == TypeClass::Text)
        };
        let ignores_case = job.to.has(Feature::IgnoresCase);
        if ignores_case != job.from.has(Feature::IgnoresCase)
            && index.definition.columns().filter_map(|name| table.column(name)).any(is_text)
        {
            let verdict =
                if ignores_case { "treats 'a' and 'A' as equal" } else { "treats 'a' and 'A' as different" };
            let loss = format!("{verdict} under the default collation, as does every comparison");
            self.findings.warn_once(Topic::Case, Item::Index(table, index), loss);
        }
    }

    fn is_referenced(&self, table: &Relation, index: &Index) -> bool {
        let users = self.job.schema.users_of_name(&table.name).filter_map(|user| user.item().relation());
        let keys = users.chain([table]).flat_map(|user| &user.foreign_keys);
        keys.filter_map(|key| self.job.referenced(&key.definition))
            .any(|(parent, columns)| parent.name == table.name && index.definition.is_key_for(&columns))
    }
}
