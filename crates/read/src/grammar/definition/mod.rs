//! The one parser of sequence options.

mod sequence;

pub use sequence::{Limit, SequenceOption, SequenceOptions, SequenceSyntax};
