use ddlplan_model::{Zone, string_literal};

use super::{Platform, column_list, key_index};
use crate::layout::{Table, TableName};
use crate::naming;
use crate::stored_type::{StoredType, Width};

const MAX_PRECISION: u32 = 1000;

pub struct Postgres;

impl Platform for Postgres {
    fn dialect(&self) -> &'static str {
        "postgres"
    }

    fn initial_type(&self, content: StoredType) -> StoredType {
        match content {
            StoredType::Decimal { whole, scale } if whole + scale > MAX_PRECISION => StoredType::Numeric,
            _ => content,
        }
    }

    fn type_name(&self, stored: StoredType) -> String {
        match stored {
            StoredType::Decimal { whole, scale } => return format!("numeric({}, {scale})", whole + scale),
            StoredType::Integer(Width::Medium) => "integer",
            StoredType::Numeric => "numeric",
            StoredType::Float => "real",
            StoredType::Double => "double precision",
            StoredType::Binary => "bytea",
            StoredType::Timestamp(Zone::With) => "timestamptz",
            _ => stored.family(),
        }
        .to_owned()
    }

    /// Adds a default partition, so that an insert never fails because its day has no partition.
    fn create_table(&self, table: &Table<'_>) -> String {
        let name = self.qualified(&table.name);
        let mut sql = format!("CREATE TABLE {name} ({})", column_list(self, &table.columns));
        if let Some(day) = table.day {
            let rest = self.qualified(&partition(&table.name, "rest"));
            sql += &format!(
                " PARTITION BY LIST ({});\nCREATE TABLE {rest} PARTITION OF {name} DEFAULT",
                self.quote(day)
            );
        }
        sql += ";\n";
        sql += &key_index(self, table, &table.name.name);
        let on_table = table.comment.map(|comment| (format!("TABLE {name}"), comment));
        let on_columns = table.columns.iter().filter_map(|column| {
            Some((format!("COLUMN {name}.{}", self.quote(column.name)), column.comment?))
        });
        for (object, comment) in on_table.into_iter().chain(on_columns) {
            sql += &format!("COMMENT ON {object} IS {};\n", string_literal(comment));
        }
        sql
    }
}

pub fn partition(table: &TableName, label: &str) -> TableName {
    TableName { schema: table.schema.clone(), name: naming::suffixed(&table.name, &format!("__{label}")) }
}
