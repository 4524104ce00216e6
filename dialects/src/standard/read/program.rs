//! Triggers, functions and procedures. Their bodies are kept as written.

use ddlplan_model::{
    DataType, Event, GrantClass, Incidental, Kind, Meta, Name, Named, Object, OmittedClauses, Overloading,
    Parameter, ParameterMode, Program, Returns, Routine, RoutineBody, RoutineDefinition, RoutineTraits,
    Timing, Trigger, TriggerLevel,
};
use ddlplan_read::grammar::OnExisting;
use ddlplan_read::{Behavior, Cursor, ReadError, Result, WrittenName};

use super::names::local;
use super::{Condition, Reader};

const TIMINGS: &[(&str, Timing)] = &[
    ("BEFORE", Timing::Before),
    ("NO CASCADE BEFORE", Timing::Before),
    ("AFTER", Timing::After),
    ("INSTEAD OF", Timing::InsteadOf),
];
const EVENTS: &[(&str, Event)] = &[
    ("INSERT", Event::Insert),
    ("UPDATE", Event::Update),
    ("DELETE", Event::Delete),
    ("SELECT", Event::Select),
];

impl Reader<'_, '_> {
    /// Parses the rest of the statement as a body.
    fn program(&self, cursor: &mut Cursor<'_>) -> Result<Program> {
        let start = cursor.mark();
        if cursor.at_end() {
            return Err(cursor.expected("a body"));
        }
        cursor.skip_rest();
        Ok(Program { code: self.unparsed(&cursor.since(start).text), mentions: Incidental::default() })
    }

    /// Parses `CREATE TRIGGER`. The timing and events come either before the table or at the start of the body.
    pub(super) fn create_trigger(&mut self, cursor: &mut Cursor<'_>, on_existing: OnExisting) -> Result<()> {
        let (condition, written) = (Condition::parse(cursor), self.name(cursor)?);
        let mut head = cursor.clone();
        let is_table_first = cursor.is("ON")
            || (cursor.is("FOR")
                && !EVENTS.iter().any(|(event, _)| event.eq_ignore_ascii_case(cursor.text_at(1))));
        while !cursor.at_end() && !is_table_first && !cursor.is("ON") {
            cursor.advance();
        }
        cursor.advance();
        if cursor.is_any(&["DATABASE", "SCHEMA", "ALL SERVER"]) {
            return self.keep_unmodelled(cursor, "TRIGGER", &written);
        }
        let table = self.name(cursor)?;
        if is_table_first {
            head = cursor.clone();
            while !head.at_end() && !head.is("FOR") && head.clone().choose(TIMINGS).is_none() {
                head.advance();
            }
        }
        let timing = if head.eat("FOR") { None } else { Some(head.expect_choice(TIMINGS)?) };
        let (mut events, mut columns) = (Vec::new(), Vec::new());
        while events.is_empty() || head.eat_any(&["OR", ","]) {
            events.push(head.expect_choice(EVENTS)?);
            columns.extend(head.after("OF", |head| head.separated(local))?.unwrap_or_default());
        }
        events.sort();
        let level = if cursor.contains("FOR EACH ROW") { TriggerLevel::Row } else { TriggerLevel::Statement };
        let body = self.program(cursor)?;

        let table = self.table_named(&table)?;
        let relation = self.session.relation(&table, written.origin)?;
        let definition = Trigger {
            update_of: columns
                .iter()
                .map(|column| self.column_in(relation, column))
                .collect::<Result<_>>()?,
            events,
            level,
            omitted_clauses: OmittedClauses { timing: timing.is_none() && !is_table_first, level: false },
            ..Trigger::running(timing.unwrap_or(Timing::After), Event::Insert, body)
        };
        let mut meta = Meta::at(written.origin);
        let namesake = WrittenName { namespace: table.namespace.clone(), ..written.clone() };
        if let Ok(earlier) = self.part_named(Kind::Trigger, &namesake, None) {
            if on_existing == OnExisting::Fail {
                return condition.tolerate(Err(ReadError::duplicate(
                    "trigger",
                    &written.name,
                    written.origin,
                )));
            }
            meta.comment = self.session.schema.item(&earlier).and_then(|item| item.meta()?.comment.clone());
            self.remove(earlier, Behavior::Restrict, written.origin)?;
        }
        self.session.schema.edit_relation(&table, |table| {
            table.triggers.push(Named { name: written.name, definition, meta })
        });
        Ok(())
    }

    /// Parses `CREATE FUNCTION` or `CREATE PROCEDURE`. Everything after the name is kept as the body.
    pub(super) fn create_routine(&mut self, cursor: &mut Cursor<'_>, on_existing: OnExisting) -> Result<()> {
        let returns = if cursor.advance().eq_ignore_ascii_case("FUNCTION") {
            Returns::Value(DataType::unknown())
        } else {
            Returns::Nothing
        };
        let (condition, written) = (Condition::parse(cursor), self.name(cursor)?);
        let name = self.session.define(&written);
        let name = self.session.schema.routine_spelling(name);
        let parameters = if cursor.is("(") { self.parameters(&mut cursor.clone())? } else { Vec::new() };
        let body = RoutineBody::Program(self.program(cursor)?);
        let mut routine = Routine {
            meta: self.session.new_meta(GrantClass::Routine, &name, written.origin, Vec::new()),
            name,
            definition: RoutineDefinition {
                parameters,
                returns,
                language: Name::default(),
                body,
                traits: RoutineTraits::default(),
            },
            overloading: if self.engine.profile.capabilities.overloads_routines {
                Overloading::ByInputs
            } else {
                Overloading::None
            },
        };
        if let Some(earlier) = self.session.schema.item(&routine.id()).and_then(|item| item.meta()) {
            if on_existing == OnExisting::Fail {
                return condition.tolerate(Err(ReadError::duplicate(
                    routine.kind().noun(),
                    &routine.name,
                    written.origin,
                )));
            }
            routine.meta = Meta { origin: routine.meta.origin, ..earlier.clone() };
        }
        self.session.create(Object::Routine(routine));
        Ok(())
    }

    /// Parses a parameter list, keeping only what resolves a call: the number of parameters, which have defaults, and
    /// their types if the engine has overloading.
    pub(super) fn parameters(&self, cursor: &mut Cursor<'_>) -> Result<Vec<Parameter>> {
        cursor.list_or_empty(|cursor| {
            let start = cursor.mark();
            cursor.expression(&[])?;
            let mut parameter = cursor.within(start..cursor.mark());
            let default =
                ["DEFAULT", ":=", "="].iter().any(|word| parameter.contains(word)).then(|| self.unparsed(""));
            parameter.eat_any(&["IN OUT", "INOUT", "IN", "OUT"]);
            let parse = |mut cursor: Cursor<'_>| {
                self.engine
                    .parse_type(&mut cursor, &self.session.scope(None))
                    .map(|data_type| (data_type, cursor.at_end()))
            };
            let data_type = match parse(parameter.clone()) {
                _ if !self.engine.profile.capabilities.overloads_routines => DataType::unknown(),
                Ok((nameless, true)) => nameless,
                _ => {
                    parameter.advance();
                    parse(parameter)?.0
                }
            };
            Ok(Parameter {
                mode: ParameterMode::In,
                name: None,
                data_type: data_type.without_modifiers(),
                default,
            })
        })
    }
}
