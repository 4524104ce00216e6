//! Recognises each column's behaviour, such as auto-numbering, however the source implements it.

mod enums;
mod triggers;

use ddlplan_model::{
    Column, Expression, IdentityGeneration, Item, Name, ObjectId, QualifiedName, Relation, Schema,
    SequenceDefinition, ValueType,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Portability;
use crate::expression::next_value_sequence;
use crate::options::Patterns;

#[derive(Default)]
pub(crate) struct Behaviours {
    columns: FxHashMap<ObjectId, Behaviour>,
    /// The sequences, defaults, triggers, functions and checks that exist only to implement a column's behaviour.
    supporting_objects: FxHashSet<ObjectId>,
}

#[derive(Default)]
pub(crate) struct Behaviour {
    pub counter: Option<Counter>,
    pub auto_timestamp: Option<AutoTimestamp>,
    /// The labels of an enum that the source stores as text with a check.
    pub labels: Vec<Name>,
    /// Whether the column is JSON that the source stores as text with a check.
    pub is_json: bool,
}

pub(crate) struct Counter {
    pub generation: IdentityGeneration,
    pub start: i128,
    pub increment: i128,
    /// Whether the counter cycles, or has a limit within the range of its type.
    pub is_bounded: bool,
}

/// When an update of a row sets the column to the current time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum AutoTimestamp {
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
                    found.edit(table, column).auto_timestamp = Some(AutoTimestamp::UnlessGiven);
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
        static NONE: Behaviour =
            Behaviour { counter: None, auto_timestamp: None, labels: Vec::new(), is_json: false };
        self.columns.get(&ObjectId::column(&table.name, &column.name)).unwrap_or(&NONE)
    }

    pub fn is_supporting_object(&self, item: Item<'_>) -> bool {
        self.supporting_objects.contains(&item.id())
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
            self.supporting_objects.insert(Item::Sequence(sequence).id());
            Counter::new(identity.generation, &sequence.definition)
        } else {
            return;
        };
        self.edit(table, column).counter = Some(counter);
    }

    /// Treats a sequence as a column's counter if only that column's default uses it, including in child tables.
    fn private_sequences(&mut self, schema: &Schema, source: &dyn Portability) {
        let mut defaults_by_sequence = FxHashMap::<&QualifiedName, Vec<_>>::default();
        for table in schema.relations() {
            for column in
                table.columns.iter().filter(|column| schema.parent_column(table, &column.name).is_none())
            {
                if let Some(default) = &column.default
                    && let Some(sequence) = next_value_sequence(default, schema, source)
                {
                    defaults_by_sequence
                        .entry(&sequence.name)
                        .or_default()
                        .push((sequence, table, column, default));
                }
            }
        }
        let is_whole =
            |value: ValueType| value.is_number() && value.fraction().is_none_or(|digits| digits == 0);
        let is_other_use = |user: &Item<'_>| match user {
            Item::Default(.., default) => next_value_sequence(default, schema, source).is_none(),
            other => !matches!(other, Item::SequenceOwner(..)),
        };
        for all in defaults_by_sequence.values() {
            if let [(sequence, table, column, default)] = all[..]
                && source.portable_type(&schema.underlying_type(&column.data_type)).is_some_and(is_whole)
                && !schema.dependents(&Item::Sequence(sequence).id()).iter().any(is_other_use)
            {
                self.edit(table, column).counter =
                    Some(Counter::new(IdentityGeneration::ByDefault, &sequence.definition));
                self.supporting_objects
                    .extend([Item::Sequence(sequence).id(), Item::Default(table, column, default).id()]);
            }
        }
    }
}

/// Returns whether `check` is just a call of `json_valid` on one name.
fn tests_json(check: &Expression, source: &dyn Portability) -> bool {
    matches!(&triggers::words(check.text(), source)[..], [function, _] if function.eq_ignore_ascii_case("json_valid"))
}
