//! Recognises a trigger as a supporting object if it matches one of the dialect's templates for its table.

use ddlplan_model::{
    Column, Event, IdentityGeneration, Item, Name, Named, Object, ObjectId, Relation, RelationBody, Routine,
    RoutineBody, Schema, Sequence, Table, Trigger, TriggerAction, ValueType,
};
use ddlplan_read::{Cursor, Statement};
use rustc_hash::FxHashMap;

use super::{AutoTimestamp, Behaviours, Counter};
use crate::Portability;
use crate::script::file;
use crate::template::Template;
use crate::write::TriggerPlaceholders;

/// A trigger of the source that is being compared with the templates.
struct Candidate<'a> {
    schema: &'a Schema,
    source: &'a dyn Portability,
    table: &'a Relation,
    trigger: &'a Named<Trigger>,
    code: Vec<Name>,
}

impl Behaviours {
    pub(super) fn triggers(&mut self, schema: &Schema, source: &dyn Portability) {
        let portable = source.portable();
        if portable.on_update.trigger.given().or(portable.numbering.trigger.given()).is_none() {
            return;
        }
        let mut numberings = Vec::new();
        // For each function and sequence, count the triggers that use it, other than those that set a timestamp.
        let mut users = FxHashMap::<ObjectId, usize>::default();
        for table in schema.relations() {
            for trigger in &table.triggers {
                let code = code(&trigger.definition, schema, source);
                let candidate = Candidate { schema, source, table, trigger, code };
                let (id, auto_timestamp) =
                    (Item::Trigger(table, trigger).id(), candidate.as_auto_timestamp());
                let used = function(&trigger.definition, schema).map(Routine::id).into_iter();
                for used in used.chain(candidate.sequences().map(|sequence| Item::Sequence(sequence).id())) {
                    *users.entry(used).or_default() += usize::from(auto_timestamp.is_none());
                }
                if let Some((column, auto_timestamp)) = auto_timestamp {
                    self.edit(table, column).auto_timestamp = Some(auto_timestamp);
                    self.supporting_objects.insert(id);
                } else if let Some((column, sequence)) = candidate.as_numbering() {
                    numberings.push((table, column, sequence, id));
                }
            }
        }
        for (table, column, sequence, trigger) in numberings {
            let id = Item::Sequence(sequence).id();
            let is_other_user = |user: &Item<'_>| user.id() != trigger;
            if users.get(&id) == Some(&1) && !schema.dependents(&id).iter().any(is_other_user) {
                self.edit(table, column).counter =
                    Some(Counter::new(IdentityGeneration::ByDefault, &sequence.definition));
                self.supporting_objects.extend([id, trigger]);
            }
        }
        users.retain(|id, others| matches!(id, ObjectId::Routine(..)) && *others == 0);
        self.supporting_objects.extend(users.into_keys());
    }
}

impl<'a> Candidate<'a> {
    fn as_auto_timestamp(&self) -> Option<(&'a Column, AutoTimestamp)> {
        let forms = &self.source.portable().on_update;
        let usual = forms.trigger.given().filter(|_| self.trigger.definition.events == [Event::Update])?;
        let overwriting = (forms.overwriting_functions.iter().map(|function| [function, usual]))
            .chain(forms.overwriting_triggers.iter().map(|trigger| [&forms.function, trigger]));
        let mut all = vec![([&forms.function, usual], AutoTimestamp::UnlessGiven)];
        all.extend(overwriting.map(|statements| (statements, AutoTimestamp::Always)));
        self.columns(|value| matches!(value, ValueType::Timestamp { .. })).find_map(|column| {
            let (_, auto_timestamp) =
                all.iter().find(|(statements, _)| self.is_written_by(statements, column, None))?;
            Some((column, *auto_timestamp))
        })
    }

    fn as_numbering(&self) -> Option<(&'a Column, &'a Sequence)> {
        let (forms, sequence) = (&self.source.portable().numbering, self.sequences().next()?);
        let column = self.columns(ValueType::is_number).find(|column| {
            let mut all = forms.trigger.given().into_iter().chain(&forms.variants);
            all.any(|trigger| self.is_written_by(&[trigger], column, Some(sequence)))
        });
        Some((column?, sequence))
    }

