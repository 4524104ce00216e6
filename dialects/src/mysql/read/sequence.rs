//! MariaDB's `CREATE SEQUENCE` and `ALTER SEQUENCE`.

use ddlplan_model::{DataType, GrantClass, Kind, Object, Persistence, Sequence, SequenceDefinition};
use ddlplan_read::grammar::OnExisting;
use ddlplan_read::{Cursor, Result, Session};

use super::{Claim, objects};

/// The outermost values of a `bigint` are kept for the engine's own use.
const LIMITS: (i128, i128) = (i64::MIN as i128 + 1, i64::MAX as i128 - 1);
pub const USUAL_CACHE: i128 = 1000;

/// The options that one statement states. A bound of `Some(None)` is the natural one.
#[derive(Default)]
struct Stated {
    start: Option<i128>,
    increment: Option<i128>,
    min: Option<Option<i128>>,
    max: Option<Option<i128>>,
    cache: Option<i128>,
    cycle: Option<bool>,
}

impl Stated {
    fn parse(cursor: &mut Cursor<'_>) -> Result<Self> {
        let mut stated = Self::default();
        let number = |cursor: &mut Cursor<'_>| {
            cursor.eat_any(&["=", "BY", "WITH"]);
            cursor.numeric().map(Some)
        };
        while !cursor.at_end() {
            if let Some(cycle) = cursor.choose(&[("CYCLE", true), ("NOCYCLE", false), ("NO CYCLE", false)]) {
                stated.cycle = Some(cycle);
            } else if cursor.eat("START") {
                stated.start = number(cursor)?;
            } else if cursor.eat("INCREMENT") {
                stated.increment = number(cursor)?;
            } else if cursor.eat("MINVALUE") {
                stated.min = Some(number(cursor)?);
            } else if cursor.eat("MAXVALUE") {
                stated.max = Some(number(cursor)?);
            } else if cursor.eat_any(&["NOMINVALUE", "NO MINVALUE"]) {
                stated.min = Some(None);
            } else if cursor.eat_any(&["NOMAXVALUE", "NO MAXVALUE"]) {
                stated.max = Some(None);
            } else if cursor.eat("CACHE") {
                stated.cache = number(cursor)?;
            } else if cursor.eat("NOCACHE") {
                stated.cache = Some(0);
            } else if cursor.eat("RESTART") {
                // Where the counter stands is data.
                let _ = number(cursor);
            } else if !cursor.eat_any(&["ENGINE = InnoDB", "ENGINE InnoDB", "AS BIGINT"]) {
                return Err(cursor.expected("an option of a sequence"));
            }
        }
        Ok(stated)
    }

    fn amend(&self, own: &mut SequenceDefinition) {
        own.increment = self.increment.unwrap_or(own.increment);
        own.min = self.min.map_or(own.min, |min| min.unwrap_or_else(|| own.default_min()));
        own.max = self.max.map_or(own.max, |max| max.unwrap_or_else(|| own.default_max()));
        own.start = self.start.unwrap_or(own.start);
        own.cache = self.cache.unwrap_or(own.cache);
        own.cycle = self.cycle.unwrap_or(own.cycle);
    }
}

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, on_existing: OnExisting) -> Result<()> {
    let claim = Claim::parse(session, cursor, on_existing)?;
    let mut stated = Stated::parse(cursor)?;
    if !claim.holds(session.schema.has_relation_name(&claim.name), "table")? {
        return Ok(());
    }
    let mut definition = SequenceDefinition {
        cache: USUAL_CACHE,
        ..SequenceDefinition::new(DataType::builtin("bigint"), LIMITS)
    };
    (stated.min, stated.max) = (stated.min.or(Some(None)), stated.max.or(Some(None)));
    stated.amend(&mut definition);
    definition.start = stated.start.unwrap_or_else(|| definition.default_start());
    let meta = session.new_meta(GrantClass::Sequence, &claim.name, claim.origin, cursor.statement_hints());
    session.create(Object::Sequence(Sequence {
        name: claim.name,
        definition,
        persistence: Persistence::Logged,
        owner: None,
        meta,
    }));
    Ok(())
}

pub fn alter(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let if_exists = cursor.eat("IF EXISTS");
    let target = match objects::existing(session, Kind::Sequence, &cursor.written_name()?) {
        Err(problem) if if_exists && problem.is_missing() => return cursor.skip_statement(),
        found => found?,
    };
    let stated = Stated::parse(cursor)?;
    session.schema.edit_sequence(&target.id.own_name().unwrap_or_default(), |sequence| {
        stated.amend(&mut sequence.definition)
    });
    Ok(())
}
