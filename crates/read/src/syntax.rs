//! What the reader needs from an engine.

use std::sync::Arc;

use ddlplan_model::{
    Column, DataType, Effects, GrantClass, Grants, Identifiers, IndexKind, Key, Name, QualifiedName,
    Relation, Role, Schema, Storage, Target,
};

use crate::analysis::Semantics;
use crate::grammar::{IndexDraft, TableDraft};
use crate::{Client, Cursor, Lexicon, Recursion, Result, Rewriter, Scope, Session};

/// The methods that return `Result<bool>` try the engine's own grammar at one place in the shared
/// one, and say whether they took anything.
pub trait Syntax: Identifiers {
    fn lexicon(&self) -> Lexicon;

    /// Where the [`Lexicon`] cannot say how scripts are cut.
    fn client(&self) -> Option<&dyn Client> {
        None
    }

    /// Those of its plug-ins, from the first that extends it to the last.
    fn rewriters(&self) -> &[Arc<dyn Rewriter>] {
        &[]
    }

    fn semantics(&self) -> &dyn Semantics;

    /// What a new database holds.
    fn empty_schema(&self) -> Schema {
        Schema::new(self.names().naming)
    }

    fn data_type(&self, cursor: &mut Cursor<'_>, scope: &Scope<'_>) -> Result<DataType>;

    /// A whole statement. It is tried before the shared grammar.
    fn statement(&self, session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<bool>;

    /// What running the statement does to the database, the session and the transaction.
    fn effects(&self, _statement: Cursor<'_>) -> Effects {
        Effects::unknown()
    }

    /// Settles what had to wait until every statement was in.
    fn finish(&self, session: &mut Session<'_>) -> Result<()> {
        if session.is_strict() { Ok(()) } else { session.finish() }
    }

    /// The types that tell a routine from its overloads, from a list of its parameters.
    fn signature(&self, _session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<Box<[DataType]>> {
        Err(cursor.expected("the end of the routine's name"))
    }

    /// A clause before or after the list of a table's columns.
    fn table_clause<'a>(
        &self,
        _session: &mut Session<'_>,
        _cursor: &mut Cursor<'a>,
        _table: &mut TableDraft<'a>,
    ) -> Result<bool> {
        Ok(false)
    }

    /// A clause on how a table or view is stored.
    fn storage_clause(&self, _cursor: &mut Cursor<'_>, _storage: &mut Storage) -> Result<bool> {
        Ok(false)
    }

    fn column_clause(&self, _cursor: &mut Cursor<'_>, _column: &mut Column) -> Result<bool> {
        Ok(false)
    }

    /// A clause after the keys of an index or key constraint.
    fn index_clause<'a>(&self, _cursor: &mut Cursor<'a>, _index: &mut IndexDraft<'a>) -> Result<bool> {
        Ok(false)
    }

    /// One action of `ALTER TABLE` or `ALTER VIEW`.
    fn relation_action(
        &self,
        _session: &mut Session<'_>,
        _cursor: &mut Cursor<'_>,
        _relation: &QualifiedName,
        _recursion: Recursion,
    ) -> Result<bool> {
        Ok(false)
    }

    /// What follows the name in `ALTER` of anything but a relation or sequence.
    fn object_action(
        &self,
        _session: &mut Session<'_>,
        _cursor: &mut Cursor<'_>,
        _target: &Target,
    ) -> Result<bool> {
        Ok(false)
    }

    /// What follows `ALTER COLUMN name`.
    fn column_action(&self, _cursor: &mut Cursor<'_>, _column: &mut Column) -> Result<bool> {
        Ok(false)
    }

    /// Takes a pseudo-type that stands for a column with a sequence, and gives the column's real type.
    fn serial_type(&self, _cursor: &mut Cursor<'_>) -> Option<DataType> {
        None
    }

    /// The expression that draws from a sequence.
    fn next_value(&self, sequence: &QualifiedName) -> String {
        format!("NEXT VALUE FOR {}", self.names().quote_qualified(sequence))
    }

    /// The type of a sequence that is given this one or none, with its least and greatest value.
    fn sequence_type(&self, _stated: Option<&DataType>) -> Option<(DataType, (i128, i128))> {
        None
    }

    /// Takes out of an index key, on a value of this type, whatever only restates a default.
    fn simplify_key(&self, _key: &mut Key, _method: Option<&Name>, _data_type: &DataType) {}

    /// The name that the engine gives to something that its author left unnamed. `None` where it
    /// does not name such things.
    fn generated_name(&self, _request: &NameRequest<'_>) -> Option<Name> {
        None
    }

    /// The role that is taken to own an object whose source does not say.
    fn usual_owner(&self) -> Role {
        Role::Current
    }

    /// What `ALL PRIVILEGES` stands for.
    fn privileges(&self, _class: GrantClass) -> &[Name] {
        &[]
    }

    /// The grants that every new object of this class starts with.
    fn built_in_grants(&self, _class: GrantClass) -> Grants {
        Grants::default()
    }
}

pub struct NameRequest<'a> {
    pub schema: &'a Schema,
    /// The table or domain that the unnamed thing belongs to.
    pub container: &'a QualifiedName,
    /// That table, where it is not in `schema` yet.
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
