//! Internal to ddlplan: works out the steps from one schema to another, and their order.
//!
//! 1. [`prepare`] finds what has to come first (renames, new enum labels, things set aside) and
//!    applies it to a copy of the old schema. From then on, equal names mean the same object.
//! 2. `changes` compares the two schemas, and adds whatever hangs on a change.
//! 3. `order` gathers the changes into steps, and sorts those on a graph.
//! 4. `timetable` moves the slow shares of an online plan out of its transactions.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod changes;
mod order;
mod prepare;
mod timetable;

use ddlplan_model::{
    Column, Diagnostic, DiagnosticExt, Identifiers, Item, Locking, Pair, Relation, Rename, Schema, Sequence,
    Share, Side, Step, Target, Verbatim,
};
pub use prepare::{Prepared, prepare};

use crate::changes::Changes;

/// What the planner needs from an engine.
pub trait Abilities: Identifiers {
    /// How an item gets from its old definition to its new one.
    fn approach(&self, change: Pair<Item<'_>>) -> Approach;

    /// Whether `dependent` has to be taken down while `change` is made in place.
    fn disturbs(&self, change: Pair<Item<'_>>, dependent: Item<'_>) -> bool;

    /// Whether declaring `column` can make just this `sequence` along with it.
    fn implies_sequence(&self, _table: &Relation, _column: &Column, _sequence: &Sequence) -> bool {
        false
    }

    fn table_changes(&self) -> TableChanges {
        TableChanges::OneByOne
    }

    /// Whether no `ALTER` can take a table from the one definition to the other, so that it has to
    /// be rebuilt. Asked under [`TableChanges::MostlyRebuilt`].
    fn rebuilds(&self, _tables: Pair<&Relation>, _schemas: Pair<&Schema>) -> bool {
        false
    }

    /// The new column that a new constraint has to be declared with, if it cannot be added by itself.
    fn declared_with<'a>(&self, _constraint: Item<'a>) -> Option<Item<'a>> {
        None
    }

    /// Whether the engine insists that what `item` refers to exists.
    fn enforces_references(&self, _item: Item<'_>) -> bool {
        true
    }

    /// Whether a view keeps every column of its tables from being dropped.
    fn views_hold_tables(&self) -> bool {
        false
    }

    /// Whether a part can be dropped ahead of its table.
    fn drops_alone(&self, _part: Item<'_>) -> bool {
        true
    }

    /// Whether the engine can rename `item` in place.
    fn renames(&self, _item: Item<'_>) -> bool {
        true
    }

    /// Whether `dependent` would make `rename` fail or be broken by it, and so has to go first.
    fn hinders(&self, _rename: &Rename, _dependent: Item<'_>, _schema: &Schema) -> bool {
        false
    }

    /// The items of the old schema that the changes to a table would harm in passing, and that
    /// are therefore taken down and put up again. `is_redone` tells which old items the plan drops, and which new ones it creates. A table may be
    /// among them, if the engine keeps its rows in a copy meanwhile.
    fn displaces<'a>(
        &self,
        _tables: Pair<&'a Relation>,
        _schemas: Pair<&'a Schema>,
        _is_redone: &dyn Fn(Side, Item<'_>) -> bool,
    ) -> Vec<Item<'a>> {
        Vec::new()
    }

    /// Of the steps on the parts of one table, which have to run before which, by their positions,
    /// although neither names what the other changes.
    fn precedences(&self, _steps: &[&Step<'_>]) -> Vec<(usize, usize)> {
        Vec::new()
    }

    /// Whether DDL that is not modelled can be given a new text without loss.
    fn restates(&self, _change: Pair<&Verbatim>) -> bool {
        false
    }

    /// How an online plan takes a step on the keys, indexes or constraints of a table that is in use.
    /// `None` for any other step, which stays where a plain plan has it.
    fn pace<'a>(&self, _step: &Step<'a>, _schemas: Pair<&Schema>) -> Option<Pace<'a>> {
        None
    }
}

/// The shares of one step.
pub struct Pace<'a> {
    /// Between two transactions, before the step's turn.
    pub ahead: Vec<Share<'a>>,
    pub in_turn: Share<'a>,
    /// Between two transactions, after it.
    pub behind: Option<Share<'a>>,
}

/// How an engine changes a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableChanges {
    OneByOne,
    /// All in one statement, which can also put the columns in order.
    AtOnce,
    /// One by one where it can. Otherwise the table is set aside, with nothing following its name.
    MostlyRebuilt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approach {
    InPlace,
    /// Drop it and create it again: it holds nothing that would be lost.
    Replace,
    /// Set its top-level object aside under another name, create the new one, and move over what it holds.
    Rebuild,
}

/// What happens to things that only the old schema has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Leftovers {
    #[default]
    Drop,
    Keep,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Owners {
    #[default]
    Ignore,
    Manage,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    pub leftovers: Leftovers,
    pub owners: Owners,
    pub direction: Direction,
    pub locking: Locking,
}

/// Which way a plan goes in the history of its schema.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    #[default]
    Forward,
    /// It takes a change back, and with it the renames that the old schema declares.
    Back,
}

/// Creates the diagnostic for a change to `item` that cannot be planned.
fn refusal(side: Side, item: Item<'_>, message: String, remedy: &str) -> Diagnostic {
    Diagnostic::at(item.origin(), message, remedy).with_side(side)
}

pub struct Outline<'a> {
    pub steps: Vec<Step<'a>>,
    /// The order in which to run them: the position of a step, and how much of it.
    pub turns: Vec<(usize, Share<'a>)>,
    /// What [`Leftovers::Keep`] left in place.
    pub kept: Vec<Target>,
}

/// The steps from the old schema to the new one, in the order to run them.
pub fn plan<'a>(
    prepared: &'a Prepared,
    abilities: &dyn Abilities,
    options: Options,
) -> Result<Outline<'a>, Diagnostic> {
    if let Some(refusal) = &prepared.refusal {
        return Err(refusal.clone());
    }
    let mut changes = Changes::between(prepared, abilities, options)?;
    let mut steps = prepared.steps();
    steps.extend(order::sorted_steps(&mut changes)?);
    let mut kept = changes.leftovers();
    kept.extend(prepared.kept.iter().cloned());
    let paces = steps.iter().map(|step| changes.pace(step)).collect();
    Ok(Outline { turns: timetable::turns(&steps, paces, changes.schemas), steps, kept })
}
