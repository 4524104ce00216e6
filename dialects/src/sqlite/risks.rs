//! The facts about SQLite that the hazard rules need.

use ddlplan_model::{
    Blocked, Column, Conversion, DataType, Impact, Item, Lock, Pair, Phase, Relation, Schema, Step, Work,
};
use ddlplan_review::Risks;

use super::rowid::rowid;
use super::{PROFILE, STRICT, Sqlite, affinity};

/// The write lock never blocks readers in WAL mode. Otherwise it blocks them once the changes outgrow the page cache.
const WRITE_LOCK: Lock = Lock { blocks: Blocked::Writes, mode: "the database's write lock" };

impl Risks for Sqlite {
    fn conversion(&self, columns: Pair<&Column>, _: Pair<&Schema>) -> Conversion {
        affinity::conversion(columns)
    }

    fn effective_type(&self, table: &Relation, column: &Column) -> Option<DataType> {
        affinity::effective_type(table, column)
    }

    fn impacts(&self, step: &Step<'_>, _: Phase<'_>, schemas: Pair<&Schema>) -> Vec<Impact> {
        let Some(table) = step.item().and_then(Item::relation).filter(|table| table.table().is_some()) else {
            return Vec::new();
        };
        let work = match (step, step.item()) {
            (Step::CopyRows(_), _) => Work::Copy,
            // The table is new or rebuilt, and a rebuild's impact is reported on its copy step.
            _ if schemas.old.relation(&table.name).is_none() => return Vec::new(),
            (Step::Create(_), Some(Item::Index(..))) => Work::IndexBuild,
            (Step::Create(bundle), Some(Item::Column(_, column)))
                if bundle.parts.iter().any(|part| matches!(part, Item::Check(..)))
                    || (column.generated.is_some() && column.not_null.is_some()) =>
            {
                Work::Scan
            }
            (Step::Drop(_), Some(Item::Column(..))) if !step.destroyed().is_empty() => Work::Rewrite,
            _ => Work::Catalog,
        };
        vec![Impact { table: table.name.clone(), lock: WRITE_LOCK, work }]
    }

    fn lossy_cast_condition(&self, value: &str, columns: Pair<&Column>, _: Pair<&Schema>) -> Option<String> {
        affinity::lossy_cast_condition(value, &columns.new.data_type)
    }

    fn converted_value(
        &self,
        value: &str,
        _: Option<&Column>,
        column: &Column,
        _: Pair<&Schema>,
    ) -> Option<String> {
        let collation =
            column.collation.as_ref().map_or("BINARY".into(), |name| PROFILE.names.quote(&name.name));
        Some(format!("{value} COLLATE {collation}"))
    }

    fn type_mismatch_condition(
        &self,
        value: &str,
        column: &Column,
        tables: Pair<&Relation>,
    ) -> Option<String> {
        let enforces_type = |table: &Relation| {
            table.storage.options.get(STRICT).is_some() || rowid(table).as_ref() == Some(&column.name)
        };
        let is_as_before = enforces_type(tables.old)
            && tables.old.column(&column.name).is_some_and(|old| old.data_type == column.data_type);
        affinity::type_mismatch_condition(value, &column.data_type)
            .filter(|_| enforces_type(tables.new) && !is_as_before && column.generated.is_none())
    }
}
