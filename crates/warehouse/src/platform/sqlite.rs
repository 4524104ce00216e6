use super::{Platform, column_list, key_index};
use crate::layout::{Table, TableName};
use crate::stored_type::StoredType;

pub struct Sqlite;

impl Platform for Sqlite {
    fn dialect(&self) -> &'static str {
        "sqlite"
    }

    /// A decimal is text, since SQLite's numbers would round it to 15 digits.
    fn type_name(&self, stored: StoredType) -> String {
        match stored {
            StoredType::Boolean | StoredType::Integer(_) => "INTEGER",
            StoredType::Float | StoredType::Double => "REAL",
            StoredType::Binary => "BLOB",
            _ => "TEXT",
        }
        .to_owned()
    }

    fn qualified(&self, table: &TableName) -> String {
        self.quote(&prefixed_name(table))
    }

    fn create_schema(&self, _: &str) -> String {
        String::new()
    }

    fn create_table(&self, table: &Table<'_>) -> String {
        let (name, stem) = (self.qualified(&table.name), prefixed_name(&table.name));
        let day_index =
            table.day.map(|day| format!("CREATE INDEX \"{stem}__day\" ON {name} ({});\n", self.quote(day)));
        format!(
            "CREATE TABLE {name} ({});\n{}{}",
            column_list(self, &table.columns),
            day_index.unwrap_or_default(),
            key_index(self, table, &stem)
        )
    }
}

/// Returns the table's name with its schema as a prefix, because a SQLite file has no schemas.
fn prefixed_name(table: &TableName) -> String {
    format!("{}_{}", table.schema, table.name)
}
