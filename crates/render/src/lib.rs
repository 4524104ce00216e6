//! Internal to ddlplan: writes steps as SQL.
//!
//! [`Writer`] writes the standard form of each statement. A dialect overrides it through [`Render`].

mod column;
mod constraint;
mod grants;
mod keys;
mod sequence;
mod step;
mod table;
mod trigger;
mod undo;
mod view;
mod writer;

use std::borrow::Cow;

pub use column::{Parts, default_clause};
pub use constraint::deferral;
use ddlplan_model::{
    Bundle, Column, Diagnostic, GrantClass, Grants, Identifiers, Index, Item, Name, Pair, Phase,
    QualifiedName, ReferentialAction, Relation, Sequence, Step,
};
pub use step::unsupported;
pub use undo::Undo;
pub use writer::{Clauses, Writer, block, list};

/// Statements without their delimiters.
pub type Statements = Vec<String>;

pub type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// What the renderer needs from an engine.
pub trait Render: Identifiers {
    /// Returns the dialect's statements for a step, or `None` to use the standard ones.
    fn step(&self, writer: &Writer<'_>, step: &Step<'_>) -> Result<Option<Statements>>;

    /// Returns the dialect's statements that create the head of `bundle`, or `None` to use the standard ones. The parts
    /// that they cover are removed from `parts`.
    fn create<'a>(
        &self,
        _writer: &Writer<'_>,
        _bundle: &Bundle<'a>,
        _parts: &mut Parts<'a>,
    ) -> Result<Option<Statements>> {
        Ok(None)
    }

    /// Returns the statements for one of the phases into which the dialect splits a step of an online plan.
    fn phase(&self, _writer: &Writer<'_>, step: &Step<'_>, _phase: Phase<'_>) -> Result<Statements> {
        Err(unsupported("change online", &step.target()))
    }

    /// Returns the name under which an online plan builds `index`, which may be a temporary one.
    fn concurrent_build_name(&self, _writer: &Writer<'_>, _table: &Relation, index: &Index) -> Name {
        index.name.clone()
    }

    /// Returns the statements for the settings of a new item that its `CREATE` has no clause for.
    fn post_create_statements(&self, _writer: &Writer<'_>, _item: Item<'_>) -> Statements {
        Vec::new()
    }

    /// Returns the dialect's statement that sets a new item's comment, or `None` to use the standard one.
    fn new_comment(&self, _writer: &Writer<'_>, _item: Item<'_>, _text: &str) -> Option<String> {
        None
    }

    fn alter(&self, writer: &Writer<'_>, change: Pair<Item<'_>>) -> Result<Statements>;

    /// Returns whether the opposite step completely undoes this one.
    fn is_reversible(&self, _step: &Step<'_>) -> bool {
        true
    }

    /// Returns whether this step has to be committed before later steps can use its result.
    fn commits(&self, _step: &Step<'_>) -> bool {
        false
    }

    /// Returns whether the engine can roll back DDL. If not, a plan has no `BEGIN` and `COMMIT`.
    fn is_transactional(&self) -> bool {
        true
    }

    /// Returns the statement that starts a transaction.
    fn begin(&self) -> &str {
        "BEGIN;"
    }

    /// Returns the commands that the engine's own client needs at the start of a script.
    fn client_preamble(&self) -> &[String] {
        &[]
    }

    /// Returns the table that `step` changes and then reorganizes, if reorganizing takes one statement. Consecutive
    /// steps that do nothing else to that table can share that statement.
    fn reorganized_table<'a>(&self, _step: &Step<'a>) -> Option<&'a QualifiedName> {
        None
    }

    /// Returns the statements that run before and after these steps.
    fn frame(&self, writer: &Writer<'_>, steps: &[Step<'_>]) -> Frame;

    /// Delimits a statement, which ends in `;`, so that the engine's own client sends it whole.
    ///
    /// This looks only at the text, as the client does: the statement may be the user's, or rewritten by a plug-in.
    fn for_client<'s>(&self, statement: &'s str) -> Cow<'s, str> {
        Cow::Borrowed(statement)
    }

    /// Returns the option for a sequence that does not wrap around.
    fn no_cycle(&self) -> &str {
        "NO CYCLE"
    }

    /// Returns the type that declares `column` together with its sequence.
    fn serial_type(&self, column: &Column) -> String {
        column.data_type.to_string()
    }

    /// Returns the clause that names an identity's sequence, unless the engine would generate that name.
    fn identity_name(
        &self,
        _writer: &Writer<'_>,
        _table: &Relation,
        _column: &Column,
        _sequence: &Sequence,
    ) -> Option<String> {
        None
    }

    /// Returns the name of a column's `NOT NULL`, unless the engine would generate that name.
    fn not_null_name<'c>(
        &self,
        _writer: &Writer<'_>,
        _table: &Relation,
        _column: &'c Column,
    ) -> Option<&'c Name> {
        None
    }

    /// Returns the clauses that follow the columns of a table or the name of a view.
    fn relation_clauses(&self, _writer: &Writer<'_>, _relation: &Relation) -> Clauses {
        Clauses::default()
    }

    /// Returns the clauses that follow the keys of an index or key constraint.
    fn index_clauses(&self, _writer: &Writer<'_>, _index: &Index) -> Clauses {
        Clauses::default()
    }

    /// Returns the referential action of a foreign key that does not specify one.
    fn default_action(&self) -> ReferentialAction {
        ReferentialAction::NoAction
    }

    /// Returns the dialect's text after `ON` in a grant, or `None` to use the standard text.
    fn granted_object(&self, _writer: &Writer<'_>, _item: Item<'_>) -> Option<String> {
        None
    }

    /// Returns the clause that ends a `REVOKE`, if the dialect needs one.
    fn revoke_ending(&self, _class: GrantClass) -> Option<&str> {
        None
    }

    /// Returns whether `ALL` may be written for [`Self::every_privilege`].
    fn abbreviates_privileges(&self) -> bool {
        true
    }

    /// Returns the privileges that `ALL PRIVILEGES` stands for.
    fn every_privilege(&self, _class: GrantClass) -> &[Name] {
        &[]
    }

    /// Returns whether some versions of the engine do not know this privilege by name, so it is granted only through
    /// `ALL`.
    fn is_only_in_all(&self, _privilege: &Name) -> bool {
        false
    }

    /// Returns the grants that every new object of this class starts with.
    fn starting_grants(&self, _class: GrantClass) -> Grants {
        Grants::default()
    }
}

/// The statements around the steps of a plan. They are valid for its down script too.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    /// The statements that run first. Like `after`, they run outside any transaction.
    pub before: Statements,
    /// The statements that run at the start of each transaction.
    pub setup: Statements,
    /// The statements that run at the end of each transaction.
    pub checks: Statements,
    pub after: Statements,
    /// The settings for the steps that run outside a transaction. Those steps also work without them.
    pub session_setup: Statements,
}
