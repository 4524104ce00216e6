//! What the reader needs from an engine.

use std::sync::Arc;

use ddlplan_model::{
    Column, DataType, Effects, GrantClass, Grants, Identifiers, IndexKind, Key, Name, QualifiedName,
    Relation, Role, Schema, Storage, Target,
};

use crate::analysis::Semantics;
use crate::grammar::{IndexDraft, TableDraft};
use crate::{Client, Cursor, Lexicon, Recursion, Result, Rewriter, Scope, Session};

/// An engine's part of the grammar. Each method that returns `Result<bool>` tries the engine's own syntax at one point
/// in the shared grammar, and returns whether it consumed anything.
pub trait Syntax: Identifiers {
    fn lexicon(&self) -> Lexicon;

    /// Returns the client's rules for splitting scripts, if the [`Lexicon`] cannot express them.
    fn client(&self) -> Option<&dyn Client> {
        None
    }

    /// Returns the rewriters of the dialect's plug-ins, in the order in which they extend it.
    fn rewriters(&self) -> &[Arc<dyn Rewriter>] {
        &[]
    }

    fn semantics(&self) -> &dyn Semantics;

    /// Returns the schema of a new database.
    fn empty_schema(&self) -> Schema {
        Schema::new(self.names().naming)
    }

    fn data_type(&self, cursor: &mut Cursor<'_>, scope: &Scope<'_>) -> Result<DataType>;

    /// Parses and applies a whole statement. It is tried before the shared grammar.
    fn statement(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool>;

    /// Returns what running the statement does to the database, the session and the transaction.
    fn effects(&self, _statement: Cursor<'_>) -> Effects {
        Effects::unknown()
    }

    /// Runs the checks and fixes that need all statements to have been read.
    fn finish(&self, session: &mut Session<'_>) -> Result<()> {
        if session.is_strict() { Ok(()) } else { session.finish() }
    }

    /// Parses a routine's parameter list, and returns the types that distinguish it from its overloads.
    fn signature(&self, _session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<Box<[DataType]>> {
        Err(cursor.expected("the end of the routine's name"))
    }

    /// Parses a clause before or after the list of a table's columns.
    fn table_clause<'a>(
        &self,
        _session: &mut Session<'_>,
        _cursor: &mut Cursor<'a>,
        _table: &mut TableDraft<'a>,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Parses a storage clause of a table or view.
    fn storage_clause(&self, _cursor: &mut Cursor<'_>, _storage: &mut Storage) -> Result<bool> {
        Ok(false)
    }

    fn column_clause(&self, _cursor: &mut Cursor<'_>, _column: &mut Column) -> Result<bool> {
        Ok(false)
    }

    /// Parses a clause after the keys of an index or key constraint.
    fn index_clause<'a>(&self, _cursor: &mut Cursor<'a>, _index: &mut IndexDraft<'a>) -> Result<bool> {
        Ok(false)
    }

    /// Parses and applies one action of `ALTER TABLE` or `ALTER VIEW`.
    fn relation_action(
        &self,
        _session: &mut Session<'_>,
        _cursor: &mut Cursor<'_>,
        _relation: &QualifiedName,
        _recursion: Recursion,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Parses and applies the action of `ALTER` on an object other than a relation or sequence.
    fn object_action(
        &self,
        _session: &mut Session<'_>,
        _cursor: &mut Cursor<'_>,
        _target: &Target,
    ) -> Result<bool> {
        Ok(false)
    }

    /// Parses and applies what follows `ALTER COLUMN name`.
    fn column_action(&self, _cursor: &mut Cursor<'_>, _column: &mut Column) -> Result<bool> {
        Ok(false)
    }

    /// Parses a pseudo-type such as `serial`, and returns the column's real type.
    fn serial_type(&self, _cursor: &mut Cursor<'_>) -> Option<DataType> {
        None
    }

    /// Returns the expression for a sequence's next value.
    fn next_value(&self, sequence: &QualifiedName) -> String {
        format!("NEXT VALUE FOR {}", self.names().quote_qualified(sequence))
    }

    /// Returns a sequence's type with its minimum and maximum, or `None` if the stated type is not allowed.
    fn sequence_type(&self, _stated: Option<&DataType>) -> Option<(DataType, (i128, i128))> {
        None
    }

    /// Removes the options of an index key that only restate the defaults for this type.
    fn simplify_key(&self, _key: &mut Key, _method: Option<&Name>, _data_type: &DataType) {}

    /// Returns the name that the engine generates for an unnamed object, or `None` if it does not name such objects.
    fn generated_name(&self, _request: &NameRequest<'_>) -> Option<Name> {
        None
    }

    /// Returns the role that is assumed to own an object when the source names no owner.
    fn usual_owner(&self) -> Role {
        Role::Current
    }

    /// Returns the privileges that `ALL PRIVILEGES` grants.
    fn privileges(&self, _class: GrantClass) -> &[Name] {
        &[]
    }

    /// Returns the grants that every new object of this class starts with.
    fn built_in_grants(&self, _class: GrantClass) -> Grants {
        Grants::default()
    }
}

pub struct NameRequest<'a> {
    pub schema: &'a Schema,
    /// The table or domain that the unnamed thing belongs to.
    pub container: &'a QualifiedName,
    /// The containing table, if it is not in `schema` yet.
    pub pending: Option<&'a Relation>,
    pub columns: &'a [Name],
    pub purpose: Purpose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Index(IndexKind),
    Check,
    ForeignKey,
    NotNull,
    Sequence,
}
