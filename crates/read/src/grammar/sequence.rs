//! `CREATE SEQUENCE` and `ALTER SEQUENCE`, and the options that identity columns share with them.

use ddlplan_model::{
    DataType, GrantClass, Name, Object, Origin, Persistence, QualifiedName, Sequence, SequenceDefinition,
    SequenceOwner, SequenceTie,
};

use crate::{Cursor, ReadError, Result, Session, Syntax};

/// The options that one statement states.
#[derive(Default)]
pub(crate) struct SequenceOptions {
    pub name: Option<Name>,
    pub data_type: Option<DataType>,
    pub persistence: Option<Persistence>,
    start: Option<i128>,
    increment: Option<i128>,
    min: Option<Limit>,
    max: Option<Limit>,
    cache: Option<i128>,
    cycle: Option<bool>,
}

#[derive(Clone, Copy)]
enum Limit {
    Natural,
    At(i128),
}

impl Limit {
    fn or(self, natural: i128) -> i128 {
        match self {
            Self::Natural => natural,
            Self::At(value) => value,
        }
    }
}

impl SequenceOptions {
    /// The options that would give `definition` again.
    pub fn restating(definition: &SequenceDefinition) -> Self {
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

    /// Takes one option, if one is next.
    pub fn parse_one(&mut self, session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool> {
        if cursor.eat("AS") {
            self.data_type = Some(session.syntax.data_type(cursor, &session.scope(None))?);
        } else if cursor.eat_any(&["INCREMENT BY", "INCREMENT"]) {
            self.increment = Some(cursor.numeric()?);
        } else if cursor.eat_any(&["START WITH", "START"]) {
            self.start = Some(cursor.numeric()?);
        } else if cursor.eat("MINVALUE") {
            self.min = Some(Limit::At(cursor.numeric()?));
        } else if cursor.eat("MAXVALUE") {
            self.max = Some(Limit::At(cursor.numeric()?));
        } else if cursor.eat("NO MINVALUE") {
            self.min = Some(Limit::Natural);
        } else if cursor.eat("NO MAXVALUE") {
            self.max = Some(Limit::Natural);
        } else if cursor.eat("CACHE") {
            self.cache = Some(cursor.numeric()?);
        } else if let Some(cycle) = cursor.choose(&[("CYCLE", true), ("NO CYCLE", false)]) {
            self.cycle = Some(cycle);
        } else if cursor.eat("SEQUENCE NAME") {
            self.name = Some(cursor.written_name()?.name);
        } else if let Some(persistence) =
            cursor.choose(&[("LOGGED", Persistence::Logged), ("UNLOGGED", Persistence::Unlogged)])
        {
            self.persistence = Some(persistence);
        } else if cursor.eat("RESTART") {
            // Where the counter stands is data.
            cursor.eat("WITH");
            let _ = cursor.number();
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// The definition of a new sequence.
    pub fn definition(&self, syntax: &dyn Syntax, origin: Origin) -> Result<SequenceDefinition> {
        let (data_type, limits) = self.checked_type(syntax, origin)?;
        let mut definition = SequenceDefinition::new(data_type, limits);
        definition.increment = self.increment.unwrap_or(1);
        (definition.min, definition.max) = (definition.default_min(), definition.default_max());
        self.amend(&mut definition, syntax, origin)?;
        definition.start = self.start.unwrap_or_else(|| definition.default_start());
        Ok(definition)
    }

    fn amend(&self, definition: &mut SequenceDefinition, syntax: &dyn Syntax, origin: Origin) -> Result<()> {
        if self.data_type.is_some() {
            let (data_type, limits) = self.checked_type(syntax, origin)?;
            definition.retype(data_type, limits);
        }
        definition.increment = self.increment.unwrap_or(definition.increment);
        definition.min = self.min.map_or(definition.min, |limit| limit.or(definition.default_min()));
        definition.max = self.max.map_or(definition.max, |limit| limit.or(definition.default_max()));
        definition.start = self.start.unwrap_or(definition.start);
        definition.cache = self.cache.unwrap_or(definition.cache);
        definition.cycle = self.cycle.unwrap_or(definition.cycle);
        Ok(())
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
            self.amend(&mut sequence.definition, syntax, origin)
        };
        session.schema.edit_sequence(name, amend).unwrap_or(Ok(()))
    }

    fn checked_type(&self, syntax: &dyn Syntax, origin: Origin) -> Result<(DataType, (i128, i128))> {
        let found = syntax.sequence_type(self.data_type.as_ref());
        found.ok_or_else(|| ReadError::new(origin, "a sequence cannot have this type", "use an integer type"))
    }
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

/// The options, and what `OWNED BY` says if it is among them.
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
            owner =
                Some(Some(SequenceOwner { table: relation.name.clone(), column, tie: SequenceTie::OwnedBy }));
        } else if !options.parse_one(session, cursor)? {
            return Ok((options, owner));
        }
    }
}
