//! The parser of columns, constraints, indexes and sequence options, which every dialect uses.
//!
//! It produces drafts, whose names and expressions are not yet resolved, and each dialect applies those to a table by
//! its engine's rules. A dialect configures the parser through three traits, each of which extends the one before:
//! [`IndexHooks`], [`ConstraintHooks`] and [`ColumnHooks`]. Each trait has a table of the common clauses that the
//! dialect has, and hooks that parse its vendor clauses. A clause that is in neither is a syntax error.

mod column;
mod constraint;
mod elements;
mod index;
mod key;
mod reference;
mod sequence;

pub use column::{
    ColumnClauses, ColumnDraft, ColumnHooks, ColumnSyntax, Counter, Nullability, column_definition,
};
pub use constraint::{
    CheckDraft, ConstraintBody, ConstraintDraft, ConstraintHeader, ConstraintHooks, ConstraintSyntax,
    Placement, key_constraint, table_constraint,
};
pub use elements::Elements;
pub use index::{CreateIndex, IndexDraft, IndexHooks, IndexSyntax, KeyList};
pub use key::{KeyDraft, KeyOrder, KeySource, direction, key, key_list};
pub use reference::{ReferenceDraft, ReferenceOptions, ReferencingColumns, references};
pub use sequence::{Limit, SequenceOption, SequenceOptions, SequenceSyntax};
