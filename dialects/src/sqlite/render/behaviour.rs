//! `CREATE TRIGGER`.

use ddlplan_model::{Named, Relation, Trigger};
use ddlplan_render::{Clauses, Writer};

pub fn trigger(
    writer: &Writer<'_>,
    table: &Relation,
    Named { name, definition: trigger, .. }: &Named<Trigger>,
) -> String {
    Clauses::new(format!("CREATE TRIGGER {}", writer.name(name)))
        .when(!trigger.omitted_clauses.timing, trigger.timing.keyword())
        .then(writer.events(trigger, ", "))
        .then(format!("ON {}", writer.qualified(&table.name)))
        .when(!trigger.omitted_clauses.level, "FOR EACH ROW")
        .maybe(trigger.condition.as_ref().map(|condition| format!("\nWHEN {}", condition.text())))
        .maybe(trigger.body().map(|body| format!("\n{}", body.code.text())))
        .end()
}
