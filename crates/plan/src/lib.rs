//! Internal to ddlplan: works out the steps from one schema to another, and their order.
//!
//! 1. [`prepare`] finds what has to come first (renames, new enum labels, things set aside) and
//!    applies it to a copy of the old schema. From then on, equal names mean the same object.
//! 2. `changes` compares the two schemas, and adds whatever hangs on a change.
//! 3. `order` gathers the changes into steps, and sorts those on a graph.
//! 4. `schedule` moves the slow phases of an online plan out of its transactions.

#![deny(clippy::wildcard_enum_match_arm, clippy::match_wildcard_for_single_variants)]

mod changes;
mod order;
mod prepare;
mod schedule;

use ddlplan_model::{
    Column, Diagnostic, DiagnosticExt, Identifiers, Item, Locking, Pair, Phase, Relation, Rename, Schema,
    Sequence, Side, Step, Target, Verbatim,
};
pub use prepare::{Prepared, prepare};

use crate::changes::Changes;

/// What the planner needs from an engine.
pub trait Capabilities: Identifiers {
    /// How an item gets from its old definition to its new one.
    fn change_strategy(&self, change: Pair<Item<'_>>) -> ChangeStrategy;

    /// Whether `dependent` has to be taken down while `change` is made in place.
    fn blocks_alter(&self, change: Pair<Item<'_>>, dependent: Item<'_>) -> bool;

    /// Whether declaring `column` can make just this `sequence` along with it.
    fn implies_sequence(&self, _table: &Relation, _column: &Column, _sequence: &Sequence) -> bool {
        false
    }

    fn table_changes(&self) -> TableChanges {
        TableChanges::OneByOne
    }

    /// Whether no `ALTER` can take a table from the one definition to the other, so that it has to
    /// be rebuilt. Asked under [`TableChanges::MostlyRebuilt`].
    fn needs_rebuild(&self, _tables: Pair<&Relation>, _schemas: Pair<&Schema>) -> bool {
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
    fn views_block_column_drops(&self) -> bool {
        false
    }

    /// Whether a part can be dropped ahead of its table.
    fn can_drop_separately(&self, _part: Item<'_>) -> bool {
        true
    }

    /// Whether the engine can rename `item` in place.
    fn can_rename(&self, _item: Item<'_>) -> bool {
        true
    }

    /// Whether `dependent` would make `rename` fail or be broken by it, and so has to go first.
    fn blocks_rename(&self, _rename: &Rename, _dependent: Item<'_>, _schema: &Schema) -> bool {
        false
    }

    /// The items of the old schema that the changes to a table would harm in passing, and that
    /// are therefore taken down and put up again. `is_redone` tells which old items the plan drops, and which new ones it creates. A table may be
    /// among them, if the engine keeps its rows in a copy meanwhile.
    fn items_to_recreate<'a>(
        &self,
        _tables: Pair<&'a Relation>,
        _schemas: Pair<&'a Schema>,
        _is_redone: &dyn Fn(Side, Item<'_>) -> bool,
    ) -> Vec<Item<'a>> {
        Vec::new()
    }

    /// Of the steps on the parts of one table, which have to run before which, by their positions,
    /// although neither names what the other changes.
    fn ordering_constraints(&self, _steps: &[&Step<'_>]) -> Vec<(usize, usize)> {
        Vec::new()
    }

    /// Whether DDL that is not modelled can be given a new text without loss.
    fn can_redefine(&self, _change: Pair<&Verbatim>) -> bool {
        false
    }

    /// How an online plan takes a step on the keys, indexes or constraints of a table that is in use.
    /// `None` for any other step, which stays where a plain plan has it.
    fn online_phases<'a>(&self, _step: &Step<'a>, _schemas: Pair<&Schema>) -> Option<StepPhases<'a>> {
        None
    }
}

/// The shares of one step.
pub struct StepPhases<'a> {
    /// Between two transactions, before the step's turn.
    pub before: Vec<Phase<'a>>,
    pub main: Phase<'a>,
    /// Between two transactions, after it.
    pub after: Option<Phase<'a>>,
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
pub enum ChangeStrategy {
    InPlace,
    /// Drop it and create it again: it holds nothing that would be lost.
    Replace,
    /// Set its top-level object aside under another name, create the new one, and move over what it holds.
    Rebuild,
}

/// What happens to things that only the old schema has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ExtraObjects {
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
    pub extra_objects: ExtraObjects,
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

pub struct PlannedSteps<'a> {
    pub steps: Vec<Step<'a>>,
    /// The order in which to run them: the position of a step, and how much of it.
    pub schedule: Vec<(usize, Phase<'a>)>,
    /// What [`ExtraObjects::Keep`] left in place.
    pub kept: Vec<Target>,
}

/// The steps from the old schema to the new one, in the order to run them.
pub fn plan<'a>(
    prepared: &'a Prepared,
    capabilities: &dyn Capabilities,
    options: Options,
) -> Result<PlannedSteps<'a>, Diagnostic> {
    if let Some(refusal) = &prepared.refusal {
        return Err(refusal.clone());
    }
    let mut changes = Changes::between(prepared, capabilities, options)?;
    let mut steps = prepared.steps();
    steps.extend(order::sorted_steps(&mut changes)?);
    let mut kept = changes.extra_objects();
    kept.extend(prepared.kept.iter().cloned());
    let phases_by_step = steps.iter().map(|step| changes.online_phases(step)).collect();
    Ok(PlannedSteps {
        schedule: schedule::schedule_steps(&steps, phases_by_step, changes.schemas),
        steps,
        kept,
    })
}
