//! Code that several dialects share and that no stage needs.

pub mod clauses;
pub mod effects;
pub mod layers;
pub mod objects;
pub mod plain_grammar;
pub mod positions;
pub mod scripts;
