//! The undo of each step.

use ddlplan_model::{Bundle, Counter, Item, Phase, Rows, Step};

use crate::{Result, Statements, Writer};

#[derive(Clone, Debug)]
pub enum Undo {
    Statements(Statements),
    /// No single statement reverts the step. Its undo is the plan from the schema after it to the schema before it.
    Plan,
    /// The step is DDL that is not modelled.
    Unknown,
}

impl Writer<'_> {
    /// Returns the undo of `step`, which runs after the undos of the later steps.
    pub fn undo(&self, step: &Step<'_>, phase: Phase<'_>) -> Result<Undo> {
        let undo_writer = Self { schemas: self.schemas.reversed(), ..*self };
        let opposite = match step {
            _ if !matches!(phase, Phase::Whole) => return Ok(Undo::Plan),
            Step::Create(Bundle { head: Item::Verbatim(verbatim), .. }) if verbatim.removal.is_none() => {
                return Ok(Undo::Unknown);
            }
            Step::Create(Bundle { head: Item::Namespace(namespace), .. }) if !*namespace.declared => {
                return Ok(Undo::Statements(Vec::new()));
            }
            Step::Alter(pair) if matches!(pair.new, Item::Verbatim(_)) => return Ok(Undo::Unknown),
            // The item's old name is restored only by a later undo.
            Step::Alter(pair) | Step::Comment(pair) if pair.differs(Item::part_name) => {
                return Ok(Undo::Plan);
            }
            _ if self.changes_inherited_column(step) || !self.dialect.is_reversible(step) => {
                return Ok(Undo::Plan);
            }
            Step::Create(bundle) => Step::Drop(bundle.clone()),
            Step::Drop(bundle) if step.rebuilt_table().is_some() => Step::Create(bundle.clone()),
            Step::Drop(bundle) => {
                Step::Create(Bundle { counterpart: Some(bundle.head), rows: Rows::Gone, ..bundle.clone() })
            }
            Step::Alter(pair) => Step::Alter(pair.reversed()),
            Step::Comment(pair) => Step::Comment(pair.reversed()),
            Step::Grants(pair) => Step::Grants(pair.reversed()),
            Step::Owner(pair) => Step::Owner(pair.reversed()),
            Step::Rename(rename) => Step::Rename(rename.reversed()),
            Step::CopyRows(tables) => Step::CopyRows(tables.reversed()),
            Step::SyncSequence(Counter::Sequence(source), sequence) => {
                Step::SyncSequence(Counter::Sequence(sequence), source)
            }
            Step::SyncSequence(Counter::Column(..), _) => return Ok(Undo::Statements(Vec::new())),
            Step::AddLabels(_) | Step::Detach(..) | Step::CombinedAlter(_) => return Ok(Undo::Plan),
        };
        undo_writer.step(&opposite).map(Undo::Statements)
    }

    /// Returns whether the step changes a column in an inheritance hierarchy, where each table may have defined it
    /// differently.
    fn changes_inherited_column(&self, step: &Step<'_>) -> bool {
        let Some(Item::Column(table, _) | Item::Default(table, ..) | Item::NotNull(table, ..)) = step.item()
        else {
            return false;
        };
        table.lineage().is_some() || self.schemas.old.children(&table.name).next().is_some()
    }
}
