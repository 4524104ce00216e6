//! Finding, keeping and dropping objects.

use ddlplan_model::{Item, Kind, Name, ObjectId, Origin, QualifiedName, Schema};
use ddlplan_read::{Cursor, ReadError, Result, Session, WrittenName};

/// A name without a database is in the current one.
pub fn full_name(session: &Session<'_>, written: &WrittenName) -> QualifiedName {
    let namespace = match &written.namespace {
        Some(database) => session.scope(None).namespace(database.clone()),
        None => session.creation_namespace(),
    };
    QualifiedName { namespace, name: written.name.clone() }
}

/// A table or view, or one that is kept as written.
pub fn find_relation<'s>(schema: &'s Schema, name: &QualifiedName) -> Option<Item<'s>> {
    schema.relation(name).map(Item::Relation).or_else(|| schema.verbatim_defining(name).map(Item::Verbatim))
}

/// Keeps the statement as written, for a table whose columns only a query or another table can tell.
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
        // Scripts often begin by dropping what may not be there, and count on the client to carry on.
        Ok(Self { kind, may_be_missing: cursor.eat("IF EXISTS") || !session.is_strict() })
    }

    /// What to remove, given what was `found` under `name`.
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
