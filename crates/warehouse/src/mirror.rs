//! What the warehouse holds for one tracked table.

use ddlplan_model::{Error, ErrorKind, Name, QualifiedName};
use ddlplan_workspace::VersionName;
use ddlplan_workspace::config::{Identifier, TrackedTables, Tracking};

use crate::Result;
use crate::selection::Selection;
use crate::stored_type::StoredType;

#[derive(Clone, Debug)]
pub struct Mirror {
    /// `SOURCE_TABLE`. It never changes.
    pub name: String,
    pub source: Identifier,
    pub(crate) dialect: String,
    /// As the source last had it.
    pub(crate) table: QualifiedName,
    /// That of a table whose name has none.
    pub(crate) default_namespace: Option<Name>,
    pub(crate) comment: Option<String>,
    /// In the order in which they first appeared.
    pub(crate) fields: Vec<Field>,
    /// Positions in `fields`.
    pub(crate) primary_key: Vec<usize>,
    /// The first version that no longer tracks it.
    pub(crate) retired_in: Option<VersionName>,
}

/// A column in the warehouse, and the one at the source that feeds it or last did.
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
    /// In the source's words.
    pub declared: String,
    /// What it would be stored as, were it new and every type at hand.
    pub content: StoredType,
    pub is_required: bool,
}

impl Mirror {
    pub(crate) fn is_tracked(&self) -> bool {
        self.retired_in.is_none()
    }

    /// Those that the source still feeds.
    pub(crate) fn fed(&self) -> impl Iterator<Item = &Field> {
        self.fields.iter().filter(|field| field.retired_in.is_none())
    }

    /// Its own among the settings of its source's tables.
    pub(crate) fn tracking<'a>(&'a self, tables: &'a TrackedTables) -> Option<&'a Tracking> {
        let selection = Selection::new(tables, self.default_namespace.as_ref());
        let entry = selection.entry_for(&self.table).filter(|_| self.is_tracked());
        entry.map(|entry| entry.tracking)
    }

    /// The columns that tell rows apart. There may be none.
    pub(crate) fn key(&self, tracking: &Tracking) -> Result<Vec<&Field>> {
        if tracking.key.is_empty() {
            return Ok(self.primary_key.iter().map(|position| &self.fields[*position]).collect());
        }
        tracking.key.iter().map(|column| self.fed_by(column, "key")).collect()
    }

    /// The field for a column that `setting` names.
    pub(crate) fn fed_by(&self, column: &str, setting: &str) -> Result<&Field> {
        let exact = self.fed().find(|field| field.column.name == *column);
        exact.or_else(|| self.fed().find(|field| field.column.name.eq_ignore_ascii_case(column))).ok_or_else(
            || {
                let known: Vec<_> = self.fed().map(|field| field.column.name.as_str()).collect();
                Error::new(
                    ErrorKind::InvalidConfig,
                    format!("`{setting}` under {} names {column:?}, which the table lacks", self.heading()),
                    format!("its columns are {}", known.join(", ")),
                )
            },
        )
    }

    /// That of its settings in `ddlplan.toml`.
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
