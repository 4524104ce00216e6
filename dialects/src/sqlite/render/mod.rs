//! SQLite's statements for each step.

mod behaviour;
mod guard;
mod rebuild;
mod table;

use ddlplan_model::{Bundle, Item, Kind, Pair, Rename, RenamePropagation, Step};
use ddlplan_render::{Frame, Parts, Render, Result, Statements, Writer, unsupported};

use super::Sqlite;

impl Render for Sqlite {
    fn step(&self, writer: &Writer<'_>, step: &Step<'_>) -> Result<Option<Statements>> {
        Ok(Some(match step {
            Step::Rename(rename) if is_unspoken(rename) => Vec::new(),
            Step::Rename(rename) if rename.propagation == RenamePropagation::Nowhere => {
                rebuild::set_aside(writer, rename)
            }
            Step::CopyRows(tables) => rebuild::copy_rows(writer, *tables)?,
            Step::Drop(Bundle { head: Item::Trigger(_, trigger), .. }) => {
                vec![format!("DROP TRIGGER {}", writer.name(&trigger.name))]
            }
            _ => return Ok(None),
        }))
    }

    fn create<'a>(
        &self,
        writer: &Writer<'_>,
        bundle: &Bundle<'a>,
        parts: &mut Parts<'a>,
    ) -> Result<Option<Statements>> {
        Ok(Some(match bundle.head {
            Item::Relation(own) if let Some(module) = own.module() => {
                rebuild::create_virtual(writer, own, module, parts)
            }
            Item::Relation(own) if own.table().is_some() => vec![table::create(writer, own, parts)],
            Item::Column(own, column) if own.table().is_some() => {
                vec![table::add_column(writer, own, column, parts)]
            }
            Item::Index(own, index) if !index.definition.kind.is_constraint() => {
                vec![table::index(writer, own, index)]
            }
            Item::Trigger(own, trigger) => vec![behaviour::trigger(writer, own, trigger)],

            _ => return Ok(None),
        }))
    }

    fn alter(&self, _: &Writer<'_>, change: Pair<Item<'_>>) -> Result<Statements> {
        Err(unsupported("change", &change.new.target()))
    }

    fn is_reversible(&self, step: &Step<'_>) -> bool {
        guard::rebuilt_by_undo(step).is_none()
    }

    fn frame(&self, writer: &Writer<'_>, steps: &[Step<'_>]) -> Frame {
        let mut frame = guard::frame(writer, steps);
        // Some builds start with it on, and then leave foreign keys behind.
        let renames_table = |step: &Step<'_>| matches!(step, Step::Rename(rename) if rename.kind == Kind::Table && rename.propagation == RenamePropagation::Everywhere && !is_unspoken(rename));
        frame
            .before
            .extend(steps.iter().any(renames_table).then(|| "PRAGMA legacy_alter_table = OFF".to_owned()));
        frame
    }
}

/// The engine makes nothing of the names of constraints, or of case.
fn is_unspoken(rename: &Rename) -> bool {
    rename.kind == Kind::Constraint || rename.changes_only_case()
}
