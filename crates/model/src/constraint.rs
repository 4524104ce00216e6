//! Checks and foreign keys. Constraints that an index enforces are [`Index`](crate::Index)es.

use crate::{Expression, Meta, Name, Options, QualifiedName};

/// A part of a relation or domain that has a name of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Named<T> {
    pub name: Name,
    pub definition: T,
    pub meta: Meta,
}

/// Whether a constraint is enforced, and whether existing rows have been validated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Validity {
    #[default]
    Valid,
    /// The constraint is enforced for new rows, but existing rows were never checked.
    NotValid,
    NotEnforced,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Deferral {
    #[default]
    NotDeferrable,
    InitiallyImmediate,
    InitiallyDeferred,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Check {
    pub condition: Expression,
    pub inheritable: bool,
    pub validity: Validity,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ForeignKey {
    pub columns: Vec<Name>,
    pub table: QualifiedName,
    /// The referenced columns. The list is empty only if the key refers to the primary key of a table outside the
    /// schema.
    pub referenced: Vec<Name>,
    /// Whether the last column is a period that must be covered rather than matched.
    pub temporal: bool,
    pub matching: Matching,
    pub on_update: ReferentialAction,
    pub on_delete: ReferentialAction,
    pub deferral: Deferral,
    pub validity: Validity,
    /// Engine-specific clauses.
    pub options: Options,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Matching {
    #[default]
    Simple,
    Full,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum ReferentialAction {
    #[default]
    NoAction,
    Restrict,
    Cascade,
    /// Sets the listed columns to null, or all of the key's columns if the list is empty.
    SetNull(Vec<Name>),
    SetDefault(Vec<Name>),
}

/// What a statement does with a row that violates a constraint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnConflict {
    Rollback,
    Abort,
    Fail,
    Ignore,
    Replace,
}

impl OnConflict {
    pub const ALL: [Self; 5] = [Self::Rollback, Self::Abort, Self::Fail, Self::Ignore, Self::Replace];

    pub fn keyword(self) -> &'static str {
        match self {
            Self::Rollback => "ROLLBACK",
            Self::Abort => "ABORT",
            Self::Fail => "FAIL",
            Self::Ignore => "IGNORE",
            Self::Replace => "REPLACE",
        }
    }
}
