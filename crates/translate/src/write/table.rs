//! Writes `CREATE TABLE`, and the statements that must come before and after it.

use ddlplan_model::{Check, Column, Item, Lineage, Named, Part, Relation, Validity};

use super::{Writer, clauses};
use crate::findings::{Topic, Unsupported};
use crate::names::PartName;
use crate::options::{Group, Role};
use crate::portable::Feature;
use crate::script::SqlFragment;

/// The SQL fragments collected so far for a table.
#[derive(Default)]
pub(super) struct Parts {
    pub before: Vec<SqlFragment>,
    pub columns: Vec<SqlFragment>,
    pub keys: Vec<SqlFragment>,
    pub constraints: Vec<SqlFragment>,
    pub options: Vec<String>,
    pub after: Vec<SqlFragment>,
    /// Whether the primary key was declared inline, in a column's definition.
    pub has_inline_key: bool,
}

impl<'j> Writer<'j> {
    pub(super) fn table(&mut self, table: &'j Relation) {
        let (job, item) = (self.job, Item::Relation(table));
        if table.is_partition() {
            return self.refuse_triggers_and_policies(table);
        }
        self.report_table_features(table);
        self.refuse_triggers_and_policies(table);
        self.refuse_grants(item);
        if table.module().is_some() {
            return self.findings.refuse(item, Unsupported::no_counterpart("a virtual table"));
        }

        let mut parts = Parts { options: vec![job.to.tables.options.fill(&[])], ..Parts::default() };
        for column in table.columns.iter().filter(|column| job.translates(Item::Column(table, column))) {
            self.column(table, column, &mut parts);
        }
        if job.to.has(Feature::RowRules) {
            self.row_rules(table, &mut parts);
        } else {
            self.warn_lost_row_rules(table);
        }
        let comment = self.comment(item, &mut parts.after);

        let sql = format!("CREATE TABLE {}", job.names.object_sql(&table.name));
        let head = self.relation(table, sql);
        let Parts { before, mut columns, keys, constraints, options, after, .. } = parts;
        columns.extend(keys.into_iter().chain(constraints));
        self.add(&before);
        self.script.add_list(&head, &columns, &clauses(options.into_iter().map(Some).chain([comment])));
        self.add(&after);
    }

    fn row_rules(&mut self, table: &'j Relation, parts: &mut Parts) {
        let foreign_keys = self.foreign_keys(table, parts);
        self.indexes(table, &foreign_keys, parts);
        for check in &table.checks {
            self.check(table, Item::Check(table, check), check, None, parts);
        }
        for ancestor in self.job.schema.ancestors(table) {
            for check in ancestor.checks.iter().filter(|check| check.definition.inheritable) {
                self.check(table, Item::Check(ancestor, check), check, None, parts);
            }
        }
    }

    fn warn_lost_row_rules(&mut self, table: &Relation) {
        let item = Item::Relation(table);
        if item.flatten().iter().any(|part| !matches!(part, Item::Relation(_) | Item::Column(..))) {
            let loss = "has no keys, indexes, checks, defaults, numbering or NOT NULL, like any other table";
            self.findings.warn_once(Topic::RowRules, item, loss);
        }
    }

    /// Writes the indexes of a relation that the user's SQL defines. That SQL replaces only its columns and
    /// constraints.
    pub(super) fn supplied_relation_indexes(&mut self, relation: &'j Relation) {
        self.refuse_triggers_and_policies(relation);
        let mut parts = Parts::default();
        if self.job.to.has(Feature::RowRules) {
            self.plain_indexes(relation, &mut parts);
        }
        self.add(&parts.after);
    }

    /// Reports the features that are lost because every table is translated to a plain table.
    fn report_table_features(&mut self, table: &Relation) {
        let item = Item::Relation(table);
        if table.partitioning().is_some() {
            self.findings.warn(
                item,
                "is one table, without its partitions or the keys and indexes that only they have",
            );
        }
        if table.scheme().is_some() {
            self.findings.warn(item, "is not partitioned");
        }
        if table.files().is_some() {
            self.findings.warn_once(Topic::Files, item, "loses its file layout, like any other table");
        }
        if let Some(Lineage::Inherits(_)) = table.lineage() {
            self.findings.warn(item, "does not inherit: its parent does not include its rows");
        }
        if let Some(clause) = self.job.from.tables.vital_clause(&table.storage.options) {
            self.findings.refuse(item, Unsupported::no_counterpart(clause));
        }
        let Some(body) = table.table() else { return };
        if table.keeps_history() || !body.periods.is_empty() {
            self.findings.refuse(item, Unsupported::no_counterpart("its history or period"));
        }
        if body.row_security.enabled && !self.job.excludes(Group::Policies) {
            self.findings.refuse_attached(item, "row security", Group::Policies);
        }
    }

    /// Writes a check of `table`, of one of its ancestors, or of the domain of `subject`.
    pub(super) fn check(
        &mut self,
        table: &Relation,
        item: Item<'_>,
        check: &Named<Check>,
        subject: Option<&Column>,
        parts: &mut Parts,
    ) {
        let job = self.job;
        if job.behaviours.is_supporting_object(item) || !job.translates(item) {
            return;
        }
        if check.definition.validity == Validity::NotEnforced {
            return self.findings.warn(item, "is left out, as it is not enforced");
        }
        let Some(condition) =
            self.expression(item, job.condition(&check.definition.condition, table, subject))
        else {
            return;
        };
        let name = match (subject, item.relation()) {
            (None, Some(container)) if container.name == table.name => {
                self.part_names.of(table, item, Role::Check)
            }
            (Some(column), _) => {
                self.part_names.generate(Role::Check, table, std::slice::from_ref(&column.name))
            }
            _ => self.part_names.generate(Role::Check, table, &item.own_columns()),
        };
        self.warn_lost_comment(item);
        self.add_check(table, item, &name, &condition.sql, parts);
    }

    pub(super) fn add_check(
        &mut self,
        table: &Relation,
        item: Item<'_>,
        name: &PartName,
        condition: &str,
        parts: &mut Parts,
    ) {
        if self.job.to.has(Feature::Checks) {
            parts.constraints.push(self.constraint(
                table,
                Part::Check,
                name,
                item,
                &format!("CHECK ({condition})"),
            ));
        } else if !self.job.excludes(Group::Checks) {
            self.findings.refuse_attached(item, "check", Group::Checks);
        }
    }

    pub(super) fn constraint(
        &self,
        table: &Relation,
        part: Part,
        name: &PartName,
        item: Item<'_>,
        definition: &str,
    ) -> SqlFragment {
        self.part(
            table,
            part,
            name,
            item,
            format!("CONSTRAINT {} {definition}", self.job.names.quote(&name.name)),
        )
    }
}
