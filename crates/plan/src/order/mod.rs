//! Gathers changes into steps and sorts them: each step is a node, each "runs before" an edge.

mod combined_alters;
mod edges;
mod graph;
mod inheritance;
mod milestones;
mod nodes;
mod rank;
mod routines;

use ddlplan_model::{Diagnostic, DiagnosticExt, Item, ObjectId, Part, Side, Step};
use rustc_hash::FxHashSet;

use self::graph::{Graph, SplitCandidate};
use self::nodes::Nodes;
pub(crate) use self::rank::is_constructive;
use crate::changes::Changes;

/// Identifies one change: a drop on the old side, or a creation or in-place change on the new side.
type ChangeKey = (Side, ObjectId);

pub(crate) fn sorted_steps<'a>(changes: &mut Changes<'a, '_>) -> Result<Vec<Step<'a>>, Diagnostic> {
    // These parts get their own step, although their container has one.
    let mut split = FxHashSet::default();
    loop {
        let mut nodes = Nodes::gather(changes, &split);
        let rank = |step| {
            if changes.online_phases(step).is_some() { rank::of(step).defer(step) } else { rank::of(step) }
        };
        let mut graph = Graph::new(nodes.steps.iter().map(rank).collect());
        edges::add(changes, &nodes, &mut graph);
        let cycles = graph.cycles();
        let mut candidates: Vec<_> =
            cycles.iter().flat_map(|cycle| cheapest_splits(graph.split_candidates(cycle))).collect();
        candidates.extend(graph.splits_that_delay_data_loss(&nodes.steps));
        if !candidates.is_empty() {
            split.extend(candidates);
        } else if let Some(cycle) = cycles.first() {
            replace_instead(changes, &cycles, &nodes.steps)
                .ok_or_else(|| cycle_error(cycle, &nodes.steps))?;
            changes.propagate()?;
        } else {
            let mut steps: Vec<_> = nodes.steps.drain(..).map(Some).collect();
            return Ok(graph.sorted().into_iter().filter_map(|node| steps[node].take()).collect());
        }
    }
}

/// Returns the cheapest kind of part that can be split out of a cycle. The order of preference is foreign keys that
/// point against the rank order, other foreign keys, defaults, and then the rest.
fn cheapest_splits(candidates: Vec<SplitCandidate>) -> Vec<ChangeKey> {
    let cost = |candidate: &SplitCandidate| match &candidate.part.1 {
        ObjectId::Part(_, Part::ForeignKey, _) => u8::from(!candidate.backward),
        ObjectId::Part(_, Part::Default | Part::DomainDefault, _) => 2,
        ObjectId::Part(_, Part::Column | Part::Parents, _) => 4,
        ObjectId::Namespace(_)
        | ObjectId::Extension(_)
        | ObjectId::Type(_)
        | ObjectId::Sequence(_)
        | ObjectId::Routine(..)
        | ObjectId::Event(_)
        | ObjectId::Relation(_)
        | ObjectId::DefaultGrants(_)
        | ObjectId::Verbatim(_)
        | ObjectId::Part(..) => 3,
    };
    let cheapest = candidates.iter().map(cost).min();
    candidates
        .into_iter()
        .filter(|candidate| Some(cost(candidate)) == cheapest)
        .map(|candidate| candidate.part)
        .collect()
}

/// Breaks cycles by turning their in-place changes into a drop and a create. An in-place change can cause a cycle
/// because it needs its new dependencies while it still has its old ones. Returns `None` if there is no such change.
fn replace_instead<'a>(
    changes: &mut Changes<'a, '_>,
    cycles: &[Vec<usize>],
    steps: &[Step<'a>],
) -> Option<()> {
    let old_item = |node: &usize| match steps.get(*node)? {
        Step::Alter(pair) if !matches!(pair.old, Item::Column(..)) => Some(pair.old),
        Step::Rename(rename) => changes.schemas.old.item(&rename.ids.old),
        Step::Create(_)
        | Step::Drop(_)
        | Step::Alter(_)
        | Step::Comment(_)
        | Step::Grants(_)
        | Step::Owner(_)
        | Step::AddLabels(_)
        | Step::Detach(..)
        | Step::SyncSequence(..)
        | Step::CopyRows(_)
        | Step::CombinedAlter(_) => None,
    };
    let items: Vec<_> =
        cycles.iter().flatten().filter_map(old_item).filter(|item| changes.can_recreate(*item)).collect();
    items.iter().for_each(|item| changes.recreate(*item));
    (!items.is_empty()).then_some(())
}

fn cycle_error(cycle: &[usize], steps: &[Step<'_>]) -> Diagnostic {
    let steps = || cycle.iter().filter_map(|node| steps.get(*node));
    let mut names: Vec<_> = steps().map(|step| step.target().to_string()).collect();
    names.sort();
    names.dedup();
    let side = |step: &Step<'_>| if matches!(step, Step::Drop(_)) { Side::Old } else { Side::New };
    let message = format!("these depend on each other, so no order of steps works: {}", names.join(", "));
    let diagnostic =
        Diagnostic::new(message, "break the dependency cycle, or make the change in two versions");
    match steps().find_map(|step| Some((side(step), step.item()?.origin()?))) {
        Some((side, origin)) => diagnostic.with_origin(origin).with_side(side),
        None => diagnostic,
    }
}
