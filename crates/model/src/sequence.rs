//! Sequences, standalone or owned by a column.

use crate::{DataType, Meta, Name, Persistence, QualifiedName};

#[derive(Clone, Debug, PartialEq)]
pub struct Sequence {
    pub name: QualifiedName,
    pub definition: SequenceDefinition,
    pub persistence: Persistence,
    pub owner: Option<SequenceOwner>,
    pub meta: Meta,
}

/// The options of a sequence. All are filled in, so that an omitted default equals an explicit one.
#[derive(Clone, Debug, PartialEq)]
pub struct SequenceDefinition {
    pub data_type: DataType,
    /// The least and the greatest value of `data_type`.
    pub limits: (i128, i128),
    pub start: i128,
    pub increment: i128,
    pub min: i128,
    pub max: i128,
    pub cache: i128,
    pub cycle: bool,
}

impl SequenceDefinition {
    pub fn new(data_type: DataType, limits: (i128, i128)) -> Self {
        Self { data_type, limits, start: 1, increment: 1, min: 1, max: limits.1, cache: 1, cycle: false }
    }

    pub fn default_min(&self) -> i128 {
        if self.increment > 0 { 1 } else { self.limits.0 }
    }

    pub fn default_max(&self) -> i128 {
        if self.increment > 0 { self.limits.1 } else { -1 }
    }

    pub fn default_start(&self) -> i128 {
        if self.increment > 0 { self.min } else { self.max }
    }

    /// Changes the type. A bound that was the old type's limit becomes the new type's.
    pub fn retype(&mut self, data_type: DataType, limits: (i128, i128)) {
        if self.min == self.limits.0 {
            self.min = limits.0;
        }
        if self.max == self.limits.1 {
            self.max = limits.1;
        }
        self.data_type = data_type;
        self.limits = limits;
    }
}

/// The column that a sequence is dropped with.
#[derive(Clone, Debug, PartialEq)]
pub struct SequenceOwner {
    pub table: QualifiedName,
    pub column: Name,
    pub ownership: SequenceOwnership,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SequenceOwnership {
    OwnedBy,
    /// The sequence backs the column's identity, and is created and dropped with it.
    Identity,
}

impl Sequence {
    pub fn is_identity(&self) -> bool {
        self.owner.as_ref().is_some_and(|owner| owner.ownership == SequenceOwnership::Identity)
    }
}
