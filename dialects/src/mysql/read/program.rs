//! Triggers, functions and procedures.

use ddlplan_model::{
    Analysis, Case, DataAccess, DataType, Incidental, Kind, Mention, MentionForm, Meta, Modifier, Name,
    Named, Object, ObjectId, Origin, Overloading, Parameter, ParameterMode, Program, QualifiedName,
    Reference, Relation, Returns, Role, Routine, RoutineBody, RoutineDefinition, RoutineTraits, Timing,
    Trigger, Volatility,
};
use ddlplan_read::analysis::words;
use ddlplan_read::{Cursor, Problem, Result, Session, Snippet, Statement, TokenKind};

use super::{Claim, Preamble, objects};
use crate::mysql::collations::character_set;
use crate::mysql::{MySql, types};
use crate::shared::clauses::{comment_text, row_event};

const KINDS: [(&str, Kind); 2] = [("FUNCTION", Kind::Function), ("PROCEDURE", Kind::Procedure)];
const MODES: [(&str, ParameterMode); 3] =
    [("INOUT", ParameterMode::InOut), ("IN", ParameterMode::In), ("OUT", ParameterMode::Out)];
const DATA_ACCESS: [(&str, Option<DataAccess>); 4] = [
    ("CONTAINS SQL", None),
    ("NO SQL", Some(DataAccess::NoSql)),
    ("READS SQL DATA", Some(DataAccess::Reads)),
    ("MODIFIES SQL DATA", Some(DataAccess::Modifies)),
];
/// Only the names of tables are sensitive to case, and they come after these.
const BEFORE_TABLE: [&str; 5] = ["FROM", "JOIN", "INTO", "UPDATE", "TABLE"];

/// An account, as the SQL that names it. `None` for whoever runs the statement.
pub fn account(cursor: &mut Cursor<'_>) -> Result<Option<Box<Role>>> {
    if cursor.eat_any(&["CURRENT_USER ( )", "CURRENT_USER", "CURRENT_ROLE"]) {
        return Ok(None);
    }
    let mut parts = vec![cursor.setting_value()?];
    parts.extend(cursor.after("@", Cursor::setting_value)?);
    let quoted: Vec<_> = parts.iter().map(|part| types::string(part)).collect();
    Ok(Some(Box::new(Role::Named(Name::new(quoted.join("@"))))))
}

/// The rest of the statement. `table` is the one whose rows are `OLD` and `NEW`.
pub fn body(session: &Session<'_>, cursor: &mut Cursor<'_>, table: Option<&Relation>) -> Result<Program> {
    if cursor.at_end() {
        return Err(cursor.expected("a statement"));
    }
    let start = cursor.mark();
    let mentions = session.mentioned_names(cursor);
    let Snippet { text, origin } = cursor.since(start);
    let text = text.into_owned();
    let keeps_case = |previous: &str, at: &Cursor<'_>| {
        BEFORE_TABLE.iter().any(|word| word.eq_ignore_ascii_case(previous))
            && !session.names().is_reserved(at.text_at(0))
            && at.text_at(1) != "."
    };
    let mut analysis =
        Analysis { normal: words(&text, session.syntax, keeps_case), text, ..Analysis::default() };
    table.map_or(Ok(()), |table| note_row_columns(session, &mut analysis, table, origin))?;
    Ok(Program { code: analysis.into(), mentions: Incidental(mentions) })
}

/// These are the only names in a body that have to exist when it is created.
fn note_row_columns(
    session: &Session<'_>,
    analysis: &mut Analysis,
    table: &Relation,
    start: Origin,
) -> Result<()> {
    let Some(statement) = Statement::whole(&analysis.text, session.syntax.lexicon()) else { return Ok(()) };
    let mut cursor = Cursor::new(&statement, session.syntax);
    while !cursor.at_end() {
        let name = cursor.eat_any(&["NEW .", "OLD ."]).then(|| cursor.clone().label().ok()).flatten();
        let range = cursor.origin().offset..cursor.origin().offset + cursor.advance().len();
        let Some(name) = name else { continue };
        let origin = Origin { offset: start.offset + range.start, ..start };
        let column = table
            .find_column(&name, Case::Preserved)
            .ok_or_else(|| session.missing_part("column", &table.name, &name, origin));
        // A dump shows a trigger as it was written, even if its column has gone since.
        let Some(column) = (if session.settings.in_dump { column.ok() } else { Some(column?) }) else {
            continue;
        };
        let reference = Reference::OwnColumn(column.name.clone());
        analysis.mentions.push(Mention { range, form: MentionForm::Name(reference.clone()) });
        analysis.implied.push(reference);
    }
    Ok(())
}

