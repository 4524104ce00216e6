//! The information that the hazard rules need about MySQL and MariaDB.

use ddlplan_model::{
    Clause, Column, Conversion, DataType, Impact, Item, Kind, Pair, PartitionScheme, Phase, Relation, Schema,
    SplitMethod, Step,
};
use ddlplan_review::Risks;

use super::collations::character_set;
use super::types::{self, Class};
use super::{Feature, MySql, conversions, lossy_casts};

/// The storage engines that keep the rows of a table which is converted to them.
const DURABLE_ENGINES: [&str; 10] =
    ["ARCHIVE", "ARIA", "CSV", "INNODB", "MYISAM", "NDB", "NDBCLUSTER", "ROCKSDB", "S3", "TOKUDB"];

impl Risks for MySql {
    fn conversion(&self, columns: Pair<&Column>, _: Pair<&Schema>) -> Conversion {
        conversions::conversion(columns)
    }

    fn effective_type(&self, table: &Relation, column: &Column) -> Option<DataType> {
        conversions::as_csv(&column.data_type).filter(|_| table.storage.method.as_deref() == Some("CSV"))
    }

    fn impacts(&self, step: &Step<'_>, _: Phase<'_>, schemas: Pair<&Schema>) -> Vec<Impact> {
        self.impact(step, schemas).into_iter().collect()
    }

    fn lossy_cast_condition(&self, value: &str, columns: Pair<&Column>, _: Pair<&Schema>) -> Option<String> {
        lossy_casts::condition(self, value, columns)
    }

    fn converted_value(
        &self,
        value: &str,
        _: Option<&Column>,
        column: &Column,
        _: Pair<&Schema>,
    ) -> Option<String> {
        let collation =
            column.collation.as_ref().map(|collation| &collation.name).filter(|name| *name != "binary");
        Some(collation.map_or_else(
            || value.to_owned(),
            |name| format!("CONVERT({value} USING {}) COLLATE {name}", character_set(name)),
        ))
    }

    fn implicit_value(&self, column: &Column) -> Option<&'static str> {
        match types::class(&column.data_type) {
            Class::Integer { .. } | Class::Decimal | Class::Float | Class::Bit | Class::Year => Some("0"),
            Class::Text | Class::Binary | Class::Set => Some("''"),
            Class::Time => Some("'00:00:00'"),
            Class::Enum | Class::Date | Class::DateTime | Class::Other => None,
        }
    }

    fn character_set<'c>(&self, column: &'c Column) -> Option<&'c str> {
        Some(character_set(&column.collation.as_ref()?.name))
    }

    fn unencodable_condition(&self, value: &str, Pair { old, new }: Pair<&str>) -> Option<String> {
        Some(format!(
            "hex(CONVERT(CONVERT({value} USING {new}) USING {old})) <> hex(CONVERT({value} USING {old}))"
        ))
    }

    fn lost_grants(&self, step: &Step<'_>) -> Option<String> {
        let Some(item @ Item::Routine(routine)) = step.item() else { return None };
        let is_dropped = match step {
            Step::Drop(bundle) => bundle.counterpart.is_some(),
            // `CREATE OR REPLACE` keeps the grants.
            _ if self.has(Feature::ReplaceRoutines) => false,
            Step::Alter(Pair { old: Item::Routine(old), .. })
            | Step::Comment(Pair { old: Item::Routine(old), .. }) => {
                !self.can_alter_routine(Pair::new(old, routine))
            }
            step => matches!(step, Step::Owner(_)),
        };
        let database =
            routine.name.namespace.as_ref().map_or("DATABASE()".to_owned(), |name| types::string(name));
        let kind = if item.kind() == Kind::Procedure { "PROCEDURE" } else { "FUNCTION" };
        is_dropped.then(|| {
            format!(
                "SELECT user, host, proc_priv FROM mysql.procs_priv WHERE db = {database} AND routine_name = {} \
                 AND routine_type = '{kind}'",
                types::string(&routine.name.name)
            )
        })
    }

    fn loses_rows_when(&self, table: &Relation) -> Option<&'static str> {
        match table.storage.method.as_ref()?.to_ascii_uppercase().as_str() {
            "MEMORY" => Some("whenever the server stops"),
            "BLACKHOLE" => Some("at once, and every row that is written to it"),
            "MRG_MYISAM" => Some("at once, since a MERGE table only reads other tables"),
            name if DURABLE_ENGINES.contains(&name) => None,
            _ => Some("unless its new storage engine copies and keeps them, which ddlplan does not know"),
        }
    }

    fn no_partition_condition(
        &self,
        keys: &str,
        old: Option<&PartitionScheme>,
        new: &PartitionScheme,
    ) -> Option<String> {
        let bounds = |scheme: &PartitionScheme| -> Vec<Clause> {
            scheme.partitions.iter().filter_map(|partition| partition.bound.clone()).collect()
        };
        let (old_bounds, new_bounds) = (old.filter(|old| old.split == new.split).map(bounds), bounds(new));
        // The values start at the first parenthesis.
        let values = |bound: &Clause| {
            Some(bound.text[bound.text.find('(')?..].to_owned())
                .filter(|_| !bound.normal.contains(Clause::UNBOUNDED))
        };
        match new.split.method {
            SplitMethod::Range | SplitMethod::RangeOfColumns
                if old_bounds.as_ref().is_none_or(|old_bounds| {
                    old_bounds.last().is_none_or(|last| !new_bounds.contains(last))
                }) =>
            {
                Some(format!("({keys}) >= {}", values(new_bounds.last()?)?))
            }
            SplitMethod::List | SplitMethod::ListOfColumns
                if old_bounds
                    .as_ref()
                    .is_none_or(|old_bounds| old_bounds.iter().any(|bound| !new_bounds.contains(bound))) =>
            {
                let matches = new_bounds.iter().map(|bound| {
                    let or_null = if bound.normal.to_ascii_lowercase().contains("null") {
                        format!(" OR coalesce({keys}) IS NULL")
                    } else {
                        String::new()
                    };
                    Some(format!("({keys}) IN {}{or_null}", values(bound)?))
                });
                Some(format!("({}) IS NOT TRUE", matches.collect::<Option<Vec<_>>>()?.join(" OR ")))
            }
            _ => None,
        }
    }
}
