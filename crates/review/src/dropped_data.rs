//! The tables and columns that a plan drops, with queries that check whether they hold data.

use ddlplan_model::{Column, Item, Kind, ObjectId, QualifiedName, Reference, Step, Target};

use crate::Assessor;

/// A table or a column that a step drops with its values.
#[derive(Clone, Debug)]
pub struct DroppedData {
    pub object: Target,
    /// The probe that uses the names from before the plan.
    pub before_plan: Probe,
    /// The probe that uses the names from after the plan's renames.
    pub before_step: Probe,
}

/// The parts of a query that looks for data in a table or column.
#[derive(Clone, Debug)]
pub struct Probe {
    /// The table's name, as SQL.
    pub table: String,
    /// For a column, the condition that matches rows whose value would not be restored by adding the column again.
    pub condition: Option<String>,
}

impl Probe {
    /// Returns a query that selects one row for each row that holds data.
    pub fn query(&self) -> String {
        let filter = self.condition.as_ref().map(|condition| format!(" WHERE {condition}"));
        format!("SELECT 1 FROM {}{}", self.table, filter.unwrap_or_default())
    }
}

impl Assessor<'_> {
    /// Returns the original names of the tables that `steps` drop, permanently or to rebuild them.
    pub fn dropped_tables(&self, steps: &[Step<'_>]) -> Vec<QualifiedName> {
        let table = |step: &Step<'_>| match step {
            Step::Drop(bundle) if bundle.head.kind() == Kind::Table => {
                Some(self.original_names.original_name(&bundle.head.id()))
            }
            _ => None,
        };
        steps.iter().filter_map(table).collect()
    }

    pub fn dropped_data(&self, step: &Step<'_>) -> Vec<DroppedData> {
        let dropped = |item: Item<'_>| {
            let column = match item {
                Item::Relation(_) => None,
                Item::Column(_, column) => Some(column),
                _ => return None,
            };
            let probe = |id: ObjectId| Probe {
                table: self.risks.names().quote_qualified(&id.top_level().name().unwrap_or_default()),
                condition: column
                    .zip(id.column_name())
                    .map(|(column, name)| self.has_data_condition(column, name)),
            };
            let (before_plan, before_step) =
                (probe(self.original_names.original(&item.id())), probe(item.id()));
            Some(DroppedData { object: item.target(), before_plan, before_step })
        };
        step.destroyed().into_iter().filter_map(dropped).collect()
    }

    fn has_data_condition(&self, column: &Column, name: &str) -> String {
        let name = self.quote(name);
        let initial = match &column.default {
            // Evaluating a default that calls a routine or uses a sequence might have side effects.
            Some(default) => {
                let calls =
                    |used: &Reference| matches!(used, Reference::Routine(..) | Reference::Relation(_));
                (!default.references().any(calls)).then(|| default.text())
            }
            None if column.not_null.is_some() && !column.is_auto_numbered() => {
                self.risks.implicit_value(column)
            }
            None => None,
        };
        match initial {
            Some(value) => format!("{name} IS NULL OR {name} <> ({value})"),
            None => format!("{name} IS NOT NULL"),
        }
    }
}
