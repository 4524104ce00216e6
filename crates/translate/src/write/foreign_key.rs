//! Writes foreign keys.

use ddlplan_model::{
    Deferral, ForeignKey, Item, Matching, Name, Part, QualifiedName, ReferentialAction, Relation, Validity,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::table::Parts;
use super::{Writer, clauses};
use crate::findings::{Topic, Translatable, Unsupported};
use crate::options::Role;
use crate::portable::{Action, Feature};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum RowEvent {
    Delete,
    Update,
}

/// The cascading actions written so far, for an engine that allows only one cascade path to each table.
#[derive(Default)]
pub(super) struct Cascades {
    children: FxHashMap<(RowEvent, QualifiedName), Vec<QualifiedName>>,
    parents: FxHashMap<(RowEvent, QualifiedName), Vec<QualifiedName>>,
}

impl Cascades {
    /// Records the action and returns true, unless it would create a second path or a cycle.
    fn try_add(&mut self, event: RowEvent, parent: &QualifiedName, child: &QualifiedName) -> bool {
        let reach = |edges: &FxHashMap<_, Vec<QualifiedName>>, mut pending: Vec<QualifiedName>| {
            let mut seen = FxHashSet::default();
            while let Some(table) = pending.pop() {
                if seen.insert(table.clone()) {
                    pending.extend(edges.get(&(event, table)).into_iter().flatten().cloned());
                }
            }
            seen
        };
        let above = reach(&self.parents, vec![parent.clone()]);
        let reached_already = reach(&self.children, above.into_iter().collect());
        let is_free = reached_already.is_disjoint(&reach(&self.children, vec![child.clone()]));
        if is_free {
            self.children.entry((event, parent.clone())).or_default().push(child.clone());
            self.parents.entry((event, child.clone())).or_default().push(parent.clone());
        }
        is_free
    }
}

impl<'j> Writer<'j> {
    /// Writes the table's foreign keys. Returns the source item and the columns of each one that was written.
    pub(super) fn foreign_keys(
        &mut self,
        table: &'j Relation,
        parts: &mut Parts,
    ) -> Vec<(Item<'j>, &'j [Name])> {
        let (job, mut written) = (self.job, Vec::new());
        for key in &table.foreign_keys {
            let item = Item::ForeignKey(table, key);
            let mut earlier = table.foreign_keys.iter().take_while(|other| other.name != key.name);
            let is_duplicate = !job.to.has(Feature::DuplicateIndexes)
                && earlier.any(|other| {
                    other.definition == key.definition && job.translates(Item::ForeignKey(table, other))
                });
            if is_duplicate || !job.translates(item) {
                continue;
            }
            if key.definition.validity == Validity::NotEnforced {
                self.findings.warn(item, "is left out, as it is not enforced");
                continue;
            }
            let definition =
                job.check_dependencies(item).and_then(|()| self.foreign_key(item, table, &key.definition));
            if let Some(definition) = self.findings.ok_or_report(item, definition) {
                let name = self.part_names.of(table, item, Role::ForeignKey);
                parts.constraints.push(self.constraint(table, Part::ForeignKey, &name, item, &definition));
                self.warn_lost_comment(item);
                if !job.to.has(Feature::EnforcedForeignKeys) {
                    self.findings.warn_once(
                        Topic::ForeignKeys,
                        item,
                        "may not be enforced, like any other foreign key",
                    );
                }
                written.push((item, &key.definition.columns[..]));
            }
        }
        written
    }

    fn foreign_key(&mut self, item: Item<'_>, table: &Relation, key: &ForeignKey) -> Translatable<String> {
        let (job, names) = (self.job, &self.job.names);
        let is_full = key.matching == Matching::Full && key.columns.len() > 1;
        if key.temporal || (is_full && !job.to.has(Feature::MatchFull)) {
            return Err(Unsupported::no_counterpart(if is_full { "MATCH FULL" } else { "its period" }));
        }
        let (name, referenced) = match job.referenced(key) {
            Some((parent, columns))
                if parent.indexes.iter().any(|index| index.definition.is_key_for(&columns)) =>
            {
                (parent.name.clone(), columns)
            }
            Some(_) => return Err(Unsupported::new("the columns that it references are not a unique key")),
            None => {
                return Err(Unsupported(format!("it references {}, which is not in the schema", key.table)));
            }
        };
        Ok(clauses([
            Some(format!(
                "FOREIGN KEY ({}) REFERENCES {}",
                names.list_sql(&key.columns),
                names.object_sql(&name)
            )),
            Some(format!("({})", names.list_sql(&referenced))),
            is_full.then(|| "MATCH FULL".to_owned()),
            self.action(item, RowEvent::Delete, &key.on_delete, [&name, &table.name])?,
            self.action(item, RowEvent::Update, &key.on_update, [&name, &table.name])?,
            self.deferral(item, key.deferral, Feature::DeferrableForeignKeys),
        ]))
    }

    /// Returns the `ON DELETE` or `ON UPDATE` clause. An unsupported action is only a warning, because without it the
    /// foreign key rejects the change and no data is lost.
    fn action(
        &mut self,
        item: Item<'_>,
        event: RowEvent,
        action: &ReferentialAction,
        [parent, child]: [&QualifiedName; 2],
    ) -> Translatable<Option<String>> {
        let to = self.job.to;
        let is_required = |name: &Name| {
            item.relation()
                .and_then(|table| table.column(name))
                .is_some_and(|column| column.not_null.is_some())
        };
        let (action, words) = match action {
            ReferentialAction::NoAction => return Ok(None),
            // `SET NULL` on a `NOT NULL` column fails in every engine, and some reject the foreign key itself.
            ReferentialAction::SetNull(only)
                if only.is_empty() && item.own_columns().iter().any(is_required) =>
            {
                return Ok(None);
            }
            ReferentialAction::Restrict => (Action::Restrict, "RESTRICT"),
            ReferentialAction::Cascade => (Action::Cascade, "CASCADE"),
            ReferentialAction::SetNull(only) if only.is_empty() => (Action::SetNull, "SET NULL"),
            ReferentialAction::SetDefault(only) if only.is_empty() => (Action::SetDefault, "SET DEFAULT"),
            _ => return Err(Unsupported::no_counterpart("an action on some of its columns")),
        };
        let (clause, possible) = match event {
            RowEvent::Delete => (format!("ON DELETE {words}"), &to.tables.on_delete),
            RowEvent::Update => (format!("ON UPDATE {words}"), &to.tables.on_update),
        };
        let reason = match (action, possible.contains(&action)) {
            (Action::Restrict, is_possible) => return Ok(is_possible.then_some(clause)),
            (_, false) => "that action is not supported",
            _ if to.has(Feature::ConvergingCascades) || self.cascades.try_add(event, parent, child) => {
                return Ok(Some(clause));
            }
            _ => "only one cascade path to a table is allowed",
        };
        let instead =
            if to.has(Feature::EnforcedForeignKeys) { ": it refuses the change instead" } else { "" };
        self.findings.warn(item, format_args!("has no {clause}, as {reason}{instead}"));
        Ok(None)
    }

    pub(super) fn deferral(
        &mut self,
        item: Item<'_>,
        deferral: Deferral,
        feature: Feature,
    ) -> Option<String> {
        let initially = match deferral {
            Deferral::NotDeferrable => return None,
            Deferral::InitiallyImmediate => "IMMEDIATE",
            Deferral::InitiallyDeferred => "DEFERRED",
        };
        if !self.job.to.has(feature) {
            self.findings.warn(item, "is checked after each statement, as it cannot be deferred");
            return None;
        }
        Some(format!("DEFERRABLE INITIALLY {initially}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_second_path_to_a_table_and_a_cycle_are_refused() {
        let mut cascades = Cascades::default();
        let edges = [("a", "b"), ("a", "c"), ("b", "d"), ("c", "d"), ("d", "a"), ("e", "e"), ("e", "d")];
        let admitted = edges.map(|(parent, child)| {
            cascades.try_add(RowEvent::Delete, &QualifiedName::bare(parent), &QualifiedName::bare(child))
        });
        assert_eq!(admitted, [true, true, true, false, false, false, true]);
    }
}
