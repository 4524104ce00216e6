//! `CREATE SEQUENCE` and `ALTER SEQUENCE`.

use ddlplan_model::{
    DataType, GrantClass, Object, Origin, Persistence, QualifiedName, Sequence, SequenceDefinition,
    SequenceOwner, SequenceOwnership,
};

use super::{Limit, SequenceOptions, SequenceSyntax};
use crate::{Cursor, ReadError, Result, Session, Syntax};

impl SequenceOptions {
    /// Returns the options that reproduce `definition`.
    pub(super) fn restating(definition: &SequenceDefinition) -> Self {
        Self {
            start: Some(definition.start),
            increment: Some(definition.increment),
            min: Some(Limit::At(definition.min)),
            max: Some(Limit::At(definition.max)),
            cache: Some(definition.cache),
            cycle: Some(definition.cycle),
            ..Self::default()
        }
    }

    /// Returns the definition of a new sequence.
    pub(crate) fn definition(&self, syntax: &dyn Syntax, origin: Origin) -> Result<SequenceDefinition> {
        let (data_type, limits) = self.checked_type(syntax, origin)?;
        Ok(self.define(SequenceDefinition::new(data_type, limits)))
    }

    pub(super) fn apply(
        &self,
        session: &mut Session<'_>,
        name: &QualifiedName,
        origin: Origin,
    ) -> Result<()> {
        let syntax = session.syntax;
        let amend = |sequence: &mut Sequence| {
            sequence.persistence = self.persistence.unwrap_or(sequence.persistence);
            if self.data_type.is_some() {
                let (data_type, limits) = self.checked_type(syntax, origin)?;
                sequence.definition.retype(data_type, limits);
            }
            self.alter(&mut sequence.definition);
            Ok(())
        };
        session.schema.edit_sequence(name, amend).unwrap_or(Ok(()))
    }

    fn checked_type(&self, syntax: &dyn Syntax, origin: Origin) -> Result<(DataType, (i128, i128))> {
        let found = syntax.sequence_type(self.data_type.as_ref());
        found.ok_or_else(|| ReadError::new(origin, "a sequence cannot have this type", "use an integer type"))
    }
}

/// Parses one option of a sequence or identity column, and returns whether one was next.
pub(super) fn option(
    session: &Session<'_>,
    cursor: &mut Cursor<'_>,
    options: &mut SequenceOptions,
) -> Result<bool> {
    if cursor.eat("AS") {
        options.data_type = Some(session.syntax.data_type(cursor, &session.scope(None))?);
    } else if cursor.eat("SEQUENCE NAME") {
        options.name = Some(cursor.written_name()?.name);
    } else if let Some(persistence) =
        cursor.choose(&[("LOGGED", Persistence::Logged), ("UNLOGGED", Persistence::Unlogged)])
    {
        options.persistence = Some(persistence);
    } else {
        return options.parse_one(cursor, &SequenceSyntax::STANDARD);
    }
    Ok(true)
}

pub(super) fn create(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    persistence: Persistence,
) -> Result<()> {
    let if_not_exists = cursor.eat("IF NOT EXISTS");
    let written = cursor.written_name()?;
    let name = session.define(&written);
    let (options, owner) = options_and_owner(session, cursor)?;
    if if_not_exists && session.schema.has_relation_name(&name) {
        return Ok(());
    }
    session.claim_relation_name(&name, written.origin)?;
    let definition = options.definition(session.syntax, written.origin)?;
    let meta = session.new_meta(GrantClass::Sequence, &name, written.origin, cursor.statement_hints());
    session.create(Object::Sequence(Sequence {
        name,
        definition,
        persistence,
        owner: owner.flatten(),
        meta,
    }));
    Ok(())
}

pub(super) fn alter(session: &mut Session<'_>, cursor: &mut Cursor<'_>, name: &QualifiedName) -> Result<()> {
    let origin = cursor.origin();
    cursor.eat("SET");
    if cursor.at_end() {
        return Err(cursor.expected("a change to the sequence"));
    }
    let (options, owner) = options_and_owner(session, cursor)?;
    if let Some(owner) = owner {
        session.schema.edit_sequence(name, |sequence| sequence.owner = owner);
    }
    options.apply(session, name, origin)
}

/// Parses the sequence options, and the `OWNED BY` clause if there is one.
fn options_and_owner(
    session: &Session<'_>,
    cursor: &mut Cursor<'_>,
) -> Result<(SequenceOptions, Option<Option<SequenceOwner>>)> {
    let (mut options, mut owner) = (SequenceOptions::default(), None);
    loop {
        if cursor.eat("OWNED BY NONE") {
            owner = Some(None);
        } else if cursor.eat("OWNED BY") {
            let (table, column) = cursor.column_path()?;
            let relation = session.find_relation(&table)?;
            let column = column.column_in(relation)?.name.clone();
            owner = Some(Some(SequenceOwner {
                table: relation.name.clone(),
                column,
                ownership: SequenceOwnership::OwnedBy,
            }));
        } else if !option(session, cursor, &mut options)? {
            return Ok((options, owner));
        }
    }
}
