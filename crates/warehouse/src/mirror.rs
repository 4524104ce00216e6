//! What the warehouse holds for one tracked table.

use ddlplan_model::{Error, ErrorKind, Name, QualifiedName};
use ddlplan_workspace::VersionName;
use ddlplan_workspace::config::{Identifier, TrackedTables, Tracking};

use crate::Result;
use crate::selection::Selection;
use crate::stored_type::StoredType;

#[derive(Clone, Debug)]
pub struct Mirror {
    /// The mirror's name, `SOURCE_TABLE`, which never changes.
    pub name: String,
    pub source: Identifier,
    pub(crate) dialect: String,
    /// The table's latest name in the source.
    pub(crate) table: QualifiedName,
    /// The source's default namespace, which applies if `table` is unqualified.
    pub(crate) default_namespace: Option<Name>,
    pub(crate) comment: Option<String>,
    /// The mirrored columns, in the order in which they first appeared.
    pub(crate) fields: Vec<Field>,
    /// The primary key, as indexes into `fields`.
    pub(crate) primary_key: Vec<usize>,
    /// The first version that no longer tracks the table.
    pub(crate) retired_in: Option<VersionName>,
}

/// A column in the warehouse, with the source column that it mirrors or last mirrored.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub name: String,
    pub stored: StoredType,
    pub comment: Option<String>,
    pub column: SourceColumn,
    pub retired_in: Option<VersionName>,
}

#[derive(Clone, Debug)]
pub(crate) struct SourceColumn {
    pub name: Name,
    /// The type as the source declares it.
    pub declared: String,
    /// The narrowest stored type for the column's values, ignoring earlier versions and the limits of the engine.
    pub content: StoredType,
    pub is_required: bool,
}

impl Mirror {
    pub(crate) fn is_tracked(&self) -> bool {
        self.retired_in.is_none()
    }

    /// Returns the fields that still exist in the source.
    pub(crate) fn active_fields(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.retired_in.is_none())
    }

    /// Returns this table's settings among `tables`, or `None` if it is not tracked.
    pub(crate) fn tracking<'a>(&'a self, tables: &'a TrackedTables) -> Option<&'a Tracking> {
        let selection = Selection::new(tables, self.default_namespace.as_ref());
        let entry = selection.entry_for(&self.table).filter(|_| self.is_tracked());
        entry.map(|entry| entry.tracking)
    }

    /// Returns the columns that identify a row. There may be none.
    pub(crate) fn key(&self, tracking: &Tracking) -> Result<Vec<&Field>> {
        if tracking.key.is_empty() {
            return Ok(self.primary_key.iter().map(|position| &self.fields[*position]).collect());
        }
        tracking.key.iter().map(|column| self.field_for_column(column, "key")).collect()
    }

    /// Returns the field that mirrors the source's `column`. If there is none, the error names `setting`.
    pub(crate) fn field_for_column(&self, column: &str, setting: &str) -> Result<&Field> {
        let exact = self.active_fields().find(|field| field.column.name == *column);
        exact
            .or_else(|| self.active_fields().find(|field| field.column.name.eq_ignore_ascii_case(column)))
            .ok_or_else(|| {
                let known: Vec<_> = self.active_fields().map(|field| field.column.name.as_str()).collect();
                Error::new(
                    ErrorKind::InvalidConfig,
                    format!("`{setting}` under {} names {column:?}, which the table lacks", self.heading()),
                    format!("its columns are {}", known.join(", ")),
                )
            })
    }

    /// Returns the header of this table's settings in `ddlplan.toml`.
    pub(crate) fn heading(&self) -> String {
        heading(&self.source, &self.table)
    }
}

pub(crate) fn heading(source: &Identifier, table: &QualifiedName) -> String {
    format!("[sources.{source}.tables.{}]", toml_key(&table.to_string()))
}

pub(crate) fn toml_key(text: &str) -> String {
    let is_bare = text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_bare { text.to_owned() } else { format!("{text:?}") }
}
