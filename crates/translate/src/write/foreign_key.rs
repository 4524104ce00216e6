//! Foreign keys.

use ddlplan_model::{
    Deferral, ForeignKey, Item, Matching, Name, Part, QualifiedName, ReferentialAction, Relation, Validity,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::table::Parts;
use super::{Writer, clauses};
use crate::findings::{Attempt, Obstacle, Topic};
use crate::options::Role;
use crate::portable::{Action, Feature};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Occasion {
    Delete,
    Update,
}

/// The actions written so far, for an engine in which a change may reach each table by one way only.
#[derive(Default)]
pub(super) struct Cascades {
    children: FxHashMap<(Occasion, QualifiedName), Vec<QualifiedName>>,
    parents: FxHashMap<(Occasion, QualifiedName), Vec<QualifiedName>>,
}

impl Cascades {
    /// Takes the action on, unless it would open a second way or close a circle.
    fn admit(&mut self, occasion: Occasion, parent: &QualifiedName, child: &QualifiedName) -> bool {
        let reach = |edges: &FxHashMap<_, Vec<QualifiedName>>, mut pending: Vec<QualifiedName>| {
            let mut seen = FxHashSet::default();
            while let Some(table) = pending.pop() {
                if seen.insert(table.clone()) {
                    pending.extend(edges.get(&(occasion, table)).into_iter().flatten().cloned());
                }
            }
            seen
        };
        let above = reach(&self.parents, vec![parent.clone()]);
        let reached_already = reach(&self.children, above.into_iter().collect());
        let is_free = reached_already.is_disjoint(&reach(&self.children, vec![child.clone()]));
        if is_free {
            self.children.entry((occasion, parent.clone())).or_default().push(child.clone());
            self.parents.entry((occasion, child.clone())).or_default().push(parent.clone());
        }
        is_free
    }
}

impl<'j> Writer<'j> {
    /// Gives the columns of each one that is written, and the item that it comes from.
    pub(super) fn foreign_keys(
        &mut self,
        table: &'j Relation,
        parts: &mut Parts,
    ) -> Vec<(Item<'j>, &'j [Name])> {
        let (job, mut written) = (self.job, Vec::new());
        for key in &table.foreign_keys {
            let item = Item::ForeignKey(table, key);
            let mut earlier = table.foreign_keys.iter().take_while(|other| other.name != key.name);
            let is_twin = !job.to.has(Feature::DuplicateIndexes)
                && earlier.any(|other| {
                    other.definition == key.definition && job.carries(Item::ForeignKey(table, other))
                });
            if is_twin || !job.carries(item) {
                continue;
            }
            if key.definition.validity == Validity::NotEnforced {
                self.findings.warn(item, "is left out, as it is not enforced");
                continue;
            }
            let definition =
                job.expect_needs_met(item).and_then(|()| self.foreign_key(item, table, &key.definition));
            if let Some(definition) = self.findings.settle(item, definition) {
                let name = self.part_names.of(table, item, Role::ForeignKey);
                parts.constraints.push(self.constraint(table, Part::ForeignKey, &name, item, &definition));
                self.lose_comment(item);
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

    fn foreign_key(&mut self, item: Item<'_>, table: &Relation, key: &ForeignKey) -> Attempt<String> {
        let (job, names) = (self.job, &self.job.names);
        let is_full = key.matching == Matching::Full && key.columns.len() > 1;
        if key.temporal || (is_full && !job.to.has(Feature::MatchFull)) {
            return Err(Obstacle::no_counterpart(if is_full { "MATCH FULL" } else { "its period" }));
        }
        let (name, referenced) = match job.referenced(key) {
            Some((parent, columns))
                if parent.indexes.iter().any(|own| own.definition.is_key_for(&columns)) =>
            {
                (parent.name.clone(), columns)
            }
            Some(_) => return Err(Obstacle::new("the columns that it references are not a unique key")),
            None => return Err(Obstacle(format!("it references {}, which is not in the schema", key.table))),
        };
        Ok(clauses([
            Some(format!(
                "FOREIGN KEY ({}) REFERENCES {}",
                names.list_sql(&key.columns),
                names.object_sql(&name)
            )),
            Some(format!("({})", names.list_sql(&referenced))),
            is_full.then(|| "MATCH FULL".to_owned()),
            self.action(item, Occasion::Delete, &key.on_delete, [&name, &table.name])?,
            self.action(item, Occasion::Update, &key.on_update, [&name, &table.name])?,
            self.deferral(item, key.deferral, Feature::DeferrableForeignKeys),
        ]))
    }

    /// Without its action a key refuses the change, so no row is harmed and a warning will do.
    fn action(
        &mut self,
        item: Item<'_>,
        occasion: Occasion,
        action: &ReferentialAction,
        [parent, child]: [&QualifiedName; 2],
    ) -> Attempt<Option<String>> {
        let to = self.job.to;
        let is_required = |name: &Name| {
            item.relation().and_then(|own| own.column(name)).is_some_and(|own| own.not_null.is_some())
        };
        let (action, words) = match action {
            ReferentialAction::NoAction => return Ok(None),
            // It refuses the change in every engine, and some refuse the key itself.
            ReferentialAction::SetNull(only)
                if only.is_empty() && item.own_columns().iter().any(is_required) =>
            {
                return Ok(None);
            }
            ReferentialAction::Restrict => (Action::Restrict, "RESTRICT"),
            ReferentialAction::Cascade => (Action::Cascade, "CASCADE"),
            ReferentialAction::SetNull(only) if only.is_empty() => (Action::SetNull, "SET NULL"),
            ReferentialAction::SetDefault(only) if only.is_empty() => (Action::SetDefault, "SET DEFAULT"),
            _ => return Err(Obstacle::no_counterpart("an action on some of its columns")),
        };
        let (clause, possible) = match occasion {
            Occasion::Delete => (format!("ON DELETE {words}"), &to.tables.on_delete),
            Occasion::Update => (format!("ON UPDATE {words}"), &to.tables.on_update),
        };
        let reason = match (action, possible.contains(&action)) {
            (Action::Restrict, is_possible) => return Ok(is_possible.then_some(clause)),
            (_, false) => "there is none",
            _ if to.has(Feature::ConvergingCascades) || self.cascades.admit(occasion, parent, child) => {
                return Ok(Some(clause));
            }
            _ => "a change may reach a table by one way only",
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
    fn a_second_way_to_a_table_and_a_circle_are_refused() {
        let mut cascades = Cascades::default();
        let edges = [("a", "b"), ("a", "c"), ("b", "d"), ("c", "d"), ("d", "a"), ("e", "e"), ("e", "d")];
        let admitted = edges.map(|(parent, child)| {
            cascades.admit(Occasion::Delete, &QualifiedName::bare(parent), &QualifiedName::bare(child))
        });
        assert_eq!(admitted, [true, true, true, false, false, false, true]);
    }
}
