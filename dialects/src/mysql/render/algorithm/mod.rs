//! The cheapest algorithm with which InnoDB can run an `ALTER TABLE`, and the lock that it takes.

mod column;
mod table;

use ddlplan_model::{
    Blocked, CombinedAlter, Impact, IndexKind, Lock, ObjectId, Pair, Relation, Schema, Step, Work,
};

use crate::mysql::render::changes::Changes;
use crate::mysql::{Feature, MySql};

/// The cost of a change. A statement with several changes has the worst value of each field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cost {
    work: Work,
    is_instant: bool,
    blocks_writes: bool,
    /// Whether the cost is known for sure. If not, it is the worst case, and the server chooses the algorithm.
    is_certain: bool,
}

const INSTANT: Cost = Cost { work: Work::Catalog, is_instant: true, blocks_writes: false, is_certain: true };
const IN_PLACE: Cost = Cost { is_instant: false, ..INSTANT };
const INDEXING: Cost = Cost { work: Work::IndexBuild, ..IN_PLACE };
const REBUILD: Cost = Cost { work: Work::Rewrite, ..IN_PLACE };
const COPY: Cost = Cost { work: Work::Copy, blocks_writes: true, ..IN_PLACE };
const COPY_AT_WORST: Cost = Cost { is_certain: false, ..COPY };

impl Cost {
    fn and(self, other: Self) -> Self {
        // Nothing is worse than a copy, so uncertainty about the other changes does not matter.
        if self == COPY || other == COPY {
            return COPY;
        }
        Self {
            work: self.work.max(other.work),
            is_instant: self.is_instant && other.is_instant,
            blocks_writes: self.blocks_writes || other.blocks_writes,
            is_certain: self.is_certain && other.is_certain,
        }
    }

    fn locked(self) -> Self {
        Self { blocks_writes: true, is_instant: false, ..self }
    }

    fn uncertain(self) -> Self {
        Self { is_certain: false, ..self }
    }
}

impl MySql {
    pub(in crate::mysql) fn impact(&self, step: &Step<'_>, schemas: Pair<&Schema>) -> Option<Impact> {
        let (table, cost) = match (step, step.target().id.top_level()) {
            (Step::CombinedAlter(combined_alter), _) => {
                (combined_alter.tables.new.name.clone(), self.cost_with_partitions(combined_alter, schemas))
            }
            (Step::Rename(_) | Step::Create(_) | Step::Drop(_), ObjectId::Relation(table)) => {
                (table, INSTANT)
            }
            _ => return None,
        };
        let lock = match cost {
            Cost { work: Work::Catalog, .. } => {
                Lock { blocks: Blocked::ReadsAndWrites, mode: "a metadata lock" }
            }
            Cost { blocks_writes: true, .. } => Lock { blocks: Blocked::Writes, mode: "LOCK=SHARED" },
            _ => Lock { blocks: Blocked::Nothing, mode: "LOCK=NONE" },
        };
        Some(Impact { table, lock, work: cost.work })
    }

    fn cost_with_partitions(&self, combined_alter: &CombinedAlter<'_>, schemas: Pair<&Schema>) -> Cost {
        let changes = Changes::of(&combined_alter.steps);
        let cost = self.cost(combined_alter.tables, &changes, schemas);
        if self.partition_change(combined_alter, &changes).is_some_and(|change| change.copies_rows()) {
            COPY
        } else {
            cost
        }
    }

    /// Returns the `ALGORITHM` and `LOCK` clauses. They make the server fail at once rather than do more work or take a
    /// stronger lock than the plan says.
    pub(super) fn algorithm_clauses(&self, cost: Cost) -> Option<String> {
        let algorithm = match cost.work {
            _ if !cost.is_certain => return None,
            Work::Catalog if cost.is_instant && self.has(Feature::InstantAlgorithm) => {
                return Some("ALGORITHM=INSTANT".to_owned());
            }
            Work::Copy if self.has(Feature::OnlineCopy) => return Some("ALGORITHM=COPY".to_owned()),
            Work::Copy => "COPY",
            Work::Catalog | Work::IndexBuild if self.has(Feature::NoCopyAlgorithm) => "NOCOPY",
            _ => "INPLACE",
        };
        Some(format!("ALGORITHM={algorithm}, LOCK={}", if cost.blocks_writes { "SHARED" } else { "NONE" }))
    }

    fn instant_with(&self, feature: Feature) -> Cost {
        if self.has(feature) { INSTANT } else { IN_PLACE }
    }
}

fn count(table: &Relation, kind: IndexKind) -> usize {
    table.indexes.iter().filter(|index| index.definition.kind == kind).count()
}
