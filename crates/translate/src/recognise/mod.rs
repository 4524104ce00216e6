//! What each column does, in whatever way the source has it do that.

mod enums;
mod triggers;

use ddlplan_model::{
    Column, Expression, IdentityGeneration, Item, Name, ObjectId, QualifiedName, Relation, Schema,
    SequenceDefinition, ValueType,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Portability;
use crate::expression::drawn_sequence;
use crate::options::Patterns;

#[derive(Default)]
pub(crate) struct Behaviours {
    columns: FxHashMap<ObjectId, Behaviour>,
    /// The sequences, defaults, triggers, functions and checks that only serve a column's behaviour.
    accessories: FxHashSet<ObjectId>,
}

#[derive(Default)]
pub(crate) struct Behaviour {
    pub counter: Option<Counter>,
    pub stamp: Option<Stamp>,
    /// Of an enum that the source keeps as text and a check.
    pub labels: Vec<Name>,
    /// Whether it is JSON that the source keeps as text and a check.
    pub is_json: bool,
}

pub(crate) struct Counter {
    pub generation: IdentityGeneration,
    pub start: i128,
    pub increment: i128,
    /// Whether it cycles, or ends before its type does.
    pub is_bounded: bool,
}

/// How an update of a row sets the column to the time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stamp {
    UnlessGiven,
    Always,
}

impl Counter {
    pub fn new(generation: IdentityGeneration, definition: &SequenceDefinition) -> Self {
        let SequenceDefinition { start, increment, min, max, cycle, limits, .. } = *definition;
        let ends_early = if increment > 0 { max < limits.1.min(i32::MAX.into()) } else { min > limits.0 };
        Self { generation, start, increment, is_bounded: cycle || ends_early }
    }
}

impl Behaviours {
    pub fn of(schema: &Schema, source: &dyn Portability, patterns: &Patterns) -> Self {
        let mut found = Self::default();
        for table in schema.relations().filter(|relation| relation.table().is_some()) {
            for column in &table.columns {
                found.counter(schema, source, table, column);
                if column.traits().on_update.is_some() {
                    found.edit(table, column).stamp = Some(Stamp::UnlessGiven);
                }
                if column.traits().check.as_ref().is_some_and(|check| tests_json(check, source)) {
                    found.edit(table, column).is_json = true;
                }
            }
            found.enums(schema, source, patterns, table);
        }
        found.private_sequences(schema, source);
        found.triggers(schema, source);
        found
    }

    pub fn of_column(&self, table: &Relation, column: &Column) -> &Behaviour {
        static NONE: Behaviour = Behaviour { counter: None, stamp: None, labels: Vec::new(), is_json: false };
        self.columns.get(&ObjectId::column(&table.name, &column.name)).unwrap_or(&NONE)
    }

    pub fn is_accessory(&self, item: Item<'_>) -> bool {
        self.accessories.contains(&item.id())
    }

    fn edit(&mut self, table: &Relation, column: &Column) -> &mut Behaviour {
        self.columns.entry(ObjectId::column(&table.name, &column.name)).or_default()
    }

    fn counter(&mut self, schema: &Schema, source: &dyn Portability, table: &Relation, column: &Column) {
        let counter = if let Some(numbering) = &column.traits().numbering {
            Counter::new(numbering.generation, &numbering.counter)
        } else if column.traits().auto_increment || source.is_implicitly_auto_numbered(table, column) {
            let start = table.storage.first_number.map_or(1, i128::from);
            Counter { generation: IdentityGeneration::ByDefault, start, increment: 1, is_bounded: false }
        } else if let Some(identity) = &column.identity
            && let Some(sequence) = schema.sequence(&identity.sequence)
        {
            self.accessories.insert(Item::Sequence(sequence).id());
            Counter::new(identity.generation, &sequence.definition)
        } else {
            return;
        };
        self.edit(table, column).counter = Some(counter);
    }

    /// A sequence is a column's counter if nothing uses it but that column's default, and those of its heirs.
    fn private_sequences(&mut self, schema: &Schema, source: &dyn Portability) {
        let mut drawers = FxHashMap::<&QualifiedName, Vec<_>>::default();
        for table in schema.relations() {
            for column in table.columns.iter().filter(|own| schema.parent_column(table, &own.name).is_none())
            {
                if let Some(default) = &column.default
                    && let Some(sequence) = drawn_sequence(default, schema, source)
                {
                    drawers.entry(&sequence.name).or_default().push((sequence, table, column, default));
                }
            }
        }
        let is_whole =
            |value: ValueType| value.is_number() && value.fraction().is_none_or(|digits| digits == 0);
        let is_other_use = |user: &Item<'_>| match user {
            Item::Default(.., default) => drawn_sequence(default, schema, source).is_none(),
            other => !matches!(other, Item::SequenceOwner(..)),
        };
        for all in drawers.values() {
            if let [(sequence, table, column, default)] = all[..]
                && source.portable_type(&schema.underlying_type(&column.data_type)).is_some_and(is_whole)
                && !schema.dependents(&Item::Sequence(sequence).id()).iter().any(is_other_use)
            {
                self.edit(table, column).counter =
                    Some(Counter::new(IdentityGeneration::ByDefault, &sequence.definition));
                self.accessories
                    .extend([Item::Sequence(sequence).id(), Item::Default(table, column, default).id()]);
            }
        }
    }
}

/// Whether all that `check` does is to call `json_valid` on one name.
fn tests_json(check: &Expression, source: &dyn Portability) -> bool {
    matches!(&triggers::words(check.text(), source)[..], [function, _] if function.eq_ignore_ascii_case("json_valid"))
}
