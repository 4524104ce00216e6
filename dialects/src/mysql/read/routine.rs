//! Functions and procedures.

use ddlplan_model::{
    DataAccess, DataType, Kind, Meta, Modifier, Object, ObjectId, Overloading, Parameter, ParameterMode,
    QualifiedName, Returns, Routine, RoutineBody, RoutineDefinition, RoutineTraits, Volatility,
};
use ddlplan_read::analysis::words;
use ddlplan_read::{Cursor, ReadError, Result, Session};

use super::program::body;
use super::{CreateTarget, Preamble, objects};
use crate::mysql::MySql;
use crate::mysql::collations::character_set;
use crate::shared::clauses::comment_text;

const KINDS: [(&str, Kind); 2] = [("FUNCTION", Kind::Function), ("PROCEDURE", Kind::Procedure)];

const MODES: [(&str, ParameterMode); 3] =
    [("INOUT", ParameterMode::InOut), ("IN", ParameterMode::In), ("OUT", ParameterMode::Out)];

const DATA_ACCESS: [(&str, Option<DataAccess>); 4] = [
    ("CONTAINS SQL", None),
    ("NO SQL", Some(DataAccess::NoSql)),
    ("READS SQL DATA", Some(DataAccess::Reads)),
    ("MODIFIES SQL DATA", Some(DataAccess::Modifies)),
];

impl MySql {
    pub(super) fn create_routine(
        &self,
        session: &mut Session<'_>,
        cursor: &mut Cursor<'_>,
        preamble: Preamble,
    ) -> Result<()> {
        let kind = cursor.expect_choice(&KINDS)?;
        let target = CreateTarget::parse(session, cursor, preamble.on_existing)?;
        let parameters = cursor.list_or_empty(|cursor| {
            let mode = cursor.choose(&MODES).unwrap_or(ParameterMode::In);
            Ok(Parameter {
                mode,
                name: Some(cursor.name()?),
                data_type: self.routine_type(session, cursor, &target.name)?,
                default: None,
            })
        })?;
        let returns = match kind {
            Kind::Function => Returns::Value(
                cursor.expect("RETURNS").and_then(|()| self.routine_type(session, cursor, &target.name))?,
            ),
            _ => Returns::Nothing,
        };
        let mut traits = RoutineTraits { security_definer: true, ..RoutineTraits::default() };
        let mut meta = Meta { owner: preamble.definer, ..Meta::at(target.origin) };
        while characteristic(cursor, &mut traits, &mut meta)? {}
        let definition = RoutineDefinition {
            parameters,
            returns,
            language: "sql".into(),
            body: RoutineBody::Program(body(session, cursor, None)?),
            traits,
        };

        let existing = objects::find(session, kind, &target.name).map(|found| found.id());
        if target.should_create(existing.is_some(), kind.noun())? {
            existing.iter().for_each(|id| session.schema.remove(id));
            session.mention_namespace(target.name.namespace.as_ref());
            session.schema.insert(Object::Routine(Routine {
                name: target.name.clone(),
                definition,
                overloading: Overloading::None,
                meta,
            }));
            reanalyze_callers(session, &target.name);
        }
        Ok(())
    }

    /// Parses a parameter or return type. Its collation is stored as one of its modifiers.
    fn routine_type(
        &self,
        session: &Session<'_>,
        cursor: &mut Cursor<'_>,
        routine: &QualifiedName,
    ) -> Result<DataType> {
        let start = cursor.mark();
        if cursor.is_any(&["TYPE OF", "ROW"]) {
            let text = cursor.expression(&[])?.text;
            return Ok(DataType::builtin(&words(&text, self, |_, _| false)).written_as(Some(&text)));
        }
        let draft = self.type_draft(cursor)?;
        let inherited = self.database_collation(&session.schema, routine.namespace.as_ref());
        let (mut data_type, collation) = self.resolve_type(&draft, &inherited);
        let mut text = cursor.since(start).text.into_owned();
        if let Some(collation) = collation {
            if draft.collation.character_set.is_none()
                && draft.shorthand.is_none()
                && collation == inherited
                && !session.schema.default_collations.is_empty()
            {
                text = format!("{data_type} CHARACTER SET {} COLLATE {collation}", character_set(&collation));
            }
            data_type.modifiers =
                data_type.modifiers.iter().cloned().chain([Modifier::Word(collation)]).collect();
        }
        Ok(data_type.written_as(Some(&text)))
    }
}

/// Reanalyzes the views that call `routine`. In a folder with one file per object, a view may precede the function that
/// it calls.
fn reanalyze_callers(session: &mut Session<'_>, routine: &QualifiedName) {
    let users = session.schema.users_of_name(&routine.sibling(routine.name.lowercase())).map(Object::item);
    for view in
        users.filter(|user| user.kind() == Kind::View).map(|view| view.id()).collect::<Vec<ObjectId>>()
    {
        session.reanalyze(&view, |_, _| true);
    }
}

fn characteristic(cursor: &mut Cursor<'_>, traits: &mut RoutineTraits, meta: &mut Meta) -> Result<bool> {
    if let Some(volatility) = cursor
        .choose(&[("DETERMINISTIC", Volatility::Immutable), ("NOT DETERMINISTIC", Volatility::Volatile)])
    {
        traits.volatility = volatility;
    } else if let Some(access) = cursor.choose(&DATA_ACCESS) {
        traits.data_access = access;
    } else if let Some(is_definer) =
        cursor.choose(&[("SQL SECURITY DEFINER", true), ("SQL SECURITY INVOKER", false)])
    {
        traits.security_definer = is_definer;
    } else if cursor.eat("COMMENT") {
        meta.comment = comment_text(cursor)?;
    } else if cursor.is("LANGUAGE") && !cursor.is("LANGUAGE SQL") {
        return Err(ReadError::new(
            cursor.origin(),
            "only routines in SQL are supported",
            "keep this one out of the schema",
        ));
    } else {
        return Ok(cursor.eat("LANGUAGE SQL"));
    }
    Ok(true)
}

pub fn alter(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let kind = cursor.expect_choice(&KINDS)?;
    let target = objects::existing(session, kind, &cursor.written_name()?)?;
    let amend = |object: &mut Object| {
        while let Object::Routine(routine) = object
            && characteristic(cursor, &mut routine.definition.traits, &mut routine.meta)?
        {}
        Ok(())
    };
    session.schema.edit(&target.id, amend).unwrap_or(Ok(()))
}
