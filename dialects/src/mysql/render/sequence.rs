//! MariaDB's sequences.

use ddlplan_model::{Pair, Sequence, SequenceDefinition};
use ddlplan_render::{Clauses, Statements, Writer};

use crate::mysql::read::DEFAULT_CACHE;
use crate::mysql::types::string;

pub fn create(writer: &Writer<'_>, sequence: &Sequence) -> String {
    let definition = &sequence.definition;
    let (start, min, max) = (definition.default_start(), definition.default_min(), definition.default_max());
    let defaults = SequenceDefinition {
        start,
        min,
        max,
        increment: 1,
        cache: DEFAULT_CACHE,
        cycle: false,
        ..definition.clone()
    };
    statement(writer, "CREATE", sequence, &defaults)
}

pub fn alter(writer: &Writer<'_>, sequences: Pair<&Sequence>) -> String {
    statement(writer, "ALTER", sequences.new, &sequences.old.definition)
}

fn statement(writer: &Writer<'_>, verb: &str, sequence: &Sequence, from: &SequenceDefinition) -> String {
    let options = writer.changed_sequence_options(Pair::new(from, &sequence.definition));
    Clauses::new(format!("{verb} SEQUENCE {}", writer.qualified(&sequence.name))).then(options).end()
}

/// Makes `sequence` continue from the next value of `source`. This needs dynamic SQL, because `SETVAL` accepts only
/// constants.
pub fn sync_counter(writer: &Writer<'_>, source: &Sequence, sequence: &Sequence) -> Statements {
    let opening = string(&format!("DO SETVAL({}, ", writer.qualified(&sequence.name)));
    vec![
        format!("SET @ddlplan_next = NEXTVAL({})", writer.qualified(&source.name)),
        format!("EXECUTE IMMEDIATE CONCAT({opening}, @ddlplan_next, ', 0)')"),
    ]
}
