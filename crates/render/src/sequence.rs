//! Sequences.

use ddlplan_model::{Pair, Persistence, Sequence, SequenceDefinition};

use crate::{Clauses, Writer};

impl Writer<'_> {
    pub(crate) fn create_sequence(&self, sequence: &Sequence) -> String {
        let definition = &sequence.definition;
        Clauses::new("CREATE")
            .when(sequence.persistence == Persistence::Unlogged, "UNLOGGED")
            .then(format!("SEQUENCE {}", self.qualified(&sequence.name)))
            .maybe(
                (definition.limits.1 != i64::MAX.into())
                    .then(|| format!("AS {}", self.data_type(&definition.data_type))),
            )
            .then(self.sequence_options(definition))
            .end()
    }

    /// Returns the options that differ from their defaults, except the type.
    pub(crate) fn sequence_options(&self, definition: &SequenceDefinition) -> Clauses {
        let (start, min, max) =
            (definition.default_start(), definition.default_min(), definition.default_max());
        let defaults = SequenceDefinition {
            start,
            min,
            max,
            increment: 1,
            cache: 1,
            cycle: false,
            ..definition.clone()
        };
        self.changed_sequence_options(Pair::new(&defaults, definition))
    }

    /// Returns the options that differ between two definitions, except the type.
    pub fn changed_sequence_options(&self, definitions: Pair<&SequenceDefinition>) -> Clauses {
        let option = |keyword: &str, value: fn(&SequenceDefinition) -> i128| {
            definitions.differs(value).then(|| format!("{keyword} {}", value(definitions.new)))
        };
        Clauses::default()
            .maybe(option("START WITH", |definition| definition.start))
            .maybe(option("INCREMENT BY", |definition| definition.increment))
            .maybe(option("MINVALUE", |definition| definition.min))
            .maybe(option("MAXVALUE", |definition| definition.max))
            .maybe(option("CACHE", |definition| definition.cache))
            .when(
                definitions.differs(|definition| definition.cycle),
                if definitions.new.cycle { "CYCLE" } else { self.dialect.no_cycle() },
            )
    }
}
