//! Internal to ddlplan: works out the steps from one schema to another, and their order.
//!
//! 1. [`prepare`] finds what has to come first (renames, new enum labels, temporary names for rebuilds) and
//!    applies it to a copy of the old schema. From then on, equal names mean the same object.
//! 2. `changes` compares the two schemas, and adds the dependent objects of each change.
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
    /// Returns how an item is changed from its old definition to its new one.
    fn change_strategy(&self, change: Pair<Item<'_>>) -> ChangeStrategy;

    /// Returns whether `dependent` has to be dropped and recreated so that `change` can be made in place.
    fn blocks_alter(&self, change: Pair<Item<'_>>, dependent: Item<'_>) -> bool;

    /// Returns whether declaring `column` can implicitly create exactly this `sequence`.
    fn implies_sequence(&self, _table: &Relation, _column: &Column, _sequence: &Sequence) -> bool {
        false
    }

    fn table_changes(&self) -> TableChanges {
        TableChanges::OneByOne
    }

    /// Returns whether the table has to be rebuilt because no `ALTER` can make the change. This is called only for
    /// [`TableChanges::MostlyRebuilt`].
    fn needs_rebuild(&self, _tables: Pair<&Relation>, _schemas: Pair<&Schema>) -> bool {
        false
    }

    /// Returns the new column that a new constraint has to be declared with, if it cannot be added separately.
    fn declared_with<'a>(&self, _constraint: Item<'a>) -> Option<Item<'a>> {
        None
    }

    /// Returns whether the engine requires that the objects referenced by `item` exist.
    fn enforces_references(&self, _item: Item<'_>) -> bool {
        true
    }

    /// Returns whether a view prevents dropping any column of the tables that it reads.
    fn views_block_column_drops(&self) -> bool {
        false
    }

    /// Returns whether a part can be dropped without dropping its table.
    fn can_drop_separately(&self, _part: Item<'_>) -> bool {
        true
    }

    /// Returns whether the engine can rename `item` in place.
    fn can_rename(&self, _item: Item<'_>) -> bool {
        true
    }

    /// Returns whether `dependent` has to be dropped first, because it would make `rename` fail or be broken by it.
    fn blocks_rename(&self, _rename: &Rename, _dependent: Item<'_>, _schema: &Schema) -> bool {
        false
    }

    /// Returns the old items that have to be dropped and recreated because the changes to a table would damage them as
    /// a side effect. The result may include a table, if the engine keeps its rows in a copy meanwhile.
    /// `is_dropped_or_created` reports which old items the plan drops, and which new items it creates.
    fn items_to_recreate<'a>(
        &self,
        _tables: Pair<&'a Relation>,
        _schemas: Pair<&'a Schema>,
        _is_dropped_or_created: &dyn Fn(Side, Item<'_>) -> bool,
    ) -> Vec<Item<'a>> {
        Vec::new()
    }

    /// Returns extra ordering constraints between the steps on one table's parts, as (earlier, later) indexes into
    /// `steps`. They cover the cases where neither step refers to what the other changes.
    fn ordering_constraints(&self, _steps: &[&Step<'_>]) -> Vec<(usize, usize)> {
        Vec::new()
    }

    /// Returns whether unmodelled DDL can be replaced with a new definition without losing anything.
    fn can_redefine(&self, _change: Pair<&Verbatim>) -> bool {
        false
    }

    /// Returns the phases in which an online plan runs a step on the keys, indexes or constraints of an existing table.
    /// Returns `None` for any other step, which keeps the position that it has in a plain plan.
    fn online_phases<'a>(&self, _step: &Step<'a>, _schemas: Pair<&Schema>) -> Option<StepPhases<'a>> {
        None
    }
}

/// The phases of one step in an online plan.
pub struct StepPhases<'a> {
    /// The phases that run between two transactions, before `main`.
    pub before: Vec<Phase<'a>>,
    pub main: Phase<'a>,
    /// The phase that runs between two transactions, after `main`.
    pub after: Option<Phase<'a>>,
}

/// How an engine changes a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableChanges {
    OneByOne,
    /// All changes go into one statement, which can also reorder the columns.
    AtOnce,
    /// Changes are made one by one if possible. Otherwise the table is renamed to a temporary name, without updating
    /// the references to it, and rebuilt.
    MostlyRebuilt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChangeStrategy {
    InPlace,
    /// The item is dropped and recreated, since it holds nothing that would be lost.
    Replace,
    /// The item's top-level object is renamed to a temporary name, the new one is created, and the data is moved over.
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
    /// The plan reverts a change, including the renames that the old schema declares.
    Back,
}

/// Creates the diagnostic for a change to `item` that cannot be planned.
fn refusal(side: Side, item: Item<'_>, message: String, remedy: &str) -> Diagnostic {
    Diagnostic::at(item.origin(), message, remedy).with_side(side)
}

pub struct PlannedSteps<'a> {
    pub steps: Vec<Step<'a>>,
    /// The order in which to run the steps, as (index into `steps`, phase) pairs.
    pub schedule: Vec<(usize, Phase<'a>)>,
    /// The objects that [`ExtraObjects::Keep`] left in place.
    pub kept: Vec<Target>,
}

/// Returns the steps from the old schema to the new one, and the order in which to run them.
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
