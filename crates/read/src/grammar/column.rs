//! The definition of a column.

use ddlplan_model::{
    Column, DataType, GeneratedStorage, IdentityGeneration, NameRules, NotNull, Origin, QualifiedName,
};

use super::{ConstraintDraft, SequenceOptions, constraint};
use crate::{Cursor, Result, Session, Snippet, WrittenName};

/// A column whose expressions wait for the other columns of its table.
pub(crate) struct ColumnDraft<'a> {
    pub column: Column,
    pub pending: Pending<'a>,
}

/// The clauses of a column that wait.
pub(crate) struct Pending<'a> {
    pub origin: Origin,
    pub not_null: Option<NotNull>,
    pub default: Option<Snippet<'a>>,
    pub generated: Option<(Snippet<'a>, GeneratedStorage)>,
    pub counter: Option<Counter>,
}

pub(crate) enum Counter {
    Serial,
    Identity(IdentityGeneration, Box<SequenceOptions>),
}

/// What ends the expression after `DEFAULT`.
pub const AFTER_DEFAULT: &[&str] = &[
    "NOT",
    "NULL",
    "CONSTRAINT",
    "CHECK",
    "UNIQUE",
    "PRIMARY",
    "REFERENCES",
    "GENERATED",
    "COLLATE",
    "DEFAULT",
    "DEFERRABLE",
    "INITIALLY",
];

impl Pending<'_> {
    pub fn none(origin: Origin) -> Self {
        Self { origin, not_null: None, default: None, generated: None, counter: None }
    }

    pub fn gives_values(&self) -> bool {
        self.default.is_some() || self.generated.is_some() || self.counter.is_some()
    }
}

/// Parses a column. Its constraints go to `constraints`. A partition's column has its parent's type.
pub(super) fn definition<'a>(
    session: &Session<'_>,
    cursor: &mut Cursor<'a>,
    parent: Option<&QualifiedName>,
    constraints: &mut Vec<ConstraintDraft<'a>>,
) -> Result<ColumnDraft<'a>> {
    let (start, name) = (cursor.mark(), cursor.column_name()?);
    let mut pending = Pending::none(name.origin);
    let data_type = if let Some(parent) = parent {
        cursor.eat("WITH OPTIONS");
        name.column_in(session.relation(parent, name.origin)?)?.data_type.clone()
    } else {
        declared_type(session, cursor, &mut pending)?
    };
    let mut column = Column::new(name.name.clone(), data_type);
    *column.meta.origin = Some(name.origin);
    while clause(session, cursor, &name, (&mut column, &mut pending), constraints)? {}
    *column.meta.former_names = cursor.element_hints(start);
    Ok(ColumnDraft { column, pending })
}

fn declared_type(
    session: &Session<'_>,
    cursor: &mut Cursor<'_>,
    pending: &mut Pending<'_>,
) -> Result<DataType> {
    let (start, end) = (cursor.mark(), end_of_type(cursor.clone()));
    let text = cursor.written(start..end);
    if let Some(known) = session.memo.borrow().recall_type(text) {
        cursor.rewind(end);
        return Ok(known);
    }
    if let Some(data_type) = session.syntax.serial_type(cursor) {
        pending.counter = Some(Counter::Serial);
        return Ok(data_type);
    }
    let data_type = session.syntax.data_type(cursor, &session.scope(None))?;
    if cursor.mark() == end {
        session.memo.borrow_mut().note_type(text, &data_type);
    }
    Ok(data_type)
}

/// Where the type at the cursor ends, if one of the usual things follows it.
fn end_of_type(mut cursor: Cursor<'_>) -> usize {
    cursor.advance();
    while !cursor.at_end()
        && !cursor.is_any(&[",", ")", "NOT", "NULL", "DEFAULT", "CONSTRAINT", "PRIMARY", "REFERENCES"])
    {
        cursor.skip_group();
    }
    cursor.mark()
}

fn clause<'a>(
    session: &Session<'_>,
    cursor: &mut Cursor<'a>,
    written: &WrittenName,
    (column, pending): (&mut Column, &mut Pending<'a>),
    constraints: &mut Vec<ConstraintDraft<'a>>,
) -> Result<bool> {
    if cursor.at_end() || cursor.is_any(&[",", ")"]) {
        return Ok(false);
    }
    let origin = cursor.origin();
    let name = cursor.after("CONSTRAINT", Cursor::name)?;
    if cursor.is_any(&["DEFAULT", "GENERATED"]) && pending.gives_values() {
        return Err(
            cursor.problem(format!("column {} is given its value twice", column.name), "keep one of the two")
        );
    }
    if cursor.eat("NOT NULL") {
        pending.not_null = Some(NotNull { name, ..NotNull::default() });
    } else if cursor.eat("DEFAULT") {
        pending.default = Some(cursor.expression(AFTER_DEFAULT)?);
    } else if cursor.is("COLLATE") {
        column.collation = collation(cursor, session.names())?;
    } else if cursor.eat("GENERATED ALWAYS AS (") {
        cursor.rewind(cursor.mark() - 1);
        let expression = cursor.parenthesized()?;
        let storage =
            cursor.choose(&[("STORED", GeneratedStorage::Stored), ("VIRTUAL", GeneratedStorage::Virtual)]);
        pending.generated = Some((expression, storage.unwrap_or(GeneratedStorage::Virtual)));
    } else if cursor.is("GENERATED") {
        let (generation, options) = identity(session, cursor)?;
        pending.counter = Some(Counter::Identity(generation, Box::new(options)));
    } else if let Some(body) = constraint::of_column(session, cursor, written)? {
        constraints.push(ConstraintDraft { name, body, origin, former_names: Default::default() });
    } else if !cursor.eat("NULL") && !session.syntax.column_clause(cursor, column)? {
        return Err(cursor.expected("a column constraint, `,` or `)`"));
    }
    Ok(true)
}

pub(super) fn generation(cursor: &mut Cursor<'_>) -> Result<IdentityGeneration> {
    cursor.expect("GENERATED")?;
    cursor.expect_choice(&[
        ("ALWAYS", IdentityGeneration::Always),
        ("BY DEFAULT", IdentityGeneration::ByDefault),
    ])
}

pub(super) fn identity(
    session: &Session<'_>,
    cursor: &mut Cursor<'_>,
) -> Result<(IdentityGeneration, SequenceOptions)> {
    let generation = generation(cursor)?;
    cursor.expect("AS IDENTITY")?;
    let mut options = SequenceOptions::default();
    if cursor.eat("(") {
        while super::sequence::option(session, cursor, &mut options)? {}
        cursor.expect(")")?;
    }
    Ok((generation, options))
}

/// An optional `COLLATE` clause. Naming the default collation is the same as naming none.
pub fn collation(cursor: &mut Cursor<'_>, names: &NameRules) -> Result<Option<Box<QualifiedName>>> {
    let written = cursor.after("COLLATE", Cursor::written_label)?.filter(|written| written.name != "default");
    Ok(written.map(|written| Box::new(written.without_search(names))))
}
