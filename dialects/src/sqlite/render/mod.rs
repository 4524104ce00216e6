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
            Step::Rename(rename) if needs_no_sql(rename) => Vec::new(),
            Step::Rename(rename) if rename.propagation == RenamePropagation::Nowhere => {
                rebuild::rename_to_temporary(writer, rename)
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
            Item::Relation(relation) if let Some(module) = relation.module() => {
                rebuild::create_virtual(writer, relation, module, parts)
            }
            Item::Relation(relation) if relation.table().is_some() => {
                vec![table::create(writer, relation, parts)]
            }
            Item::Column(relation, column) if relation.table().is_some() => {
                vec![table::add_column(writer, relation, column, parts)]
            }
            Item::Index(relation, index) if !index.definition.kind.is_constraint() => {
                vec![table::index(writer, relation, index)]
            }
            Item::Trigger(relation, trigger) => vec![behaviour::trigger(writer, relation, trigger)],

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
        // Some builds enable `legacy_alter_table` by default, and then a rename does not update foreign keys.
        let renames_table = |step: &Step<'_>| matches!(step, Step::Rename(rename) if rename.kind == Kind::Table && rename.propagation == RenamePropagation::Everywhere && !needs_no_sql(rename));
        frame
            .before
            .extend(steps.iter().any(renames_table).then(|| "PRAGMA legacy_alter_table = OFF".to_owned()));
        frame
    }
}

/// Returns whether a rename needs no SQL, because SQLite ignores constraint names and the case of names.
fn needs_no_sql(rename: &Rename) -> bool {
    rename.kind == Kind::Constraint || rename.changes_only_case()
}
