//! `CREATE SEQUENCE`, `ALTER SEQUENCE`, and the options of identity columns.

use ddlplan_model::{DataType, GrantClass, Object, Persistence, QualifiedName, Sequence};
use ddlplan_read::grammar::{OnExisting, SequenceOption, SequenceOptions, SequenceSyntax};
use ddlplan_read::{Cursor, Result, TokenKind};

use super::{Condition, Reader};
use crate::standard::counters::UNCACHED;

const SYNTAX: SequenceSyntax = SequenceSyntax {
    synonyms: &[
        ("NOMINVALUE", SequenceOption::NoMinValue),
        ("NOMAXVALUE", SequenceOption::NoMaxValue),
        ("NOCYCLE", SequenceOption::NoCycle),
        ("NOCACHE", SequenceOption::NoCache(UNCACHED)),
        ("NO CACHE", SequenceOption::NoCache(UNCACHED)),
    ],
    ..SequenceSyntax::STANDARD
};

#[rustfmt::skip]
const NO_EFFECT: &[&str] = &[
    "NOORDER", "NO ORDER", "NOKEEP", "NOSCALE", "NOSHARD", "NOPARTITION", "GLOBAL", "NO EXTENDED",
    "START WITH LIMIT VALUE",
];

/// Parses one option of a sequence or identity column, and returns whether one was next.
pub fn sequence_option(cursor: &mut Cursor<'_>, options: &mut SequenceOptions) -> Result<bool> {
    if cursor.eat("CACHE") {
        // Without a number, the engine chooses the size.
        options.cache = Some(cursor.numeric().unwrap_or(0));
    } else if cursor.eat("RESTART WITH") {
        // The value may be a subquery.
        if cursor.number().is_err() {
            cursor.skip_group();
        }
    } else if !cursor.eat_any(NO_EFFECT) {
        return options.parse_one(cursor, &SYNTAX);
    }
    Ok(true)
}

/// Parses the options of an identity column, with or without parentheses, or its `(seed, increment)`.
pub fn identity_options(cursor: &mut Cursor<'_>) -> Result<SequenceOptions> {
    let (mut options, is_listed) = (SequenceOptions::default(), cursor.eat("("));
    if is_listed && cursor.kind_at(0) != Some(TokenKind::Word) && !cursor.is(")") {
        options.start = Some(cursor.numeric()?);
        options.increment = cursor.after(",", Cursor::numeric)?;
    }
    while sequence_option(cursor, &mut options)? || (is_listed && cursor.eat(",")) {}
    if is_listed {
        cursor.expect(")")?;
    }
    Ok(options)
}

impl Reader<'_, '_> {
    pub(super) fn create_sequence(&mut self, cursor: &mut Cursor<'_>, on_existing: OnExisting) -> Result<()> {
        let (condition, written) = (Condition::parse(cursor), self.name(cursor)?);
        let (name, rules) = (self.session.define(&written), &self.engine.profile.sequences);
        let mut stated = self.sequence_options(cursor)?;
        let data_type = stated
            .data_type
            .take()
            .or_else(|| self.session.scope(None).parse_type(&rules.data_type))
            .unwrap_or_else(DataType::unknown);
        if let (Err(taken), OnExisting::Fail) = (self.check_name_is_free(&name, written.origin), on_existing)
        {
            return condition.tolerate(Err(taken));
        }
        let definition = rules.define(data_type.clone(), self.limits(rules, &data_type), &stated);
        let meta =
            self.session.new_meta(GrantClass::Sequence, &name, written.origin, cursor.statement_hints());
        self.session.create(Object::Sequence(Sequence {
            name,
            definition,
            persistence: Persistence::Logged,
            owner: None,
            meta,
        }));
        Ok(())
    }

    pub(super) fn alter_sequence(&mut self, cursor: &mut Cursor<'_>, name: &QualifiedName) -> Result<()> {
        let (start, stated) = (cursor.clone(), self.sequence_options(cursor)?);
        if stated.data_type.is_some() || cursor.mark() == start.mark() {
            return Err(start.expected("a change to the sequence"));
        }
        self.session.schema.edit_sequence(name, |sequence| {
            self.engine.profile.sequences.apply_options(&mut sequence.definition, &stated)
        });
        Ok(())
    }

    fn sequence_options(&mut self, cursor: &mut Cursor<'_>) -> Result<SequenceOptions> {
        let mut stated = SequenceOptions::default();
        loop {
            if cursor.eat("AS") {
                stated.data_type = Some(self.engine.parse_type(cursor, &self.session.scope(None))?);
            } else if cursor.is_any(&["ORDER", "KEEP"]) {
                let remedy = "set it in the database by hand";
                self.session.warn(
                    cursor.origin(),
                    format!("{} on a sequence is not managed", cursor.advance()),
                    remedy,
                );
            } else if !sequence_option(cursor, &mut stated)? && !cursor.eat(",") {
                return Ok(stated);
            }
        }
    }
}
