//! Changes to a table as a whole: its layout, its properties and its comment.

use ddlplan_model::{Diagnostic, FileLayout, FileOwnership, Name, Pair, Relation, StorageLocation};
use ddlplan_read::java_string;
use ddlplan_render::{Result, Statements, list};

use super::definition::serde_properties;
use super::{COPY_THE_ROWS, Sql, changed_properties, removed_properties};
use crate::hive::{Flavour, formats};

impl Sql<'_> {
    /// Returns the statements to run before the column changes, and those to run after them.
    pub(super) fn settings(self, tables: Pair<&Relation>) -> Result<(Statements, Statements)> {
        let plain = FileLayout::default();
        let files = tables.map(|table| table.files().unwrap_or(&plain));
        if let Some(what) = self.unalterable_change(tables, files) {
            return Err(Diagnostic::new(
                format!("{what} of {} cannot change in place", tables.new.name),
                COPY_THE_ROWS,
            ));
        }
        if let Some(name) = removed_properties(files.map(|files| &files.format_options)).next() {
            let message = format!("no statement removes the option {name} of {}", tables.new.name);
            return Err(Diagnostic::new(message, "keep it, and set it to its default value"));
        }
        let Pair { old, new } = files;
        let (mut before, mut after) = (Vec::new(), Vec::new());
        // The old clause may name a column that is about to be dropped, and the new one a column that is not yet added.
        if old.buckets != new.buckets {
            before.extend(old.buckets.as_ref().map(|_| "NOT CLUSTERED".to_owned()));
            after.extend(self.buckets(new));
        }
        if old.skew != new.skew {
            before.extend(old.skew.as_ref().map(|_| "NOT SKEWED".to_owned()));
            after.extend(self.skew(new));
        }
        if old.format_options != new.format_options {
            after.extend(
                serde_properties(&new.format_options).map(|list| format!("SET SERDEPROPERTIES {list}")),
            );
        }
        if old.ownership != new.ownership {
            let value = if new.ownership == FileOwnership::External { "TRUE" } else { "FALSE" };
            after.push(format!("SET TBLPROPERTIES ('EXTERNAL' = '{value}')"));
        }
        if old.location != new.location {
            after.extend(new.location.uri().map(|uri| format!("SET LOCATION {}", java_string(uri))));
        }
        let alter = |changes: Vec<String>| {
            changes
                .into_iter()
                .map(|change| format!("{} {change}", self.writer.alter_relation(tables.new)))
                .collect::<Statements>()
        };
        Ok((
            alter(before),
            [alter(after), self.change_properties(tables), self.change_comment(tables)].concat(),
        ))
    }

    /// Describes the first difference that the existing files or the engine do not allow in place.
    fn unalterable_change(self, tables: Pair<&Relation>, files: Pair<&FileLayout>) -> Option<&'static str> {
        let (Pair { old, new }, is_spark) = (files, self.flavour == Flavour::Spark);
        let aspects = [
            (old.format != new.format, "the file format"),
            (
                files.differs(|files| (&files.partition_columns, &files.partition_transforms)),
                "the partitioning",
            ),
            (
                old.location != new.location && matches!(new.location, StorageLocation::Unspecified),
                "the location, unless a new one is stated,",
            ),
            (
                formats::is_on(tables.old, "transactional") && !formats::is_on(tables.new, "transactional"),
                "the transactional storage",
            ),
            (is_spark && old.ownership != new.ownership, "who owns the files"),
            (is_spark && old.buckets != new.buckets, "the bucketing"),
        ];
        aspects.into_iter().find(|(differs, _)| *differs).map(|(_, what)| what)
    }

    fn change_properties(self, relations: Pair<&Relation>) -> Statements {
        let properties = relations.map(|relation| &relation.storage.options);
        let set = changed_properties(properties)
            .map(|list| format!("{} SET TBLPROPERTIES {list}", self.writer.alter_relation(relations.new)));
        set.into_iter().chain(self.unset_properties(relations.new, removed_properties(properties))).collect()
    }

    pub(super) fn unset_properties<'n>(
        self,
        relation: &Relation,
        names: impl Iterator<Item = &'n Name>,
    ) -> Option<String> {
        let names = Some(list(names.map(|name| java_string(name)))).filter(|names| !names.is_empty())?;
        Some(format!("{} UNSET TBLPROPERTIES IF EXISTS ({names})", self.writer.alter_relation(relation)))
    }

    /// The comment of a table or view is one of its properties.
    pub(super) fn change_comment(self, relations: Pair<&Relation>) -> Statements {
        let alter = self.writer.alter_relation(relations.new);
        match &relations.new.meta.comment {
            same if *same == relations.old.meta.comment => Vec::new(),
            Some(text) => vec![format!("{alter} SET TBLPROPERTIES ('comment' = {})", java_string(text))],
            None => vec![format!("{alter} UNSET TBLPROPERTIES IF EXISTS ('comment')")],
        }
    }
}
