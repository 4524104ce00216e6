//! The three tables of a mirror: their names and their columns.

use std::fmt;
use std::sync::Arc;

use ddlplan_model::{Error, ErrorKind, Zone};
use ddlplan_workspace::config::warehouse::{AuditColumns, Schemas, Settings};

use crate::platform::{self, Platform};
use crate::stored_type::{StoredType, Width};
use crate::{Mirror, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    /// The stream of changes.
    Incr,
    /// Rows read straight from the source.
    Recon,
    /// The source's present state.
    Curr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Audit {
    Day,
    Action,
    SourcedAt,
    Sequence,
    MergedAt,
}

#[derive(Clone)]
pub struct Layout {
    pub(crate) platform: Arc<dyn Platform>,
    schemas: Schemas,
    audit: AuditColumns,
}

/// A table's DDL in the warehouse's dialect.
pub struct Definition {
    /// The statement that creates the table's schema if it does not exist. It is empty on engines without schemas.
    pub namespace: String,
    pub table: String,
}

/// An engine-independent description of a table.
pub(crate) struct Table<'a> {
    pub name: TableName,
    pub comment: Option<&'a str>,
    /// Audit columns come first, so that those of the source stay together as more are appended.
    pub columns: Vec<TableColumn<'a>>,
    /// The column to partition by.
    pub day: Option<&'a str>,
    pub key: Key<'a>,
}

pub(crate) struct TableName {
    pub schema: String,
    pub name: String,
}

pub(crate) struct TableColumn<'a> {
    pub name: &'a str,
    pub stored: StoredType,
    pub comment: Option<&'a str>,
    pub is_required: bool,
}

/// The columns that rows are looked up by.
pub(crate) enum Key<'a> {
    None,
    Repeated(Vec<&'a str>),
    Unique(Vec<&'a str>),
}

impl Layer {
    pub const ALL: [Self; 3] = [Self::Incr, Self::Recon, Self::Curr];

    pub(crate) fn audit_columns(self) -> &'static [Audit] {
        match self {
            Self::Incr => &[Audit::Day, Audit::Action, Audit::SourcedAt, Audit::Sequence],
            Self::Recon => &[Audit::Day, Audit::SourcedAt],
            Self::Curr => &[Audit::MergedAt],
        }
    }
}

impl fmt::Display for Layer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Incr => "incr",
            Self::Recon => "recon",
            Self::Curr => "curr",
        })
    }
}

impl Audit {
    pub const ALL: [Self; 5] = [Self::Day, Self::Action, Self::SourcedAt, Self::Sequence, Self::MergedAt];

    /// Returns the name of this column's setting under `[warehouse.columns]`.
    pub(crate) fn role(self) -> &'static str {
        match self {
            Self::Day => "day",
            Self::Action => "action",
            Self::SourcedAt => "sourced-at",
            Self::Sequence => "sequence",
            Self::MergedAt => "merged-at",
        }
    }

    pub(crate) fn stored(self) -> StoredType {
        match self {
            Self::Day => StoredType::Date,
            Self::Action => StoredType::Text,
            Self::SourcedAt | Self::MergedAt => StoredType::Timestamp(Zone::With),
            Self::Sequence => StoredType::Integer(Width::Big),
        }
    }
}

impl Layout {
    pub(crate) fn new(settings: &Settings) -> Result<Self> {
        let layout = Self {
            platform: platform::of(settings)?,
            schemas: settings.schemas.clone(),
            audit: settings.columns.clone(),
        };
        let names = Audit::ALL.map(|audit| layout.audit_name(audit));
        if let Some(shared) = (1..names.len()).find(|position| names[..*position].contains(&names[*position]))
        {
            let message = format!("two audit columns are called {}", names[shared]);
            return Err(Error::new(
                ErrorKind::InvalidConfig,
                message,
                "give each its own name under [warehouse.columns]",
            ));
        }
        Ok(layout)
    }

    /// Returns the name of the warehouse's dialect, as `--dialect` accepts it.
    pub fn dialect(&self) -> &'static str {
        self.platform.dialect()
    }

    pub fn definition(&self, mirror: &Mirror, layer: Layer) -> Definition {
        let table = self.table(mirror, layer);
        Definition {
            namespace: self.platform.create_schema(&table.name.schema),
            table: self.platform.create_table(&table),
        }
    }

    pub(crate) fn audit_name(&self, audit: Audit) -> &str {
        match audit {
            Audit::Day => &self.audit.day,
            Audit::Action => &self.audit.action,
            Audit::SourcedAt => &self.audit.sourced_at,
            Audit::Sequence => &self.audit.sequence,
            Audit::MergedAt => &self.audit.merged_at,
        }
    }

    pub(crate) fn is_audit_column(&self, name: &str) -> bool {
        Audit::ALL.iter().any(|audit| self.audit_name(*audit) == name)
    }

    pub(crate) fn schema(&self, layer: Layer) -> &str {
        match layer {
            Layer::Incr => &self.schemas.incr,
            Layer::Recon => &self.schemas.recon,
            Layer::Curr => &self.schemas.curr,
        }
    }

    pub(crate) fn table_name(&self, mirror: &Mirror, layer: Layer) -> TableName {
        let schema = self.schema(layer);
        let is_shared = Layer::ALL.iter().any(|other| *other != layer && self.schema(*other) == schema);
        let suffix = if is_shared { format!("_{layer}") } else { String::new() };
        TableName { schema: schema.to_owned(), name: crate::naming::suffixed(&mirror.name, &suffix) }
    }

    pub(crate) fn table<'a>(&'a self, mirror: &'a Mirror, layer: Layer) -> Table<'a> {
        let audit = layer.audit_columns().iter().map(|audit| TableColumn {
            name: self.audit_name(*audit),
            stored: audit.stored(),
            comment: None,
            is_required: true,
        });
        // Mirrored columns are nullable, because a delete carries only its key and an old row lacks a new column.
        let mirrored = mirror.fields.iter().map(|field| TableColumn {
            name: &field.name,
            stored: field.stored,
            comment: field.comment.as_deref(),
            is_required: false,
        });
        let key: Vec<_> = mirror.primary_key.iter().map(|position| &*mirror.fields[*position].name).collect();
        Table {
            name: self.table_name(mirror, layer),
            comment: mirror.comment.as_deref(),
            columns: audit.chain(mirrored).collect(),
            day: (layer != Layer::Curr).then(|| self.audit_name(Audit::Day)),
            key: match layer {
                Layer::Incr if !key.is_empty() => Key::Repeated(key),
                Layer::Curr if !key.is_empty() => Key::Unique(key),
                _ => Key::None,
            },
        }
    }
}