    /// Returns the columns that the trigger's code mentions and whose type `is_wanted` accepts.
    fn columns(&self, is_wanted: fn(ValueType) -> bool) -> impl Iterator<Item = &'a Column> {
        self.table.columns.iter().filter(move |column| {
            self.code.iter().any(|word| word.eq_ignore_ascii_case(&column.name))
                && self
                    .source
                    .portable_type(&self.schema.underlying_type(&column.data_type))
                    .is_some_and(is_wanted)
        })
    }

    fn sequences(&self) -> impl Iterator<Item = &'a Sequence> {
        self.code.iter().filter_map(|word| self.schema.sequence(&self.table.name.sibling(word.clone())))
    }

    /// Returns whether `statements` create this trigger, by applying them to a schema that holds only the table.
    fn is_written_by(&self, statements: &[&Template], column: &Column, sequence: Option<&Sequence>) -> bool {
        let (names, portable) = (self.source.names(), self.source.portable());
        let listed = &self.trigger.definition.update_of;
        let is_other_timestamp = |other: &Column| {
            other.name != column.name
                && !listed.is_empty()
                && !listed.contains(&other.name)
                && matches!(self.source.portable_type(&other.data_type), Some(ValueType::Timestamp { .. }))
        };
        let spell =
            |other: &Column| (!is_other_timestamp(other)).then(|| names.quote(&other.name).into_owned());
        let placeholders = TriggerPlaceholders {
            name: names.quote(&self.trigger.name).into_owned(),
            qualified_name: names.quote_qualified(&self.table.name.sibling(self.trigger.name.clone())),
            table: names.quote_qualified(&self.table.name),
            sequence: sequence.map(|sequence| names.quote_qualified(&sequence.name)).unwrap_or_default(),
            ..TriggerPlaceholders::of_columns(self.table, column, portable, spell)
        };
        let files: Vec<_> = statements
            .iter()
            .filter_map(|template| template.given())
            .map(|sql| file(&placeholders.fill(sql)))
            .collect();
        let Ok(reading) = ddlplan_read::read_onto(&self.scratch_schema(sequence), &files, self.source) else {
            return false;
        };
        let written = reading.schema.relation(&self.table.name).and_then(|table| table.triggers.first());
        written.is_some_and(|written| {
            let (ours, theirs) = (&written.definition, &self.trigger.definition);
            let condition =
                |trigger: &Trigger| trigger.condition.as_ref().map(|text| words(text.text(), self.source));
            let firing_settings = |trigger: &Trigger| {
                let mut columns: Vec<_> = trigger.update_of.iter().map(Name::lowercase).collect();
                columns.sort();
                (
                    trigger.timing,
                    trigger.events.clone(),
                    trigger.level,
                    trigger.firing,
                    trigger.constraint.clone(),
                    columns,
                )
            };
            firing_settings(ours) == firing_settings(theirs)
                && same(&condition(ours).unwrap_or_default(), &condition(theirs).unwrap_or_default())
                && same(&code(ours, &reading.schema, self.source), &self.code)
        })
    }

    fn scratch_schema(&self, sequence: Option<&Sequence>) -> Schema {
        let mut scratch_schema = self.source.empty_schema();
        let namespace = self.table.name.namespace.clone().map(ObjectId::Namespace);
        let bare = |column: &Column| Column::new(column.name.clone(), column.data_type.clone());
        let table = Relation {
            columns: self.table.columns.iter().map(bare).collect(),
            ..Relation::new(
                self.table.name.clone(),
                RelationBody::Table(Table::default()),
                Default::default(),
            )
        };
        (namespace.and_then(|id| self.schema.object(&id).cloned()).into_iter())
            .chain([Object::Relation(table)])
            .chain(sequence.cloned().map(Object::Sequence))
            .for_each(|object| scratch_schema.insert(object));
        scratch_schema
    }
}

fn function<'s>(trigger: &Trigger, schema: &'s Schema) -> Option<&'s Routine> {
    let TriggerAction::Call { function, .. } = &trigger.action else { return None };
    schema.overloads(function).find(|routine| routine.accepts(0))
}

/// Returns the words of the trigger's body, or of the function that it calls.
fn code(trigger: &Trigger, schema: &Schema, source: &dyn Portability) -> Vec<Name> {
    match (trigger.body(), function(trigger, schema).map(|routine| &routine.definition.body)) {
        (Some(program), _) => words(program.code.text(), source),
        (None, Some(RoutineBody::Source { text, .. })) => words(text, source),
        _ => Vec::new(),
    }
}

/// Splits `text` into words, dropping parentheses and semicolons, and normalising `:=` and names for the current time.
pub(super) fn words(text: &str, source: &dyn Portability) -> Vec<Name> {
    let Some(statement) = Statement::whole(text, source.lexicon()) else { return Vec::new() };
    let (mut cursor, mut words) = (Cursor::new(&statement, source), Vec::new());
    while !cursor.at_end() {
        let word = cursor.label().unwrap_or_else(|_| Name::new(cursor.advance()));
        match word.as_str() {
            "(" | ")" | ";" => {}
            ":=" => words.push("=".into()),
            _ if source.portable().is_clock(&word) => words.push("current_timestamp".into()),
            _ => words.push(word),
        }
    }
    words
}

fn same(a: &[Name], b: &[Name]) -> bool {
    a.iter().map(Name::lowercase).eq(b.iter().map(Name::lowercase))
}
