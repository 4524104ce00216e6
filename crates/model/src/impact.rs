//! How a step affects concurrent queries on a table.

use crate::QualifiedName;

/// The lock that a step takes on a table and the work that it does there, including on partitions and child tables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Impact {
    pub table: QualifiedName,
    pub lock: Lock,
    pub work: Work,
}

/// A table lock. A stronger lock compares greater than a weaker one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lock {
    pub blocks: Blocked,
    /// The name of the lock mode in the engine's manual.
    pub mode: &'static str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Blocked {
    Nothing,
    Writes,
    ReadsAndWrites,
}

/// The work that is done while the lock is held, ordered from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Work {
    /// Only the catalog changes, so the size of the table does not matter.
    Catalog,
    Scan,
    IndexBuild,
    Rewrite,
    Copy,
}

impl Blocked {
    pub fn name(self) -> &'static str {
        match self {
            Self::Nothing => "nothing",
            Self::Writes => "writes",
            Self::ReadsAndWrites => "reads and writes",
        }
    }
}

impl Work {
    pub fn name(self) -> &'static str {
        match self {
            Self::Catalog => "catalog",
            Self::Scan => "scan",
            Self::IndexBuild => "index-build",
            Self::Rewrite => "rewrite",
            Self::Copy => "copy",
        }
    }
}
