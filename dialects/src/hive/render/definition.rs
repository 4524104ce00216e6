//! `CREATE TABLE`.

use ddlplan_model::{
    Buckets, Column, Direction, FileFormat, FileLayout, FileOwnership, Item, Name, Options, Relation, Skew,
    StorageLocation,
};
use ddlplan_read::java_string;
use ddlplan_render::{Clauses, Statements, block, list};

use super::{Sql, comment_clause, property_list};
use crate::hive::Flavour;
use crate::hive::formats::{self, COLLECTION_DELIMITER, DELIMITERS, MISSPELLED_COLLECTION_DELIMITER};

impl Sql<'_> {
    /// Returns the statements that create `table`, including its constraints that are in `parts`.
    pub(super) fn create_table(self, table: &Relation, parts: &[Item<'_>]) -> Statements {
        let plain = FileLayout::default();
        let files = table.files().unwrap_or(&plain);
        let is_source = matches!(files.format, Some(FileFormat::Source(_)));
        let (mut elements, mut partitions, mut later) = (Vec::new(), Vec::new(), Vec::new());
        for column in &table.columns {
            let list = if !is_source && files.is_partition_column(&column.name) {
                &mut partitions
            } else {
                &mut elements
            };
            list.push(self.whole_column(table, column, &mut later));
        }
        elements.extend(parts.iter().filter_map(|part| self.table_constraint(*part)));
        let partitions = match &files.partition_transforms {
            Some(transforms) => Some(transforms.text.0.clone()),
            None if files.partition_columns.is_empty() => None,
            None if is_source => Some(format!("({})", self.writer.names(&files.partition_columns))),
            None => Some(format!("({})", list(partitions))),
        };
        let [partitions, comment] = [
            partitions.map(|list| format!("PARTITIONED BY {list}")),
            comment_clause(table.meta.comment.as_deref()),
        ];
        let clauses = match is_source {
            true => [self.format(files), vec![partitions, self.buckets(files), comment]].concat(),
            false => [vec![comment, partitions, self.buckets(files), self.skew(files)], self.format(files)]
                .concat(),
        };
        let head = Clauses::new("CREATE")
            .when(files.ownership == FileOwnership::External && !is_source, "EXTERNAL")
            .then(format!("TABLE {}", self.writer.qualified(&table.name)))
            .maybe((!elements.is_empty()).then(|| block(&elements)));
        let lines =
            [Some(head.end())].into_iter().chain(clauses).chain([self.location(files), properties(table)]);
        [vec![lines.flatten().collect::<Vec<_>>().join("\n")], later].concat()
    }

    /// Returns a column's name, type and comment.
    pub(super) fn column(self, column: &Column) -> String {
        self.column_with(column, None)
    }

    pub(super) fn column_with(self, column: &Column, constraints: Option<String>) -> String {
        Clauses::new(self.writer.name(&column.name))
            .then(column.data_type.to_string())
            .maybe(constraints)
            .maybe(comment_clause(column.meta.comment.as_deref()))
            .end()
    }

    /// Returns a column definition with its constraints. Hive allows only one there, so the others are added to
    /// `later`.
    fn whole_column(self, table: &Relation, column: &Column, later: &mut Statements) -> String {
        let parts = Item::Column(table, column).flatten().split_off(1);
        let (inline, rest) =
            parts.split_at(if self.flavour == Flavour::Hive { parts.len().min(1) } else { parts.len() });
        later.extend(rest.iter().filter_map(|part| self.add_constraint(*part)));
        let clauses: Vec<_> = inline.iter().filter_map(|part| self.column_constraint(*part)).collect();
        self.column_with(column, Some(clauses.join(" ")))
    }

    pub(super) fn buckets(self, files: &FileLayout) -> Option<String> {
        let Buckets { columns, sorted_by, count } = files.buckets.as_ref()?;
        let key = |(name, direction): &(Name, Direction)| {
            Clauses::new(self.writer.name(name)).when(*direction == Direction::Descending, "DESC").end()
        };
        let clause = Clauses::new(format!("CLUSTERED BY ({})", self.writer.names(columns))).maybe(
            (!sorted_by.is_empty()).then(|| format!("SORTED BY ({})", list(sorted_by.iter().map(key)))),
        );
        Some(clause.then(format!("INTO {count} BUCKETS")).end())
    }

    pub(super) fn skew(self, files: &FileLayout) -> Option<String> {
        let Skew { columns, values, in_own_folders } = files.skew.as_ref()?;
        let tuple = |values: &Vec<Name>| match &values[..] {
            [only] => java_string(only),
            _ => format!("({})", list(values.iter().map(|value| java_string(value)))),
        };
        let clause =
            format!("SKEWED BY ({}) ON ({})", self.writer.names(columns), list(values.iter().map(tuple)));
        Some(Clauses::new(clause).when(*in_own_folders, "STORED AS DIRECTORIES").end())
    }

    /// Returns the file format clauses in their shortest form.
    pub(super) fn format(self, files: &FileLayout) -> Vec<Option<String>> {
        let options = &files.format_options;
        let with_options = || serde_properties(options).map(|list| format!("WITH SERDEPROPERTIES {list}"));
        match &files.format {
            None => Vec::new(),
            Some(FileFormat::Source(name)) => {
                let name = if name.contains('.') { name.to_string() } else { name.to_uppercase() };
                vec![
                    Some(format!("USING {name}")),
                    property_list(options.iter()).map(|list| format!("OPTIONS {list}")),
                ]
            }
            Some(FileFormat::Handler { name, stored_as }) => vec![
                Some(format!("STORED BY {}", java_string(name))),
                with_options(),
                stored_as.as_ref().map(|kind| format!("STORED AS {}", kind.to_uppercase())),
            ],
            Some(FileFormat::Classes { serde, input, output }) => {
                let known = formats::name_of(serde, input, output);
                let is_implied = known.is_some_and(|(_, classes)| classes.serde == *serde);
                let mut clauses = match delimited(options) {
                    _ if is_implied && options.is_empty() => Vec::new(),
                    Some(clause) if is_implied && *serde == formats::text().serde => vec![Some(clause)],
                    _ => vec![Some(format!("ROW FORMAT SERDE {}", java_string(serde))), with_options()],
                };
                clauses.push(files.states_format.then(|| match known {
                    Some((name, _)) => format!("STORED AS {name}"),
                    None => format!(
                        "STORED AS INPUTFORMAT {}\nOUTPUTFORMAT {}",
                        java_string(input),
                        java_string(output)
                    ),
                }));
                clauses
            }
        }
    }

    /// Returns the `LOCATION` clause, if needed. A default location from a dump is omitted: it would tie the table to
    /// one cluster, and make it external on Spark.
    pub(super) fn location(self, files: &FileLayout) -> Option<String> {
        let is_needed = matches!(files.location, StorageLocation::Chosen(_))
            || files.ownership == FileOwnership::External;
        files.location.uri().filter(|_| is_needed).map(|uri| format!("LOCATION {}", java_string(uri)))
    }
}

pub fn properties(relation: &Relation) -> Option<String> {
    property_list(relation.storage.options.iter()).map(|list| format!("TBLPROPERTIES {list}"))
}

/// Returns the `ROW FORMAT DELIMITED` clause, or `None` if it cannot express all of `options`.
fn delimited(options: &Options) -> Option<String> {
    let stated =
        |(words, property): &(&str, &str)| Some(format!("{words} {}", java_string(options.get(property)?)));
    let clauses: Vec<_> = DELIMITERS.iter().filter_map(stated).collect();
    let is_escape_alone =
        options.get("escape.delim").is_some() && options.get(formats::FIELD_DELIMITER).is_none();
    (clauses.len() == options.iter().count() && !is_escape_alone)
        .then(|| format!("ROW FORMAT DELIMITED {}", clauses.join(" ")))
}

/// Returns the SerDe properties as a list that every Hive release understands.
pub fn serde_properties(options: &Options) -> Option<String> {
    let twin = options
        .get(COLLECTION_DELIMITER)
        .map(|value| (MISSPELLED_COLLECTION_DELIMITER.into(), value.clone()));
    property_list(options.iter().chain(&twin))
}
