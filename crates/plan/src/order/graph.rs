//! The graph of steps, with cycle detection and topological sorting.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ddlplan_model::{Side, Step};
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::ChangeKey;
use super::rank::{Rank, Stage};

/// The first nodes are the steps, and the rest are milestones. When many steps wait for many others, a milestone avoids
/// an edge for each pair.
pub(super) struct Graph {
    graph: DiGraph<(), Edge>,
    ranks: Vec<Rank>,
}

/// The step at one end of an edge, with the part that causes the edge if that part could get its own step.
#[derive(Clone)]
pub(super) struct Endpoint {
    pub step: usize,
    pub part: Option<ChangeKey>,
}

impl Endpoint {
    pub fn whole(step: usize) -> Self {
        Self { step, part: None }
    }

    fn edge(&self) -> Edge {
        self.part.clone().map_or(Edge::Required, |part| Edge::Through(Box::new(part)))
    }
}

enum Edge {
    Required,
    /// The edge is required because of this part, and disappears if the part gets its own step.
    Through(Box<ChangeKey>),
    /// The edge is followed unless it is part of a cycle.
    Preferred,
}

pub(super) struct SplitCandidate {
    pub part: ChangeKey,
    /// Whether the edge goes against the order of the ranks.
    pub backward: bool,
}

impl Graph {
    pub fn new(ranks: Vec<Rank>) -> Self {
        let mut graph = DiGraph::with_capacity(ranks.len(), ranks.len());
        for _ in &ranks {
            graph.add_node(());
        }
        Self { graph, ranks }
    }

    pub fn add_milestone(&mut self) -> usize {
        self.graph.add_node(()).index()
    }

    pub fn run_before(&mut self, endpoint: &Endpoint, later: usize) {
        self.add_edge(endpoint.step, later, || endpoint.edge());
    }

    pub fn run_after(&mut self, endpoint: &Endpoint, earlier: usize) {
        self.add_edge(earlier, endpoint.step, || endpoint.edge());
    }

    /// Orders two steps, if both exist, unless that closes a cycle.
    pub fn prefer(&mut self, earlier: Option<usize>, later: Option<usize>) {
        if let (Some(earlier), Some(later)) = (earlier, later) {
            self.add_edge(earlier, later, || Edge::Preferred);
        }
    }

    fn add_edge(&mut self, earlier: usize, later: usize, edge: impl FnOnce() -> Edge) {
        if earlier != later {
            self.graph.add_edge(NodeIndex::new(earlier), NodeIndex::new(later), edge());
        }
    }

    /// Removes the preferred edges that are part of a cycle, and returns the nodes of each remaining cycle.
    pub fn cycles(&mut self) -> Vec<Vec<usize>> {
        let components = kosaraju_scc(&self.graph);
        if components.len() == self.graph.node_count() {
            return Vec::new();
        }
        let mut component_of = vec![0; self.graph.node_count()];
        for (number, component) in components.iter().enumerate() {
            component.iter().for_each(|node| component_of[node.index()] = number);
        }
        self.graph.retain_edges(|graph, edge| {
            let inside = graph
                .edge_endpoints(edge)
                .is_some_and(|(a, b)| component_of[a.index()] == component_of[b.index()]);
            !(inside && matches!(graph[edge], Edge::Preferred))
        });
        let cycles = kosaraju_scc(&self.graph).into_iter().filter(|component| component.len() > 1);
        cycles.map(|component| component.into_iter().map(NodeIndex::index).collect()).collect()
    }

    pub fn split_candidates(&self, cycle: &[usize]) -> Vec<SplitCandidate> {
        let members: FxHashSet<_> = cycle.iter().copied().collect();
        let edges = cycle.iter().flat_map(|node| self.graph.edges(NodeIndex::new(*node)));
        let candidates = edges.filter(|edge| members.contains(&edge.target().index())).filter_map(|edge| {
            match edge.weight() {
                Edge::Through(part) => {
                    let backward =
                        self.ranks.get(edge.source().index()) > self.ranks.get(edge.target().index());
                    Some(SplitCandidate { part: (**part).clone(), backward })
                }
                Edge::Required | Edge::Preferred => None,
            }
        });
        candidates.collect()
    }

    /// Returns the parts that would force data to be destroyed earlier than necessary, unless they get their own steps.
    pub fn splits_that_delay_data_loss(&self, steps: &[Step<'_>]) -> Vec<ChangeKey> {
        let is_final = |node: NodeIndex| {
            steps.get(node.index()).is_some_and(|step| {
                step.drops_permanently()
                    || !step.destroyed().is_empty() && matches!(step, Step::CombinedAlter(_))
            })
        };
        let losses = (0..steps.len()).filter(|node| {
            self.ranks[*node].stage == Stage::DataLoss && matches!(steps[*node], Step::Drop(_))
        });
        let edges = losses
            .flat_map(|node| self.graph.edges(NodeIndex::new(node)))
            .filter(|edge| !is_final(edge.target()));
        let parts = edges
            .filter_map(|edge| if let Edge::Through(part) = edge.weight() { Some(&**part) } else { None });
        parts.filter(|(side, _)| *side == Side::Old).cloned().collect()
    }

    /// Returns the steps in topological order. Among the steps that are ready, the lowest rank goes first.
    pub fn sorted(&self) -> Vec<usize> {
        let blocks_progress = self.precedes_constructive_step();
        // Milestones have no rank, so they are taken first. A destructive step that other steps wait for goes before
        // one that nothing waits for.
        let priority = |node: NodeIndex| {
            let rank = self.ranks.get(node.index());
            Reverse((
                rank.map(|rank| {
                    let can_wait = !blocks_progress[node.index()];
                    let stage = rank.deferred.filter(|_| can_wait).unwrap_or(rank.stage);
                    (stage, stage == Stage::DataLoss && can_wait, rank)
                }),
                node,
            ))
        };
        let mut waiting_for: Vec<_> =
            self.graph.node_indices().map(|node| self.graph.edges_directed(node, Incoming).count()).collect();
        let mut ready: BinaryHeap<_> = self.graph.externals(Incoming).map(priority).collect();
        let mut order = Vec::with_capacity(self.ranks.len());
        while let Some(Reverse((rank, node))) = ready.pop() {
            order.extend(rank.map(|_| node.index()));
            for next in self.graph.neighbors_directed(node, Outgoing) {
                waiting_for[next.index()] -= 1;
                ready.extend((waiting_for[next.index()] == 0).then(|| priority(next)));
            }
        }
        order
    }

    /// Returns, for each node, whether it is or must precede a step that creates or changes something.
    fn precedes_constructive_step(&self) -> Vec<bool> {
        let is_constructive = |node: &NodeIndex| {
            self.ranks
                .get(node.index())
                .is_some_and(|rank| rank.stage < Stage::UnusedDrops && rank.deferred.is_none())
        };
        let mut found = vec![false; self.graph.node_count()];
        let mut pending: Vec<_> = self.graph.node_indices().filter(is_constructive).collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut found[node.index()], true) {
                pending.extend(self.graph.neighbors_directed(node, Incoming));
            }
        }
        found
    }
}
