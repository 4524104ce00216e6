//! Writes column definitions.

use ddlplan_model::{
    CollationSource, Column, Expression, Generated, GeneratedStorage, Item, OnConflict, Part, Relation,
    UserType, ValueType,
};

use super::table::Parts;
use super::{Writer, clauses};
use crate::expression::next_value_sequence;
use crate::findings::Unsupported;
use crate::names::PartName;
use crate::options::{Group, Role};
use crate::portable::Feature;
use crate::script::SqlFragment;
use crate::types::{Content, Stored};

impl<'j> Writer<'j> {
    pub(super) fn column(&mut self, table: &'j Relation, column: &'j Column, parts: &mut Parts) {
        let (job, item) = (self.job, Item::Column(table, column));
        let Some(stored) = self.findings.ok_or_report(item, job.stored(table, column)) else { return };
        self.warn_about_column(item, column, &stored);
        if !job.to.has(Feature::RowRules) {
            return self.bare_column(table, column, &stored, parts);
        }
        let domains = job.domains(&column.data_type);
        let is_keyed =
            table.primary_key().is_some_and(|key| key.definition.columns().any(|name| *name == column.name));
        let is_required = column.not_null.is_some()
            || is_keyed
            || job.behaviours.of_column(table, column).counter.is_some()
            || domains.iter().filter_map(|user_type| user_type.domain()).any(|domain| domain.not_null);
        let name = job.names.local_sql(&column.name);

        let mut not_null = is_required.then(|| "NOT NULL".to_owned());
        let (definition, default) = match &column.generated {
            Some(generated) => {
                if !job.to.has(Feature::GeneratedNotNull) && not_null.take().is_some() {
                    self.column_check(table, column, &format!("{name} IS NOT NULL"), parts);
                }
                (self.generated(table, column, generated, &stored), None)
            }
            None => (Some(stored.fitted.sql.clone()), self.default(table, column, &domains, &stored)),
        };
        let (numbering, on_update) =
            (self.numbering(table, column, parts), self.on_update(table, column, parts));
        let comment = self.comment(item, &mut parts.after);
        let sql = clauses([Some(name), definition, default, on_update, numbering, not_null, comment]);
        parts.columns.push(self.column_fragment(table, column, sql));

        self.limit_values(table, column, &stored, parts);
        for container in domains {
            for check in container.domain().into_iter().flat_map(|domain| &domain.checks) {
                self.check(table, Item::DomainCheck(container, check), check, Some(column), parts);
            }
        }
        if let Some(check) = column.traits().check.as_ref().filter(|_| !job.excludes(Group::Checks))
            && !job.behaviours.of_column(table, column).is_json
            && let Some(condition) = self.expression(item, job.condition(check, table, None))
        {
            self.column_check(table, column, &condition.sql, parts);
        }
    }

    /// Writes a column without constraints or a default, for an engine that has none.
    fn bare_column(&mut self, table: &Relation, column: &Column, stored: &Stored, parts: &mut Parts) {
        let (job, item) = (self.job, Item::Column(table, column));
        let definition = match &column.generated {
            Some(generated) => self.generated(table, column, generated, stored),
            None => Some(stored.fitted.sql.clone()),
        };
        let comment = self.comment(item, &mut parts.after);
        let sql = clauses([Some(job.names.local_sql(&column.name)), definition, comment]);
        parts.columns.push(self.column_fragment(table, column, sql));
    }

    fn column_fragment(&self, table: &Relation, column: &Column, sql: String) -> SqlFragment {
        let names = &self.job.names;
        let name = PartName { name: names.local(&column.name), former: names.former_locals(&column.meta) };
        self.part(table, Part::Column, &name, Item::Column(table, column), sql)
    }

    pub(super) fn column_check(
        &mut self,
        table: &Relation,
        column: &Column,
        condition: &str,
        parts: &mut Parts,
    ) {
        let name = self.part_names.generate(Role::Check, table, std::slice::from_ref(&column.name));
        self.add_check(table, Item::Column(table, column), &name, condition, parts);
    }