pub fn create_trigger(session: &mut Session<'_>, cursor: &mut Cursor<'_>, preamble: Preamble) -> Result<()> {
    let claim = Claim::parse(session, cursor, preamble.on_existing)?;
    let timing =
        cursor.expect_choice(&[Timing::Before, Timing::After].map(|timing| (timing.keyword(), timing)))?;
    let event = row_event(cursor)?;
    cursor.expect("ON")?;
    let table = session.find_relation(&cursor.written_name()?)?;
    cursor.expect("FOR EACH ROW")?;
    let neighbour = cursor.choose(&[("FOLLOWS", 1), ("PRECEDES", 0)]).map(|offset| match cursor.kind_at(0) {
        Some(TokenKind::String) => cursor.string().map(|name| (Name::new(name), offset)),
        _ => cursor.name().map(|name| (name, offset)),
    });
    let neighbour = neighbour.transpose()?;
    let definition = Trigger::running(timing, event, body(session, cursor, Some(table))?);

    let (table, existing) = (
        table.name.clone(),
        objects::find(session, Kind::Trigger, &table.name.sibling(claim.name.name.clone()))
            .map(|found| found.id()),
    );
    if !claim.holds(existing.is_some(), "trigger")? {
        return Ok(());
    }
    existing.iter().for_each(|id| session.schema.remove(id));
    let triggers = &session.relation(&table, claim.origin)?.triggers;
    let position = match neighbour {
        Some((name, offset)) => {
            offset
                + triggers
                    .iter()
                    .position(|other| other.name == name)
                    .ok_or_else(|| session.missing_part("trigger", &table, &name, claim.origin))?
        }
        None => triggers.len(),
    };
    let trigger = Named {
        name: claim.name.name,
        definition,
        meta: Meta { owner: preamble.definer, ..Meta::at(claim.origin) },
    };
    session.schema.edit_relation(&table, |table| table.triggers.insert(position, trigger));
    Ok(())
}

impl MySql {
    pub(super) fn create_routine(
        &self,
        session: &mut Session<'_>,
        cursor: &mut Cursor<'_>,
        preamble: Preamble,
    ) -> Result<()> {
        let kind = cursor.expect_choice(&KINDS)?;
        let claim = Claim::parse(session, cursor, preamble.on_existing)?;
        let parameters = cursor.list_or_empty(|cursor| {
            let mode = cursor.choose(&MODES).unwrap_or(ParameterMode::In);
            Ok(Parameter {
                mode,
                name: Some(cursor.name()?),
                data_type: self.routine_type(session, cursor, &claim.name)?,
                default: None,
            })
        })?;
        let returns = match kind {
            Kind::Function => Returns::Value(
                cursor.expect("RETURNS").and_then(|()| self.routine_type(session, cursor, &claim.name))?,
            ),
            _ => Returns::Nothing,
        };
        let mut traits = RoutineTraits { security_definer: true, ..RoutineTraits::default() };
        let mut meta = Meta { owner: preamble.definer, ..Meta::at(claim.origin) };
        while characteristic(cursor, &mut traits, &mut meta)? {}
        let definition = RoutineDefinition {
            parameters,
            returns,
            language: "sql".into(),
            body: RoutineBody::Program(body(session, cursor, None)?),
            traits,
        };

        let existing = objects::find(session, kind, &claim.name).map(|found| found.id());
        if claim.holds(existing.is_some(), kind.noun())? {
            existing.iter().for_each(|id| session.schema.remove(id));
            session.mention_namespace(claim.name.namespace.as_ref());
            session.schema.insert(Object::Routine(Routine {
                name: claim.name.clone(),
                definition,
                overloading: Overloading::None,
                meta,
            }));
            revisit_callers(session, &claim.name);
        }
        Ok(())
    }

    /// A type with its collation, which is one of its modifiers here.
    fn routine_type(
        &self,
        session: &Session<'_>,
        cursor: &mut Cursor<'_>,
        routine: &QualifiedName,
    ) -> Result<DataType> {
        let start = cursor.mark();
        if cursor.is_any(&["TYPE OF", "ROW"]) {
            let text = cursor.expression(&[])?.text;
            return Ok(DataType {
                written: Incidental(Some(text.as_ref().into())),
                ..DataType::builtin(&words(&text, self, |_, _| false))
            });
        }
        let draft = self.type_draft(cursor)?;
        let inherited = self.database_collation(&session.schema, routine.namespace.as_ref());
        let (mut data_type, collation) = self.settle_type(&draft, &inherited);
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
                data_type.modifiers.into_iter().chain([Modifier::Word(collation)]).collect();
        }
        Ok(DataType { written: Incidental(Some(text.into())), ..data_type })
    }
}

/// In a folder with a file per object, a view may call a function before it is defined.
fn revisit_callers(session: &mut Session<'_>, routine: &QualifiedName) {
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
        return Err(Problem::new(
            cursor.origin(),
            "only routines in SQL are supported",
            "keep this one out of the schema",
        ));
    } else {
        return Ok(cursor.eat("LANGUAGE SQL"));
    }
    Ok(true)
}

pub fn alter_routine(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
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
