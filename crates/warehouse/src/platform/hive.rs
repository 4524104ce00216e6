//! Hive and Spark, whose tables are folders of files that no `ALTER` rewrites.

use ddlplan_read::java_string;
use ddlplan_workspace::config::warehouse::{FileFormat, Settings};

use super::Platform;
use crate::layout::{Table, TableColumn};
use crate::stored_type::{StoredType, Width};

const MAX_PRECISION: u32 = 38;
/// The longest comment that is kept, in bytes. The metastore has room for 256.
const MAX_COMMENT_BYTES: usize = 250;

pub struct Files {
    engine: Engine,
    format: FileFormat,
    location: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Engine {
    Hive,
    Spark,
}

impl Files {
    pub fn on_hive(settings: &Settings) -> Self {
        Self::new(Engine::Hive, FileFormat::Orc, settings)
    }

    pub fn on_spark(settings: &Settings) -> Self {
        Self::new(Engine::Spark, FileFormat::Parquet, settings)
    }

    fn new(engine: Engine, default_format: FileFormat, settings: &Settings) -> Self {
        Self {
            engine,
            format: settings.stored_as.unwrap_or(default_format),
            location: settings.location.clone(),
        }
    }

    /// Returns whether a column's type can be widened. Spark cannot alter a column's type, and cannot read a Parquet
    /// file as a type other than the one it was written with.
    fn can_widen(&self) -> bool {
        self.engine == Engine::Hive && self.format == FileFormat::Orc
    }

    fn columns(&self, columns: &[&TableColumn<'_>]) -> String {
        let definition = |column: &&TableColumn<'_>| {
            format!(
                "{} {}{}",
                self.quote(column.name),
                self.type_name(column.stored),
                comment(column.comment)
            )
        };
        columns.iter().map(definition).collect::<Vec<_>>().join(", ")
    }
}

impl Platform for Files {
    fn dialect(&self) -> &'static str {
        match self.engine {
            Engine::Hive => "hive",
            Engine::Spark => "spark",
        }
    }

    /// Returns the type for a new column. If it cannot be widened later, that is the widest type of its family.
    fn initial_type(&self, content: StoredType) -> StoredType {
        match content {
            StoredType::Numeric => StoredType::Text,
            StoredType::Decimal { whole, scale } if whole + scale > MAX_PRECISION => StoredType::Text,
            _ if self.can_widen() => content,
            StoredType::Integer(_) => StoredType::Integer(Width::Big),
            StoredType::Decimal { scale, .. } => StoredType::Decimal { whole: MAX_PRECISION - scale, scale },
            StoredType::Float => StoredType::Double,
            _ => content,
        }
    }

    fn widened(&self, stored: StoredType, content: StoredType) -> Option<StoredType> {
        stored.widened_for(content).filter(|wider| self.can_widen() && self.initial_type(*wider) == *wider)
    }

    fn type_name(&self, stored: StoredType) -> String {
        if stored == StoredType::Text { "STRING".to_owned() } else { stored.to_string().to_uppercase() }
    }

    fn quote(&self, name: &str) -> String {
        format!("`{name}`")
    }

    fn create_table(&self, table: &Table<'_>) -> String {
        let (day, mut columns): (Vec<_>, Vec<_>) =
            table.columns.iter().partition(|column| Some(column.name) == table.day);
        let (name, comment) = (self.qualified(&table.name), comment(table.comment));
        let format = if self.format == FileFormat::Orc { "ORC" } else { "PARQUET" };
        let partitioning =
            |key: String| if day.is_empty() { String::new() } else { format!(" PARTITIONED BY ({key})") };
        let location = self.location.as_deref().map(|root| {
            let folder = format!("{}/{}/{}", root.trim_end_matches('/'), table.name.schema, table.name.name);
            format!(" LOCATION {}", java_string(&folder))
        });
        let (kind, clauses) = match self.engine {
            Engine::Hive => (
                if location.is_some() { "EXTERNAL TABLE" } else { "TABLE" },
                format!("{comment}{} STORED AS {format}", partitioning(self.columns(&day))),
            ),
            Engine::Spark => {
                columns.extend(&day);
                (
                    "TABLE",
                    format!(
                        " USING {format}{}{comment}",
                        partitioning(self.quote(table.day.unwrap_or_default()))
                    ),
                )
            }
        };
        format!(
            "CREATE {kind} {name} ({}){clauses}{};\n",
            self.columns(&columns),
            location.unwrap_or_default()
        )
    }
}

fn comment(text: Option<&str>) -> String {
    let clause = |text: &str| {
        let start = text[..text.floor_char_boundary(MAX_COMMENT_BYTES)].replace(char::is_control, " ");
        format!(" COMMENT {}", java_string(&start))
    };
    text.map(clause).unwrap_or_default()
}
