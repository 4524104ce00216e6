//! The information that the hazard rules need about Hive and Spark.

use ddlplan_model::{Column, Conversion, FileOwnership, Impact, Item, Pair, Phase, Relation, Schema, Step};
use ddlplan_review::Risks;

use super::evolution::{self, Readability};
use super::formats::{self, Encoding};
use super::{Hive, types};

/// The name prefixes of the table properties that affect how files are read.
const READING_PROPERTIES: [&str; 7] = [
    "avro.schema.",
    "bucketing_version",
    "field.delim",
    "orc.force.positional",
    "parquet.column.index",
    "serialization.",
    "skip.",
];

impl Risks for Hive {
    fn conversion(&self, columns: Pair<&Column>, _: Pair<&Schema>) -> Conversion {
        evolution::conversion(columns.map(|column| &column.data_type))
    }

    /// Returns no impacts: every step changes only the metastore, and locking depends on the cluster's configuration.
    fn impacts(&self, _: &Step<'_>, _: Phase<'_>, _: Pair<&Schema>) -> Vec<Impact> {
        Vec::new()
    }

    fn lossy_cast_condition(&self, value: &str, columns: Pair<&Column>, _: Pair<&Schema>) -> Option<String> {
        let Pair { old, new } = columns.map(|column| &column.data_type);
        types::value_type(new, self.flavour)?;
        Some(format!("NOT (CAST(CAST({value} AS {new}) AS {old}) <=> {value})"))
    }

    fn validates_rows(&self) -> bool {
        false
    }

    fn loses_rows_when(&self, table: &Relation) -> Option<&'static str> {
        let is_managed = table.files()?.ownership == FileOwnership::Managed;
        (is_managed || formats::is_on(table, "external.table.purge")).then_some("when it is dropped")
    }

    fn file_read_risks(&self, change: Pair<Item<'_>>) -> Vec<String> {
        match (change.old, change.new) {
            (Item::Relation(old), Item::Relation(new)) if !formats::is_external_reference(old) => {
                table_read_risks(Pair::new(old, new))
            }
            (Item::Column(table, old), Item::Column(_, new)) if old.data_type != new.data_type => {
                column_read_risk(table, Pair::new(old, new)).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }
}

fn table_read_risks(tables: Pair<&Relation>) -> Vec<String> {
    let (Some(old), Some(new)) = (tables.old.files(), tables.new.files()) else { return Vec::new() };
    let files = Pair::new(old, new);
    let reading_properties = |table: &Relation| {
        let mut properties: Vec<_> = table.storage.options.iter().cloned().collect();
        properties.retain(|(name, _)| READING_PROPERTIES.iter().any(|start| name.starts_with(start)));
        properties.sort();
        properties
    };
    let effects = [
        (old.location != new.location, "are not moved to its new location, nor are its partitions"),
        (
            old.format_options != new.format_options || tables.differs(reading_properties),
            "were written for other settings than they will be read with",
        ),
        (
            new.buckets.is_some() && old.buckets != new.buckets,
            "are not in the new buckets, so joins and samples that rely on bucketing miss rows",
        ),
        (
            files.differs(|files| files.skew.as_ref().filter(|skew| skew.in_own_folders)),
            "are not in the folders of its skewed values",
        ),
    ];
    let found = effects.into_iter().filter(|(applies, _)| *applies);
    found.map(|(_, effect)| format!("the files of {} {effect}", tables.new.name)).collect()
}

fn column_read_risk(table: &Relation, columns: Pair<&Column>) -> Option<String> {
    let (files, name, types) = (table.files()?, &columns.new.name, columns.map(|column| &column.data_type));
    let effect = if files.buckets.iter().any(|buckets| buckets.columns.contains(&name.lowercase())) {
        "whose values may hash to other buckets"
    } else if !files.is_partition_column(name)
        && Readability::of(Encoding::of(table), types) == Readability::ReadableByHive
    {
        "which Hive converts but Spark 3 refuses to read"
    } else {
        return None;
    };
    Some(format!("the files of {} keep {name} as {}, {effect} as {}", table.name, types.old, types.new))
}
