//! The ordering constraints around routines that do not follow from direct dependencies.

use ddlplan_model::{Call, Item, ObjectId, Side};
use rustc_hash::FxHashMap;

use super::graph::{Endpoint, Graph};
use super::nodes::Nodes;
use crate::changes::Changes;

pub(super) fn add(changes: &Changes<'_, '_>, nodes: &Nodes<'_>, graph: &mut Graph) {
    follow_changed_routines(changes, nodes, graph);
    surround_column_changes(changes, nodes, graph);
}

/// Orders everything that is computed from rows after each changed routine that it calls, directly or indirectly.
fn follow_changed_routines(changes: &Changes<'_, '_>, nodes: &Nodes<'_>, graph: &mut Graph) {
    let step = |id: &ObjectId| nodes.step_of.get(&(Side::New, id.clone())).copied();
    // A milestone for each callee mirrors the call graph, which keeps the number of edges linear.
    let mut milestones = FxHashMap::default();
    let calls = changes.schemas.new.transitive_calls_to(&changes.changed_routines);
    for Call { callee, .. } in &calls {
        milestones.entry(callee).or_insert_with(|| {
            let milestone = graph.add_milestone();
            graph.prefer(step(callee), Some(milestone));
            milestone
        });
    }
    for Call { caller, callee, .. } in &calls {
        let id = caller.id();
        graph.prefer(milestones.get(callee).copied(), milestones.get(&id).copied().or_else(|| step(&id)));
    }
}

/// A routine that returns a table's row type is valid only with exactly that table's columns. So it is dropped before
/// any column is added, and created after any column is dropped.
fn surround_column_changes(changes: &Changes<'_, '_>, nodes: &Nodes<'_>, graph: &mut Graph) {
    let step = |side, id| nodes.step_of.get(&(side, id)).copied();
    for (side, items) in [(Side::Old, &nodes.work.dropped), (Side::New, &nodes.work.created)] {
        let other = if side == Side::Old { Side::New } else { Side::Old };
        for (id, item) in items {
            let Item::Routine(routine) = item else { continue };
            let table = routine.returned_table().and_then(|name| changes.schemas.on(other).relation(name));
            let (Some(table), Some(endpoint)) = (table, step(side, id.clone()).map(Endpoint::whole)) else {
                continue;
            };
            for column in
                table.column_names().filter_map(|name| step(other, ObjectId::column(&table.name, name)))
            {
                match side {
                    Side::Old => graph.run_before(&endpoint, column),
                    Side::New => graph.run_after(&endpoint, column),
                }
            }
        }
    }
}
