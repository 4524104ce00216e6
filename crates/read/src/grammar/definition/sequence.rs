//! The options of sequences and identity columns.

use ddlplan_model::{DataType, Name, Persistence, SequenceDefinition};

use crate::{Cursor, Result};

/// The sequence options that one statement specifies.
#[derive(Default)]
pub struct SequenceOptions {
    /// The name of an identity column's sequence.
    pub name: Option<Name>,
    pub data_type: Option<DataType>,
    pub persistence: Option<Persistence>,
    pub start: Option<i128>,
    pub increment: Option<i128>,
    pub min: Option<Limit>,
    pub max: Option<Limit>,
    pub cache: Option<i128>,
    pub cycle: Option<bool>,
}

/// A stated `MINVALUE` or `MAXVALUE`.
#[derive(Clone, Copy)]
pub enum Limit {
    /// `NO MINVALUE` or `NO MAXVALUE`, which selects the engine's default.
    Default,
    At(i128),
}

#[derive(Clone, Copy)]
pub enum SequenceOption {
    Start,
    Increment,
    MinValue,
    NoMinValue,
    MaxValue,
    NoMaxValue,
    Cache,
    /// Holds the cache size that the engine stores for a sequence without a cache.
    NoCache(i128),
    Cycle,
    NoCycle,
    Restart,
}

/// The spellings of sequence options that a dialect has besides the standard ones.
pub struct SequenceSyntax {
    pub synonyms: &'static [(&'static str, SequenceOption)],
    /// The words that may stand between any option and its number, such as `=`.
    pub connectives: &'static [&'static str],
}

const KEYWORDS: &[(&str, SequenceOption)] = &[
    ("START WITH", SequenceOption::Start),
    ("START", SequenceOption::Start),
    ("INCREMENT BY", SequenceOption::Increment),
    ("INCREMENT", SequenceOption::Increment),
    ("MINVALUE", SequenceOption::MinValue),
    ("NO MINVALUE", SequenceOption::NoMinValue),
    ("MAXVALUE", SequenceOption::MaxValue),
    ("NO MAXVALUE", SequenceOption::NoMaxValue),
    ("CACHE", SequenceOption::Cache),
    ("CYCLE", SequenceOption::Cycle),
    ("NO CYCLE", SequenceOption::NoCycle),
    ("RESTART WITH", SequenceOption::Restart),
    ("RESTART", SequenceOption::Restart),
];

impl SequenceSyntax {
    pub const STANDARD: Self = Self { synonyms: &[], connectives: &[] };
}

impl Limit {
    /// Returns the stated number, or `None` for the engine's default.
    pub fn value(self) -> Option<i128> {
        match self {
            Self::Default => None,
            Self::At(value) => Some(value),
        }
    }
}

impl SequenceOptions {
    /// Parses one option, and returns whether one was next.
    pub fn parse_one(&mut self, cursor: &mut Cursor<'_>, syntax: &SequenceSyntax) -> Result<bool> {
        let Some(option) = cursor.choose(KEYWORDS).or_else(|| cursor.choose(syntax.synonyms)) else {
            return Ok(false);
        };
        let mut number = || {
            cursor.eat_any(syntax.connectives);
            cursor.numeric()
        };
        match option {
            SequenceOption::Start => self.start = Some(number()?),
            SequenceOption::Increment => self.increment = Some(number()?),
            SequenceOption::MinValue => self.min = Some(Limit::At(number()?)),
            SequenceOption::NoMinValue => self.min = Some(Limit::Default),
            SequenceOption::MaxValue => self.max = Some(Limit::At(number()?)),
            SequenceOption::NoMaxValue => self.max = Some(Limit::Default),
            SequenceOption::Cache => self.cache = Some(number()?),
            SequenceOption::NoCache(size) => self.cache = Some(size),
            SequenceOption::Cycle => self.cycle = Some(true),
            SequenceOption::NoCycle => self.cycle = Some(false),
            // The number is optional, and the current value of a sequence is data rather than schema.
            SequenceOption::Restart => drop(number()),
        }
        Ok(true)
    }

    /// Returns a new sequence with these options. `defaults` gives its type and its cache size.
    pub fn define(&self, defaults: SequenceDefinition) -> SequenceDefinition {
        let mut sequence = SequenceDefinition { increment: self.increment.unwrap_or(1), ..defaults };
        (sequence.min, sequence.max) = (sequence.default_min(), sequence.default_max());
        self.alter(&mut sequence);
        sequence.start = self.start.unwrap_or_else(|| sequence.default_start());
        sequence
    }

    /// Applies the stated numbers to an existing sequence.
    pub fn alter(&self, sequence: &mut SequenceDefinition) {
        self.alter_with(sequence, |sequence| (sequence.default_min(), sequence.default_max()));
    }

    /// Applies the stated numbers in a dialect that has its own rule for the default minimum and maximum.
    pub fn alter_with(
        &self,
        sequence: &mut SequenceDefinition,
        default_limits: impl FnOnce(&SequenceDefinition) -> (i128, i128),
    ) {
        sequence.increment = self.increment.unwrap_or(sequence.increment);
        let (min, max) = default_limits(sequence);
        sequence.min = self.min.map_or(sequence.min, |limit| limit.value().unwrap_or(min));
        sequence.max = self.max.map_or(sequence.max, |limit| limit.value().unwrap_or(max));
        sequence.start = self.start.unwrap_or(sequence.start);
        sequence.cache = self.cache.unwrap_or(sequence.cache);
        sequence.cycle = self.cycle.unwrap_or(sequence.cycle);
    }
}
