//! The classes behind each file format name, and how each format encodes its values.

use ddlplan_model::{Column, FileFormat, FileOwnership, Name, Relation};
use serde::Deserialize;

use super::PROFILE;

pub const TEXT: &str = "TEXTFILE";
pub const FIELD_DELIMITER: &str = "field.delim";
pub const COLLECTION_DELIMITER: &str = "collection.delim";
/// Hive 2 recognises the collection delimiter only under this misspelled name.
pub const MISSPELLED_COLLECTION_DELIMITER: &str = "colelction.delim";

/// The clauses of `ROW FORMAT DELIMITED` in their order, each with the SerDe property that it sets.
pub const DELIMITERS: [(&str, &str); 6] = [
    ("FIELDS TERMINATED BY", FIELD_DELIMITER),
    ("ESCAPED BY", "escape.delim"),
    ("COLLECTION ITEMS TERMINATED BY", COLLECTION_DELIMITER),
    ("MAP KEYS TERMINATED BY", "mapkey.delim"),
    ("LINES TERMINATED BY", "line.delim"),
    ("NULL DEFINED AS", "serialization.null.format"),
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Classes {
    pub serde: Name,
    pub input: Name,
    pub output: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Encoding {
    /// Hive's native delimited text.
    Delimited,
    /// Text that another SerDe or data source splits into fields.
    ParsedText,
    /// Fields whose bytes can be read only as the type that wrote them.
    Binary,
    Orc,
    Parquet,
    Avro,
    Json,
    Unknown,
}

impl Encoding {
    pub fn of(table: &Relation) -> Self {
        let name = match table.files().and_then(|files| files.format.as_ref()) {
            Some(FileFormat::Classes { serde, .. }) => serde.rsplit('.').next(),
            Some(FileFormat::Source(name)) => Some(name.as_str()),
            Some(FileFormat::Handler { .. }) | None => None,
        };
        name.and_then(|name| PROFILE.encodings.get(name)).copied().unwrap_or(Self::Unknown)
    }
}

/// Returns the classes that `STORED AS name` stands for.
pub fn named(name: &str) -> Option<&'static Classes> {
    let name = name.to_ascii_uppercase();
    PROFILE.formats.get(&name).or_else(|| PROFILE.formats.get(name.strip_suffix("FILE")?))
}

/// Returns the output format class that Hive stores. It replaces two legacy classes with its own.
pub fn output_class(stated: Name) -> Name {
    match stated.as_str() {
        "org.apache.hadoop.hive.ql.io.IgnoreKeyTextOutputFormat" => text().output.clone(),
        "org.apache.hadoop.mapred.SequenceFileOutputFormat" => PROFILE.formats["SEQUENCEFILE"].output.clone(),
        _ => stated,
    }
}

pub fn text() -> &'static Classes {
    &PROFILE.formats[TEXT]
}

/// Returns the format with these input and output classes. If several match, it prefers the one with this SerDe, and
/// then `TEXTFILE`.
pub fn name_of(serde: &Name, input: &Name, output: &Name) -> Option<(&'static str, &'static Classes)> {
    let candidates =
        PROFILE.formats.iter().filter(|(_, classes)| classes.input == *input && classes.output == *output);
    let best = candidates.max_by_key(|(name, classes)| (classes.serde == *serde, *name == TEXT));
    best.map(|(name, classes)| (name.as_str(), classes))
}

/// Returns whether the table only points at rows stored in another system, so that dropping it loses no data.
pub fn is_external_reference(table: &Relation) -> bool {
    let Some(files) = table.files() else { return false };
    // Iceberg's rows are lost without the table's snapshot metadata.
    matches!(&files.format, Some(FileFormat::Handler { name, .. }) if !name.lowercase().contains("iceberg"))
        && files.ownership == FileOwnership::External
        && !is_on(table, "external.table.purge")
}

pub fn is_on(table: &Relation, property: &str) -> bool {
    table.storage.options.get(property).is_some_and(|value| value.eq_ignore_ascii_case("true"))
}

/// Returns whether the table is a Spark data source table, created with `USING`.
pub fn is_source(table: &Relation) -> bool {
    matches!(table.files().and_then(|files| files.format.as_ref()), Some(FileFormat::Source(_)))
}

pub fn is_partition(table: &Relation, column: &Column) -> bool {
    table.files().is_some_and(|files| files.is_partition_column(&column.name))
}
