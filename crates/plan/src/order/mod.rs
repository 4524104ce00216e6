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

use self::graph::{Cut, Graph};
use self::nodes::Nodes;
pub(crate) use self::rank::builds;
use crate::changes::Changes;

/// One creation or drop: an item on the new side or on the old.
type Key = (Side, ObjectId);

pub(crate) fn sorted_steps<'a>(changes: &mut Changes<'a, '_>) -> Result<Vec<Step<'a>>, Diagnostic> {
    // The parts that get a step of their own although their container has one.
    let mut split = FxHashSet::default();
    loop {
        let mut nodes = Nodes::gather(changes, &split);
        let rank = |step| {
            if changes.online_phases(step).is_some() { rank::of(step).defer(step) } else { rank::of(step) }
        };
        let mut graph = Graph::new(nodes.steps.iter().map(rank).collect());
        edges::add(changes, &nodes, &mut graph);
        let cycles = graph.cycles();
        let mut cuts: Vec<_> = cycles.iter().flat_map(|cycle| best_cuts(graph.cuts_within(cycle))).collect();
        cuts.extend(graph.cuts_that_delay_loss(&nodes.steps));
        if !cuts.is_empty() {
            split.extend(cuts);
        } else if let Some(cycle) = cycles.first() {
            replace_instead(changes, &cycles, &nodes.steps).ok_or_else(|| circular(cycle, &nodes.steps))?;
            changes.spread()?;
        } else {
            let mut steps: Vec<_> = nodes.steps.drain(..).map(Some).collect();
            return Ok(graph.sorted().into_iter().filter_map(|node| steps[node].take()).collect());
        }
    }
}

/// Of the parts that could be split out of a cycle, the cheapest kind: foreign keys that point
/// against the natural order, other foreign keys, defaults, and only then the rest.
fn best_cuts(cuts: Vec<Cut>) -> Vec<Key> {
    let cost = |cut: &Cut| match &cut.part.1 {
        ObjectId::Part(_, Part::ForeignKey, _) => u8::from(!cut.backward),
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
    let cheapest = cuts.iter().map(cost).min();
    cuts.into_iter().filter(|cut| Some(cost(cut)) == cheapest).map(|cut| cut.part).collect()
}

/// A change in place needs its new dependencies while it still holds its old ones. Where that
/// closes a cycle, dropping and creating the item opens it. `None` if there is no such change.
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
        cycles.iter().flatten().filter_map(old_item).filter(|item| changes.can_take_down(*item)).collect();
    items.iter().for_each(|item| changes.take_down(*item));
    (!items.is_empty()).then_some(())
}

fn circular(cycle: &[usize], steps: &[Step<'_>]) -> Diagnostic {
    let steps = || cycle.iter().filter_map(|node| steps.get(*node));
    let mut names: Vec<_> = steps().map(|step| step.target().to_string()).collect();
    names.sort();
    names.dedup();
    let side = |step: &Step<'_>| if matches!(step, Step::Drop(_)) { Side::Old } else { Side::New };
    let message = format!("these depend on each other, so no order of steps works: {}", names.join(", "));
    let diagnostic = Diagnostic::new(message, "break the circle, or make the change in two versions");
    match steps().find_map(|step| Some((side(step), step.item()?.origin()?))) {
        Some((side, origin)) => diagnostic.with_origin(origin).with_side(side),
        None => diagnostic,
    }
}
