//! Changing sequences.

use ddlplan_model::{Pair, Sequence, SequenceOwner, string_literal};
use ddlplan_render::{Clauses, Statements, Writer};

use super::relation::set_persistence;

pub fn owned_by(writer: &Writer<'_>, sequence: &Sequence, owner: Option<&SequenceOwner>) -> String {
    let column =
        owner.map(|owner| format!("{}.{}", writer.qualified(&owner.table), writer.name(&owner.column)));
    format!(
        "ALTER SEQUENCE {} OWNED BY {}",
        writer.qualified(&sequence.name),
        column.as_deref().unwrap_or("NONE")
    )
}

pub fn alter(writer: &Writer<'_>, sequences: Pair<&Sequence>) -> Statements {
    let Pair { old, new } = sequences.map(|sequence| &sequence.definition);
    let name = writer.qualified(&sequences.new.name);
    let mut retyped = old.clone();
    retyped.retype(new.data_type.clone(), new.limits);

    // The server rejects bounds that exclude the current value. A sequence that has not reached the new range is
    // advanced to its start. One that is already past the range is left to fail, so that the user notices.
    let has_room = (old.min..=old.max).contains(&new.start);
    let short_of_range = match (new.increment > 0, new.min > retyped.min, new.max < retyped.max) {
        (true, true, _) => Some(format!("< {}", new.min)),
        (false, _, true) => Some(format!("> {}", new.max)),
        _ => None,
    };
    let advance = short_of_range.as_ref().filter(|_| has_room).map(|test| {
        format!(
            "SELECT setval({}, {}, false) FROM {name} WHERE last_value {test}",
            string_literal(&name),
            new.start
        )
    });
    let options = Clauses::default()
        .maybe((old.data_type != new.data_type).then(|| format!("AS {}", writer.data_type(&new.data_type))))
        .then(writer.changed_sequence_options(Pair::new(&retyped, new)))
        .when(short_of_range.is_some() && !has_room, "RESTART")
        .end();
    let persistence = sequences
        .differs(|sequence| sequence.persistence)
        .then(|| set_persistence(sequences.new.persistence).to_owned());
    let actions = [options]
        .into_iter()
        .filter(|options| !options.is_empty())
        .chain(persistence.filter(|_| !follows_table(writer, sequences.new)));
    advance.into_iter().chain(actions.map(|action| format!("ALTER SEQUENCE {name} {action}"))).collect()
}

/// Returns whether changing the owning table's persistence already gives the sequence the desired persistence.
fn follows_table(writer: &Writer<'_>, sequence: &Sequence) -> bool {
    let Some(owner) = &sequence.owner else { return false };
    let tables = writer.schemas.map(|schema| Some(schema.relation(&owner.table)?.table()?.persistence));
    tables.old.is_some() && tables.old != tables.new && tables.new == Some(sequence.persistence)
}
