//! Internal to ddlplan: writes steps as SQL.
//!
//! [`Writer`] has the standard form of each statement. An engine departs from it through [`Render`].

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
    /// The statements of a step, where the standard ones will not do.
    fn step(&self, writer: &Writer<'_>, step: &Step<'_>) -> Result<Option<Statements>>;

    /// The statements that create the head of `bundle`, where the standard ones will not do. The
    /// parts that they cover are taken out of `parts`.
    fn create<'a>(
        &self,
        _writer: &Writer<'_>,
        _bundle: &Bundle<'a>,
        _parts: &mut Parts<'a>,
    ) -> Result<Option<Statements>> {
        Ok(None)
    }

    /// The statements of one of the shares into which the engine's own pace cuts a step.
    fn phase(&self, _writer: &Writer<'_>, step: &Step<'_>, _phase: Phase<'_>) -> Result<Statements> {
        Err(unsupported("change online", &step.target()))
    }

    /// The settings of a new item that its `CREATE` has no clause for.
    fn post_create_statements(&self, _writer: &Writer<'_>, _item: Item<'_>) -> Statements {
        Vec::new()
    }

    /// The statement that gives a new item its comment, where the standard one will not do.
    fn new_comment(&self, _writer: &Writer<'_>, _item: Item<'_>, _text: &str) -> Option<String> {
        None
    }

    fn alter(&self, writer: &Writer<'_>, change: Pair<Item<'_>>) -> Result<Statements>;

    /// Whether the opposite step is the whole undo of this one.
    fn is_reversible(&self, _step: &Step<'_>) -> bool {
        true
    }

    /// Whether later steps can use what this one does only once it is committed.
    fn commits(&self, _step: &Step<'_>) -> bool {
        false
    }

    /// Whether the engine can take DDL back. If not, a plan has no `BEGIN` and `COMMIT`.
    fn is_transactional(&self) -> bool {
        true
    }

    /// The statement that starts a transaction.
    fn begin(&self) -> &str {
        "BEGIN;"
    }

    /// The commands that the engine's own client has to be given first.
    fn client_preamble(&self) -> &[String] {
        &[]
    }

    /// The table that `step` changes and then reorganizes, if reorganizing takes one statement.
    /// Consecutive steps that do nothing else to that table can share that statement.
    fn reorganized_table<'a>(&self, _step: &Step<'a>) -> Option<&'a QualifiedName> {
        None
    }

    /// What goes around these steps.
    fn frame(&self, writer: &Writer<'_>, steps: &[Step<'_>]) -> Frame;

    /// Delimits a statement, which ends in `;`, so that the engine's own client sends it whole.
    ///
    /// This goes by the text, as the client does: the statement may be the user's, or reworded by a plug-in.
    fn for_client<'s>(&self, statement: &'s str) -> Cow<'s, str> {
        Cow::Borrowed(statement)
    }

    /// The option of a sequence that does not wrap around.
    fn no_cycle(&self) -> &str {
        "NO CYCLE"
    }

    /// The type that declares `column` together with its sequence.
    fn serial_type(&self, column: &Column) -> String {
        column.data_type.to_string()
    }

    /// The clause that names an identity's sequence, unless the engine would choose that name.
    fn identity_name(
        &self,
        _writer: &Writer<'_>,
        _table: &Relation,
        _column: &Column,
        _sequence: &Sequence,
    ) -> Option<String> {
        None
    }

    /// The name of a column's `NOT NULL`, unless the engine would choose that name.
    fn not_null_name<'c>(
        &self,
        _writer: &Writer<'_>,
        _table: &Relation,
        _column: &'c Column,
    ) -> Option<&'c Name> {
        None
    }

    /// What follows the columns of a table or the name of a view.
    fn relation_clauses(&self, _writer: &Writer<'_>, _relation: &Relation) -> Clauses {
        Clauses::default()
    }

    /// What follows the keys of an index or key constraint.
    fn index_clauses(&self, _writer: &Writer<'_>, _index: &Index) -> Clauses {
        Clauses::default()
    }

    /// What a foreign key does unless it says otherwise.
    fn default_action(&self) -> ReferentialAction {
        ReferentialAction::NoAction
    }

    /// What follows `ON` in a grant, where the standard's words will not do.
    fn granted_object(&self, _writer: &Writer<'_>, _item: Item<'_>) -> Option<String> {
        None
    }

    /// What ends a `REVOKE`.
    fn revoke_ending(&self, _class: GrantClass) -> Option<&str> {
        None
    }

    /// Whether `ALL` may stand for [`Self::every_privilege`].
    fn abbreviates_privileges(&self) -> bool {
        true
    }

    /// What `ALL PRIVILEGES` stands for.
    fn every_privilege(&self, _class: GrantClass) -> &[Name] {
        &[]
    }

    /// Whether not every version of the engine knows this privilege by name.
    fn is_only_in_all(&self, _privilege: &Name) -> bool {
        false
    }

    /// The grants that every new object of this class starts with.
    fn starting_grants(&self, _class: GrantClass) -> Grants {
        Grants::default()
    }
}

/// The statements around the steps of a plan. They suit its undo as well.
#[derive(Clone, Debug, Default)]
pub struct Frame {
    /// Outside any transaction, like `after`.
    pub before: Statements,
    /// At the start of each transaction.
    pub setup: Statements,
    /// At the end of each transaction.
    pub checks: Statements,
    pub after: Statements,
    /// Settings for the steps that are outside any transaction, which work without them too.
    pub session_setup: Statements,
}
