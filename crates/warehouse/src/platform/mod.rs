//! What differs between the engines that a warehouse can be on.

mod hive;
mod postgres;
mod sqlite;

use std::sync::Arc;

use ddlplan_model::{Error, ErrorKind};
use ddlplan_workspace::config::warehouse::{Dialect, Settings};

pub use self::postgres::partition;
use crate::layout::{Key, Table, TableColumn, TableName};
use crate::stored_type::StoredType;
use crate::{Result, naming};

pub trait Platform: Send + Sync {
    fn dialect(&self) -> &'static str;

    /// Returns the type that a new column gets.
    fn initial_type(&self, content: StoredType) -> StoredType {
        content
    }

    /// Returns a type that can hold both `stored` and `content`, and as which the existing values can still be read.
    fn widened(&self, stored: StoredType, content: StoredType) -> Option<StoredType> {
        stored.widened_for(content).filter(|wider| self.initial_type(*wider) == *wider)
    }

    fn type_name(&self, stored: StoredType) -> String;

    /// Quotes a name. It comes from [`naming`] or a setting, so it contains no quote character.
    fn quote(&self, name: &str) -> String {
        format!("\"{name}\"")
    }

    fn qualified(&self, table: &TableName) -> String {
        format!("{}.{}", self.quote(&table.schema), self.quote(&table.name))
    }

    fn create_schema(&self, name: &str) -> String {
        format!("CREATE SCHEMA IF NOT EXISTS {};\n", self.quote(name))
    }

    fn create_table(&self, table: &Table<'_>) -> String;
}

pub fn of(settings: &Settings) -> Result<Arc<dyn Platform>> {
    Ok(match settings.dialect {
        Dialect::Hive => Arc::new(hive::Files::on_hive(settings)),
        Dialect::Spark => Arc::new(hive::Files::on_spark(settings)),
        _ if settings.stored_as.is_some() || settings.location.is_some() => {
            let message = "`stored-as` and `location` are for a warehouse on Hive or Spark";
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                message,
                "remove them, or set `dialect` under [warehouse]",
            ));
        }
        Dialect::Postgres => Arc::new(postgres::Postgres),
        Dialect::Sqlite => Arc::new(sqlite::Sqlite),
    })
}

pub fn column_list(platform: &dyn Platform, columns: &[TableColumn<'_>]) -> String {
    let definition = |column: &TableColumn<'_>| {
        let constraint = if column.is_required { " NOT NULL" } else { "" };
        format!("{} {}{constraint}", platform.quote(column.name), platform.type_name(column.stored))
    };
    columns.iter().map(definition).collect::<Vec<_>>().join(", ")
}

/// Returns the statement that indexes the table's key, if it has one. `stem` must be unique among index names.
fn key_index(platform: &dyn Platform, table: &Table<'_>, stem: &str) -> String {
    let (kind, columns) = match &table.key {
        Key::None => return String::new(),
        Key::Repeated(columns) => ("INDEX", columns),
        Key::Unique(columns) => ("UNIQUE INDEX", columns),
    };
    let columns: Vec<_> = columns.iter().map(|name| platform.quote(name)).collect();
    let name = platform.quote(&naming::suffixed(stem, "__key"));
    format!("CREATE {kind} {name} ON {} ({});\n", platform.qualified(&table.name), columns.join(", "))
}
