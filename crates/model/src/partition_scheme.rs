//! Partitions that are a detail of how one table is stored, rather than tables of their own.

use crate::{Incidental, Key, Name, Options};

#[derive(Clone, Debug, PartialEq)]
pub struct PartitionScheme {
    pub split: Split,
    /// How each partition is subpartitioned.
    pub subsplit: Option<Split>,
    /// The listed partitions. The list is empty if the engine generates them.
    pub partitions: Vec<Partition>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Split {
    pub method: SplitMethod,
    pub keys: Vec<Key>,
    /// The number of partitions that the engine generates, if they are not listed.
    pub count: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SplitMethod {
    Range,
    RangeOfColumns,
    List,
    ListOfColumns,
    Hash,
    LinearHash,
    Key,
    LinearKey,
    /// Separates historical rows from current ones. The clause says when a new partition begins.
    SystemTime(Clause),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Partition {
    pub name: Name,
    /// The bound that selects the partition's rows, or `None` for a hash partition.
    pub bound: Option<Clause>,
    pub options: Options,
    pub subpartitions: Vec<Partition>,
}

/// SQL that refers to nothing in the schema.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    pub normal: String,
    pub text: Incidental<String>,
}

impl Clause {
    /// The normal form of a bound above every value.
    pub const UNBOUNDED: &str = "MAXVALUE";
}

impl PartitionScheme {
    pub fn keys(&self) -> impl Iterator<Item = &Key> {
        self.split.keys.iter().chain(self.subsplit.iter().flat_map(|split| &split.keys))
    }
}
