//! MariaDB's `CREATE SEQUENCE` and `ALTER SEQUENCE`.

use ddlplan_model::{DataType, GrantClass, Kind, Object, Persistence, Sequence, SequenceDefinition};
use ddlplan_read::grammar::{OnExisting, SequenceOption, SequenceOptions, SequenceSyntax};
use ddlplan_read::{Cursor, Result, Session};

use super::{CreateTarget, objects};

/// The limits of a sequence. The engine reserves the smallest and largest `bigint`.
const LIMITS: (i128, i128) = (i64::MIN as i128 + 1, i64::MAX as i128 - 1);
pub const DEFAULT_CACHE: i128 = 1000;

const SYNTAX: SequenceSyntax = SequenceSyntax {
    synonyms: &[
        ("NOMINVALUE", SequenceOption::NoMinValue),
        ("NOMAXVALUE", SequenceOption::NoMaxValue),
        ("NOCYCLE", SequenceOption::NoCycle),
        ("NOCACHE", SequenceOption::NoCache(0)),
    ],
    connectives: &["=", "BY", "WITH"],
};

fn options(cursor: &mut Cursor<'_>) -> Result<SequenceOptions> {
    let mut options = SequenceOptions::default();
    while options.parse_one(cursor, &SYNTAX)?
        || cursor.eat_any(&["ENGINE = InnoDB", "ENGINE InnoDB", "AS BIGINT"])
    {}
    if cursor.at_end() { Ok(options) } else { Err(cursor.expected("an option of a sequence")) }
}

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, on_existing: OnExisting) -> Result<()> {
    let target = CreateTarget::parse(session, cursor, on_existing)?;
    let options = options(cursor)?;
    if !target.should_create(session.schema.has_relation_name(&target.name), "table")? {
        return Ok(());
    }
    let definition = options.define(SequenceDefinition {
        cache: DEFAULT_CACHE,
        ..SequenceDefinition::new(DataType::builtin("bigint"), LIMITS)
    });
    let meta = session.new_meta(GrantClass::Sequence, &target.name, target.origin, cursor.statement_hints());
    session.create(Object::Sequence(Sequence {
        name: target.name,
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
    let options = options(cursor)?;
    session.schema.edit_sequence(&target.id.name().unwrap_or_default(), |sequence| {
        options.alter(&mut sequence.definition)
    });
    Ok(())
}
