//! Rebuilds a table that no `ALTER` can change: copies its rows out, drops and recreates it, and copies them back.
//! Unlike renaming the table, this frees all its names at once and works on every engine.

use ddlplan_model::{
    Column, Diagnostic, IdentityGeneration, Item, Name, ObjectId, Pair, QualifiedName, Relation,
};
use ddlplan_render::{Result, Statements, block, list};

use super::Renderer;
use crate::standard::forms::Form;
use crate::standard::read::PERIOD;
use crate::standard::template::Placeholder;

impl Renderer<'_> {
    fn copy_name(self, table: &Relation) -> QualifiedName {
        let schemas = [self.writer.schemas.old, self.writer.schemas.new];
        let is_taken = |name: &Name| {
            schemas.iter().any(|schema| {
                schema.has_relation_name(&schema.relation_spelling(table.name.sibling(name.clone())))
            })
        };
        table.name.sibling(self.unused_name(&table.name.name, "_rows", is_taken))
    }

    /// Returns whether the values of `column` can be copied out and inserted again.
    fn is_copyable(self, column: &Column) -> bool {
        column.data_type.is_known() && !self.engine.is_automatic(&column.data_type)
    }

    pub(super) fn save_rows_and_drop(self, item: Item<'_>) -> Result<Statements> {
        let Some(table) = item.relation() else { return Ok(Vec::new()) };
        if table.storage.options.get(PERIOD).is_some() {
            return Err(Diagnostic::new(
                format!("table {} would have to be rebuilt, which would lose its history", table.name),
                "make this change by hand, and in both versions",
            ));
        }
        let (copy, new) = (self.copy_name(table), self.writer.schemas.new.relation(&table.name));
        let is_needed = |column: &&Column| {
            column.generated.is_none()
                || new.and_then(|new| new.column(&column.name)).is_some_and(|new| new.generated.is_none())
        };
        let stored = |column: &'_ Column| {
            if column.data_type.is_known() {
                Some(self.typed(column))
            } else {
                Some(self.typed(new?.column(&column.name)?))
            }
        };
        let columns: Vec<_> = table
            .columns
            .iter()
            .filter(is_needed)
            .filter(|column| !self.engine.is_automatic(&column.data_type))
            .collect();
        let definitions: Vec<_> = columns
            .iter()
            .map(|column| {
                format!("{} {}", self.writer.name(&column.name), stored(column).unwrap_or_default())
            })
            .collect();
        let names = list(columns.iter().map(|column| self.writer.name(&column.name)));
        let values = vec![
            (Placeholder::Columns, names.clone()),
            (Placeholder::Values, names),
            (Placeholder::Source, self.writer.qualified(&table.name)),
        ];
        Ok([
            vec![format!("CREATE TABLE {} {}", self.writer.qualified(&copy), block(&definitions))],
            // Writes are blocked, because a row written after the copy would be lost with the table.
            self.fill(Form::BlockWrites, &item.id(), Vec::new()).unwrap_or_default(),
            self.fill(Form::CopyRows, &ObjectId::Relation(copy), values)?,
            self.fill(
                if self.has(Form::DropCopiedTable) { Form::DropCopiedTable } else { Form::DropTable },
                &item.id(),
                Vec::new(),
            )?,
        ]
        .concat())
    }

    /// Copies the saved rows into the rebuilt table. `columns` are the columns that it was created with.
    pub(super) fn restore_rows(self, tables: Pair<&Relation>, columns: &[&Column]) -> Result<Statements> {
        let stored = columns.iter().filter(|new| new.generated.is_none() && self.is_copyable(new));
        let pairs: Vec<_> =
            stored.filter_map(|new| Some(Pair::new(tables.old.column(&new.name)?, *new))).collect();
        if pairs.is_empty() {
            return Ok(Vec::new());
        }
        let value = |pair: &Pair<&Column>| {
            self.engine.converted(&self.writer.name(&pair.old.name), pair.map(|column| &column.data_type))
        };
        let mut values = vec![
            (Placeholder::Columns, list(pairs.iter().map(|pair| self.writer.name(&pair.new.name)))),
            (Placeholder::Values, list(pairs.iter().map(value))),
            (Placeholder::Source, self.writer.qualified(&self.copy_name(tables.old))),
        ];
        let Some((column, numbering)) =
            pairs.iter().find_map(|pair| Some((pair.new, pair.new.traits().numbering.as_ref()?)))
        else {
            return self.fill(Form::CopyRows, &Item::Relation(tables.new).id(), values);
        };
        let is_refused = numbering.generation == IdentityGeneration::Always;
        let forms = [is_refused.then_some(Form::CopyAlwaysNumberedRows), Some(Form::CopyNumberedRows)];
        let form = forms.into_iter().flatten().find(|form| self.has(*form)).unwrap_or(Form::CopyRows);
        let id = ObjectId::column(&tables.new.name, &column.name);
        values.extend(self.identity(numbering));
        Ok([
            self.fill(form, &id, values.clone())?,
            self.fill(Form::AdvanceIdentity, &id, values).unwrap_or_default(),
        ]
        .concat())
    }

    pub(super) fn drop_copy(self, table: &Relation) -> Result<Statements> {
        self.fill(Form::DropTable, &ObjectId::Relation(self.copy_name(table)), Vec::new())
    }
}
