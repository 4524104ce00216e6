//! Writes the definition of each changed object, before and after a plan, for a review.

use ddlplan_dialects::Engine;
use ddlplan_model::{Bundle, Item, ObjectId, Pair, Schema, Sequence, Step};
use ddlplan_plan::Owners;
use ddlplan_render::Writer;
use ddlplan_review::report::ObjectChange;

/// Returns the objects whose definitions differ. One that is dropped and recreated unchanged is left out.
pub(crate) fn changes(
    engine: &dyn Engine,
    schemas: Pair<&Schema>,
    touched: &[Pair<Option<ObjectId>>],
    owners: Owners,
) -> Vec<ObjectChange> {
    let empty = engine.empty_schema();
    let change = |ids: &Pair<Option<ObjectId>>| {
        let items = Pair::new((schemas.old, &ids.old), (schemas.new, &ids.new)).map(|(schema, id)| {
            let item = schema.item(id.as_ref()?)?;
            // An implied sequence is already covered by its column's definition.
            (!matches!(item, Item::Sequence(sequence) if is_implied(engine, schema, sequence)))
                .then_some((schema, item))
        });
        let definitions = items.map(|side| {
            side.map(|(schema, item)| {
                let writer = Writer::new(engine, Pair::new(&empty, schema));
                definition(
                    engine,
                    &if owners == Owners::Manage { writer.setting_owners() } else { writer },
                    item,
                )
            })
        });
        let (_, item) = items.new.or(items.old).filter(|_| definitions.old != definitions.new)?;
        let former_name =
            items.old.map(|(_, old)| old.id()).filter(|old| *old != item.id()).map(|old| old.to_string());
        Some(ObjectChange { object: item.target(), former_name, definitions })
    };
    let mut changes: Vec<_> = touched.iter().filter_map(change).collect();
    changes.sort_by(|a, b| a.object.id.cmp(&b.object.id));
    changes
}

fn definition(engine: &dyn Engine, writer: &Writer<'_>, head: Item<'_>) -> String {
    let schemas = writer.schemas;
    let mut parts = head.flatten().split_off(1);
    if let Item::Relation(table) = head {
        let sequences = schemas
            .new
            .owned_sequences(&table.name)
            .filter(|sequence| is_implied(engine, schemas.new, sequence));
        parts.extend(sequences.flat_map(|sequence| Item::Sequence(sequence).flatten()));
    }
    parts.retain(|part| !matches!(part, Item::Label(..) | Item::IndexAttachment(..)));
    let statements = writer
        .step(&Step::Create(Bundle { parts, ..Bundle::of(head) }))
        .unwrap_or_else(|error| vec![format!("-- {}", error.message())]);
    statements.into_iter().map(|statement| statement + ";\n").collect()
}

fn is_implied(engine: &dyn Engine, schema: &Schema, sequence: &Sequence) -> bool {
    let owner = || {
        let table = schema.relation(&sequence.owner.as_ref()?.table)?;
        Some((table, table.column(&sequence.owner.as_ref()?.column)?))
    };
    sequence.is_identity()
        || owner().is_some_and(|(table, column)| engine.implies_sequence(table, column, sequence))
}
