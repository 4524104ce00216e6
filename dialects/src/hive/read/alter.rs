//! `ALTER TABLE` and `ALTER VIEW`.

use ddlplan_model::{FileFormat, FileLayout, FileOwnership, Item, Object, StorageLocation};
use ddlplan_read::grammar::table_constraint;
use ddlplan_read::{Cursor, Result};

use super::{Reader, constraint, layout, object_name, properties};
use crate::hive::Flavour;
use crate::shared::objects::full_name;

/// Actions on partitions, files, statistics and owners, which do not change the schema.
#[rustfmt::skip]
const NO_EFFECT: &[&str] = &[
    "ADD PARTITION", "ADD IF NOT EXISTS PARTITION", "DROP PARTITION", "DROP IF EXISTS PARTITION", "PARTITION (",
    "EXCHANGE PARTITION", "RECOVER PARTITIONS", "ARCHIVE", "UNARCHIVE", "TOUCH", "COMPACT", "CONCATENATE",
    "UPDATE STATISTICS", "SET OWNER", "SET SKEWED LOCATION", "REBUILD", "ENABLE NO_DROP", "DISABLE NO_DROP",
    "ENABLE OFFLINE", "DISABLE OFFLINE",
];

impl Reader<'_, '_> {
    pub(super) fn alter_relation(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let written = object_name(cursor)?;
        if cursor.is_any(NO_EFFECT) {
            return cursor.skip_statement();
        }
        let mut relation = self.find(&written)?.clone();
        if cursor.eat("RENAME TO") {
            let to = object_name(cursor)?;
            let name = match (self.flavour, &to.namespace) {
                (Flavour::Spark, None) => relation.name.sibling(to.name.clone()),
                _ => full_name(self.session, &to),
            };
            return self.session.rename(Item::Relation(&relation).target(), name, to.origin);
        } else if cursor.eat("SET TBLPROPERTIES") {
            properties::set(&mut relation, &properties::list(cursor)?);
        } else if cursor.eat("UNSET TBLPROPERTIES") {
            cursor.eat("IF EXISTS");
            cursor.list(properties::key)?.iter().for_each(|name| properties::put(&mut relation, name, None));
        } else if relation.view().is_some() {
            self.alter_view(cursor, &mut relation, written.origin)?;
        } else if cursor.is("ADD CONSTRAINT") {
            cursor.advance();
            self.add_constraints(&mut relation, vec![table_constraint(self, cursor)?])?;
        } else if cursor.eat("DROP CONSTRAINT") {
            constraint::drop(&mut relation, &cursor.column_name()?)?;
        } else if !self.alter_layout(cursor, relation.storage.files.get_or_insert_default())? {
            relation = self.alter_columns(cursor, relation)?;
        }
        if relation.table().is_some() {
            self.finish_columns(&mut relation, written.origin)?;
        }
        self.session.schema.insert(Object::Relation(relation));
        Ok(())
    }

    pub(super) fn comment_on_table(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let mut relation = self.find(&object_name(cursor)?)?.clone();
        cursor.expect("IS")?;
        let text = (!cursor.eat("NULL")).then(|| layout::string(cursor)).transpose()?;
        properties::put(&mut relation, &"comment".into(), text.as_ref());
        self.session.schema.insert(Object::Relation(relation));
        Ok(())
    }

    /// Parses a layout change, if one is next, and applies it to `files`.
    fn alter_layout(&self, cursor: &mut Cursor<'_>, files: &mut FileLayout) -> Result<bool> {
        if cursor.eat("SET LOCATION") {
            files.location = StorageLocation::Chosen(layout::string(cursor)?);
            // A location makes the table external, as in `CREATE TABLE`, so that migrations compare equal to the
            // resulting table.
            if self.flavour == Flavour::Spark {
                files.ownership = FileOwnership::External;
            }
        } else if cursor.eat("SET FILEFORMAT") {
            (files.format, *files.states_format) = (Some(layout::file_format(cursor)?), true);
        } else if cursor.eat("SET SERDE") {
            let Some(FileFormat::Classes { serde, .. }) = &mut files.format else {
                return Err(cursor.error("this table has no SerDe of its own", "remove the statement"));
            };
            *serde = layout::string(cursor)?;
            let more = cursor.after("WITH SERDEPROPERTIES", properties::list)?;
            properties::set_for_serde(&mut files.format_options, more.unwrap_or_default());
        } else if cursor.eat("SET SERDEPROPERTIES") {
            properties::set_for_serde(&mut files.format_options, properties::list(cursor)?);
        } else if cursor.eat("UNSET SERDEPROPERTIES") {
            cursor.list(properties::key)?.iter().for_each(|name| drop(files.format_options.remove(name)));
        } else if cursor.eat("CLUSTERED BY") {
            files.buckets = Some(layout::buckets(cursor)?);
        } else if cursor.eat("NOT CLUSTERED") {
            files.buckets = None;
        } else if cursor.eat("NOT SORTED") {
            files.buckets.iter_mut().for_each(|buckets| buckets.sorted_by.clear());
        } else if cursor.is("SKEWED BY") {
            files.skew = Some(layout::skew(cursor)?);
        } else if cursor.eat("NOT SKEWED") {
            files.skew = None;
        } else if cursor.eat("NOT STORED AS DIRECTORIES") {
            files.skew.iter_mut().for_each(|skew| skew.in_own_folders = false);
        } else {
            return Ok(false);
        }
        Ok(true)
    }
}