    fn warn_about_column(&mut self, item: Item<'_>, column: &Column, stored: &Stored) {
        if !stored.fitted.losses.is_empty() {
            self.findings.warn(
                item,
                format_args!("is {}: {}", stored.fitted.sql, stored.fitted.losses.join(", and ")),
            );
        }
        // If every column has a collation, warn only about one that the author chose.
        let is_chosen = *column.collation_source == CollationSource::Collation
            || item.relation().is_some_and(|table| table.storage.collation.is_none());
        if let Some(collation) = column.collation.as_ref().filter(|_| is_chosen) {
            self.findings.warn(item, format_args!("has the database's collation, not {collation}"));
        }
        for (name, value) in column.traits().options.iter() {
            self.findings
                .warn(item, format_args!("loses its {}", if value.is_empty() { name } else { value }));
        }
        if column.traits().invisible {
            self.findings.warn(item, "is visible");
        }
        self.warn_about_on_conflict(item, column.not_null.as_ref().and_then(|not_null| not_null.on_conflict));
    }

    pub(super) fn warn_about_on_conflict(&mut self, item: Item<'_>, resolution: Option<OnConflict>) {
        if let Some(resolution @ (OnConflict::Ignore | OnConflict::Replace)) = resolution {
            self.findings.warn(
                item,
                format_args!("rejects a violating row, without ON CONFLICT {}", resolution.keyword()),
            );
        }
    }

    fn generated(
        &mut self,
        table: &Relation,
        column: &Column,
        generated: &Generated,
        stored: &Stored,
    ) -> Option<String> {
        let (job, item) = (self.job, Item::Column(table, column));
        let forms = match generated.storage {
            GeneratedStorage::Stored => [&job.to.tables.stored, &job.to.tables.r#virtual],
            GeneratedStorage::Virtual => [&job.to.tables.r#virtual, &job.to.tables.stored],
        };
        let form = forms.into_iter().find_map(|form| form.given());
        let form = self
            .findings
            .ok_or_report(item, form.ok_or_else(|| Unsupported::no_counterpart("a generated column")))?;
        let value = self.expression(item, job.assigned(&generated.expression, table, column))?;
        Some(form.fill(&[("type", &stored.fitted.sql), ("value", &value.sql)]))
    }

    fn default(
        &mut self,
        table: &Relation,
        column: &Column,
        domains: &[&UserType],
        stored: &Stored,
    ) -> Option<String> {
        let job = self.job;
        let of_domain = || domains.iter().find_map(|user_type| user_type.domain()?.default.as_ref());
        let value: &Expression = column.default.as_ref().or_else(of_domain)?;
        let item = Item::Default(table, column, value);
        if job.behaviours.is_supporting_object(item) || !job.translates(item) {
            return None;
        }
        if job.schema.parent_column(table, &column.name).is_some()
            && next_value_sequence(value, job.schema, job.source)
                .is_some_and(|sequence| job.behaviours.is_supporting_object(Item::Sequence(sequence)))
        {
            self.findings.warn(
                Item::Column(table, column),
                "is not numbered, as it cannot share its parent's counter",
            );
            return None;
        }
        let value = self.expression(item, job.assigned(value, table, column))?;
        let for_large = match job.column_content(table, column) {
            Ok(Content::Value(ValueType::Binary { .. })) => Feature::LargeBinaryDefaults,
            _ => Feature::LargeTextDefaults,
        };
        if value.sql == "NULL" {
            None
        } else if value.is_simple && (!stored.fitted.is_large || job.to.has(for_large)) {
            Some(format!("DEFAULT {}", value.sql))
        } else if job.to.has(Feature::DefaultExpressions) {
            Some(format!("DEFAULT ({})", value.sql))
        } else {
            let what = if value.is_simple {
                "a default on such a large column"
            } else {
                "a default that is computed"
            };
            self.findings.refuse(item, Unsupported::no_counterpart(what));
            None
        }
    }
}
