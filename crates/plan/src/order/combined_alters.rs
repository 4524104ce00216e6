//! Merges the steps on one table into one, for engines that may copy a table for each statement.
//!
//! A foreign key that cannot be part of the merged step goes into a step before or after it, together with the table's
//! other such keys.

use ddlplan_model::{CombinedAlter, Item, ObjectId, Pair, Part, QualifiedName, Relation, Side, Step};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::ChangeKey;
use super::nodes::Nodes;
use crate::changes::Changes;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Placement {
    Before,
    Main,
    After,
}

impl<'a> Nodes<'a> {
    pub(super) fn merge_by_table(&mut self, changes: &Changes<'a, '_>, split: &FxHashSet<ChangeKey>) {
        self.add_moves_and_renames(changes);
        let altered_tables: FxHashSet<_> = self
            .steps
            .iter()
            .filter_map(|step| {
                if let Step::Alter(Pair { new: Item::Relation(table), .. }) = step {
                    Some(&table.name)
                } else {
                    None
                }
            })
            .collect();
        let placements: Vec<_> =
            self.steps.iter().map(|step| placement(step, changes, split, &altered_tables)).collect();

        let mut merged: IndexMap<(QualifiedName, Placement), usize> = IndexMap::new();
        let mut new_positions = Vec::with_capacity(self.steps.len());
        for (step, placement) in std::mem::take(&mut self.steps).into_iter().zip(placements) {
            let Some((tables, placement)) = placement else {
                new_positions.push(self.steps.len());
                self.steps.push(step);
                continue;
            };
            let position = *merged.entry((tables.new.name.clone(), placement)).or_insert_with(|| {
                self.steps.push(Step::CombinedAlter(CombinedAlter { tables, steps: Vec::new() }));
                self.steps.len() - 1
            });
            if let Step::CombinedAlter(combined_alter) = &mut self.steps[position] {
                combined_alter.steps.push(step);
            }
            new_positions.push(position);
        }
        for position in self.step_of.values_mut().chain(self.renamed.values_mut()) {
            *position = new_positions[*position];
        }
        let main = merged.into_iter().filter(|((_, placement), _)| *placement == Placement::Main);
        self.main_alters = main.map(|((table, _), position)| (table, position)).collect();
    }

    fn add_moves_and_renames(&mut self, changes: &Changes<'a, '_>) {
        for pair in changes.surviving() {
            let Pair { old: Item::Relation(old), new: Item::Relation(new) } = pair else { continue };
            if new.table().is_some()
                && pair.old.same_definition(pair.new)
                && moves_columns(Pair::new(old, new))
            {
                self.steps.push(Step::Alter(pair));
            }
        }
        for step in changes.prepared.late_renames.values().flat_map(|columns| columns.steps()) {
            self.renamed.insert(step.target().id, self.steps.len());
            self.steps.push(step);
        }
    }
}

fn moves_columns(tables: Pair<&Relation>) -> bool {
    let names = tables.map(|table| table.column_names().collect::<FxHashSet<_>>());
    let old = tables.old.column_names().filter(|name| names.new.contains(name));
    !old.eq(tables.new.column_names().filter(|name| names.old.contains(name)))
}

/// Returns the table that `step` changes, and which of its combined steps it belongs in. `altered_tables` are the
/// tables that have a table-level change.
fn placement<'a>(
    step: &Step<'a>,
    changes: &Changes<'a, '_>,
    split: &FxHashSet<ChangeKey>,
    altered_tables: &FxHashSet<&QualifiedName>,
) -> Option<(Pair<&'a Relation>, Placement)> {
    let id = step.target().id;
    let (name, part) = match &id {
        ObjectId::Part(table, part, _) if *part != Part::Trigger => (table, Some(*part)),
        ObjectId::Relation(table) if matches!(step, Step::Alter(_) | Step::Comment(_)) => (table, None),
        ObjectId::Part(..)
        | ObjectId::Relation(_)
        | ObjectId::Namespace(_)
        | ObjectId::Extension(_)
        | ObjectId::Type(_)
        | ObjectId::Sequence(_)
        | ObjectId::Routine(..)
        | ObjectId::Event(_)
        | ObjectId::DefaultGrants(_)
        | ObjectId::Verbatim(_) => return None,
    };
    let Pair { old, new } =
        changes.schemas.map(|schema| schema.relation(name).filter(|table| table.table().is_some()));
    let side = if matches!(step, Step::Drop(_)) { Side::Old } else { Side::New };
    let needs_separate_step = |key: Item<'_>| {
        let mut refers_to_itself = false;
        key.references(&mut |used| refers_to_itself |= used.subject() == Some(name));
        // One statement cannot both drop a key and add another of its name.
        let is_replaced = side == Side::Old
            && changes
                .schemas
                .new
                .namespace_wide_part(
                    Part::ForeignKey,
                    &name.sibling(key.part_name().cloned().unwrap_or_default()),
                )
                .is_some();
        old.is_none()
            || new.is_none()
            || is_replaced
            || refers_to_itself
            || altered_tables.contains(name)
            || split.contains(&(side, id.clone()))
    };
    let placement = match (part, step.item(), side) {
        (Some(Part::ForeignKey), Some(key), Side::Old) if needs_separate_step(key) => Placement::Before,
        (Some(Part::ForeignKey), Some(key), Side::New) if needs_separate_step(key) => Placement::After,
        _ => Placement::Main,
    };
    let tables = match placement {
        Placement::Before => Pair::new(old?, old?),
        Placement::After => Pair::new(new?, new?),
        Placement::Main => Pair::new(
            changes.prepared.late_renames.get(name).and_then(|columns| columns.table()).or(old)?,
            new?,
        ),
    };
    Some((tables, placement))
}
