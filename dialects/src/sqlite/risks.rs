//! What the hazard rules ask of SQLite.

use ddlplan_model::{
    Blocked, Column, Conversion, DataType, Impact, Item, Lock, Pair, Phase, Relation, Schema, Step, Work,
};
use ddlplan_review::Risks;

use super::rowid::rowid;
use super::{PROFILE, STRICT, Sqlite, affinity};

/// Readers go on in WAL mode, and otherwise wait once the changes outgrow the page cache.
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
            // The copy covers what comes back with a rebuilt table.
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
        affinity::misfit(value, &columns.new.data_type)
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
        let insists = |table: &Relation| {
            table.storage.options.get(STRICT).is_some() || rowid(table).as_ref() == Some(&column.name)
        };
        let is_as_before = insists(tables.old)
            && tables.old.column(&column.name).is_some_and(|old| old.data_type == column.data_type);
        affinity::mistyped(value, &column.data_type)
            .filter(|_| insists(tables.new) && !is_as_before && column.generated.is_none())
    }
}
