//! Finding, keeping and dropping objects.

use ddlplan_model::{Item, Kind, Name, ObjectId, Origin, QualifiedName, Schema};
use ddlplan_read::{Cursor, ReadError, Result, Session, WrittenName};

/// Qualifies a name, using the current database if it names none.
pub fn full_name(session: &Session<'_>, written: &WrittenName) -> QualifiedName {
    let namespace = match &written.namespace {
        Some(database) => session.scope(None).namespace(database.clone()),
        None => session.creation_namespace(),
    };
    QualifiedName { namespace, name: written.name.clone() }
}

/// Finds a table or view, including one that is kept as written.
pub fn find_relation<'s>(schema: &'s Schema, name: &QualifiedName) -> Option<Item<'s>> {
    schema.relation(name).map(Item::Relation).or_else(|| schema.verbatim_defining(name).map(Item::Verbatim))
}

/// Keeps the statement as written. This is for a table that gets its columns from a query or another table.
pub fn keep_table(session: &mut Session<'_>, cursor: &mut Cursor<'_>, name: QualifiedName) -> Result<()> {
    session.keep_object(cursor, Name::new(format!("table {name}")), Some(name), None)
}

/// The kind of object that a `DROP` names, and whether that has to exist.
#[derive(Clone, Copy)]
pub struct Dropping {
    pub kind: Kind,
    pub may_be_missing: bool,
}

impl Dropping {
    pub fn parse(session: &Session<'_>, cursor: &mut Cursor<'_>, kinds: &[(&str, Kind)]) -> Result<Self> {
        let kind = cursor.expect_choice(kinds)?;
        // Scripts often start by dropping objects that may not exist, and rely on the client to ignore the error.
        Ok(Self { kind, may_be_missing: cursor.eat("IF EXISTS") || !session.is_strict() })
    }

    /// Returns the object to drop, given what was `found` under `name`. Fails if it is of another kind, or is missing
    /// but required.
    pub fn victim(
        self,
        found: Option<Item<'_>>,
        name: &QualifiedName,
        origin: Origin,
    ) -> Result<Option<ObjectId>> {
        let kind = self.kind;
        match found.map(Item::target) {
            Some(target) if [kind, Kind::Verbatim].contains(&target.kind) => Ok(Some(target.id)),
            Some(other) => {
                let remedy = format!("write `DROP {}`", other.kind.noun().to_uppercase());
                Err(ReadError::new(origin, format!("{other} is not a {kind}"), remedy))
            }
            None if self.may_be_missing => Ok(None),
            None => Err(ReadError::new(origin, format!("{kind} {name} does not exist"), "correct the name")),
        }
    }
}
