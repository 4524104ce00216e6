//! The facts about PostgreSQL that the hazard rules need.

use ddlplan_model::{
    Column, Conversion, DataType, Impact, Item, Pair, Persistence, Phase, QualifiedName, Relation, Schema,
    Step,
};
use ddlplan_render::Writer;
use ddlplan_review::Risks;

use super::{Postgres, conversions};

impl Risks for Postgres {
    fn conversion(&self, columns: Pair<&Column>, schemas: Pair<&Schema>) -> Conversion {
        conversions::conversion(columns.map(|column| &column.data_type), schemas)
    }

    fn impacts(&self, step: &Step<'_>, phase: Phase<'_>, schemas: Pair<&Schema>) -> Vec<Impact> {
        self.locks(step, phase, schemas)
    }

    fn lossy_cast_condition(
        &self,
        value: &str,
        columns: Pair<&Column>,
        schemas: Pair<&Schema>,
    ) -> Option<String> {
        self.find_lossy_values(&Writer::new(self, schemas), value, columns.map(|column| &column.data_type))
    }

    fn converted_value(
        &self,
        value: &str,
        old: Option<&Column>,
        column: &Column,
        schemas: Pair<&Schema>,
    ) -> Option<String> {
        let (writer, stored) = (Writer::new(self, schemas), schemas.new.underlying_type(&column.data_type));
        if !is_usable_before_plan(&stored, schemas) {
            return None;
        }
        let converted =
            old.and_then(|old| self.converted(&writer, value, Pair::new(&old.data_type, &column.data_type)));
        let cast =
            format!("CAST({} AS {})", converted.as_deref().unwrap_or(value), writer.data_type(&stored));
        Some(
            writer
                .collation(column.collation.as_deref())
                .into_iter()
                .fold(cast, |cast, clause| format!("{cast} {clause}")),
        )
    }

    fn tables_used_by_position(&self, item: Item<'_>, schema: &Schema) -> Vec<QualifiedName> {
        self.positional_tables(item, schema)
    }

    fn loses_rows_when(&self, table: &Relation) -> Option<&'static str> {
        (table.table()?.persistence == Persistence::Unlogged)
            .then_some("in a crash, and has none on a replica")
    }
}

/// Returns whether a query that runs before the plan can use the type. The plan may rebuild a type that the schema
/// defines or add labels to it, and an external type may arrive with a new extension.
pub(super) fn is_usable_before_plan(data_type: &DataType, schemas: Pair<&Schema>) -> bool {
    data_type.named().is_none_or(|name| {
        let mut is_defined = false;
        schemas.new.objects_named(name, &mut |_| is_defined = true);
        !is_defined && schemas.old.users_of_name(name).next().is_some()
    })
}
