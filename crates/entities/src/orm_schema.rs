//! The tables and sequences that an ORM model maps. The reader of every framework adds to one `OrmSchema`.

use std::fmt;

use ddlplan_model::{Direction, Origin, ReferentialAction};
use rustc_hash::FxHashMap;

use crate::diagnostics::Diagnostics;

#[derive(Debug, Default)]
pub struct OrmSchema {
    pub tables: Vec<Table>,
    pub sequences: Vec<Sequence>,
}

/// A name as the framework sends it to the database.
#[derive(Clone, Debug, Eq)]
pub struct Ident {
    pub text: String,
    /// Whether the name is quoted. If it is not, the engine folds its case.
    pub is_quoted: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ObjectName {
    pub schema: Option<Ident>,
    pub name: Ident,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub name: ObjectName,
    pub origin: Origin,
    pub former_names: Vec<Ident>,
    pub comment: Option<String>,
    pub columns: Vec<Column>,
    pub primary_key: Vec<Ident>,
    pub indexes: Vec<Index>,
    pub foreign_keys: Vec<ForeignKey>,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: Ident,
    pub origin: Origin,
    pub former_names: Vec<Ident>,
    pub comment: Option<String>,
    /// The column's type in the `ansi` dialect. `default` and `on_update` are in that dialect too.
    pub sql_type: String,
    /// Whether the column is `NOT NULL`. A primary key column always is, whatever this says.
    pub is_required: bool,
    pub default: Option<String>,
    pub on_update: Option<String>,
    pub is_identity: bool,
}

#[derive(Clone, Debug)]
pub struct Index {
    /// The index's name. If it is `None`, the project's name patterns generate one.
    pub name: Option<Ident>,
    pub origin: Origin,
    pub kind: IndexKind,
    pub keys: Vec<(Ident, Direction)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexKind {
    Plain,
    Unique,
}

#[derive(Clone, Debug)]
pub struct ForeignKey {
    pub name: Option<Ident>,
    pub origin: Origin,
    pub columns: Vec<Ident>,
    pub table: ObjectName,
    pub referenced: Vec<Ident>,
    pub on_delete: ReferentialAction,
    pub on_update: ReferentialAction,
}

#[derive(Clone, Debug)]
pub struct Sequence {
    pub name: ObjectName,
    pub origin: Origin,
    pub former_names: Vec<Ident>,
    pub start: i64,
    pub increment: i64,
}

impl Ident {
    pub fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_quoted: false }
    }

    /// Parses a name from a model, which may be in double quotes, backticks or brackets.
    pub fn written(text: &str) -> Self {
        let within = |(open, close): (char, char)| text.strip_prefix(open)?.strip_suffix(close);
        match [('"', '"'), ('`', '`'), ('[', ']')].into_iter().find_map(within) {
            Some(text) => Self { text: text.to_owned(), is_quoted: true },
            None => Self::plain(text),
        }
    }
}

/// Names are compared without regard to case, because some engines ignore it.
impl PartialEq for Ident {
    fn eq(&self, other: &Self) -> bool {
        self.text.eq_ignore_ascii_case(&other.text)
    }
}

impl fmt::Display for Ident {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl From<Ident> for ObjectName {
    fn from(name: Ident) -> Self {
        Self { schema: None, name }
    }
}

impl ObjectName {
    /// Parses a name from a model, which may start with its schema and a dot.
    pub fn written(text: &str) -> Self {
        let is_whole = |name: &str| Ident::written(name).is_quoted || !name.ends_with(['"', '`', ']']);
        match text.rsplit_once('.').filter(|(_, name)| is_whole(name)) {
            Some((schema, name)) => Self { schema: Some(Ident::written(schema)), name: Ident::written(name) },
            None => Ident::written(text).into(),
        }
    }

    /// Returns the name qualified with `schema`, unless it already has a schema.
    pub fn with_default_schema(self, schema: Option<Ident>) -> Self {
        Self { schema: self.schema.or(schema), ..self }
    }

    /// Returns a lookup key that is the same for all equal names.
    pub fn key(&self) -> String {
        self.to_string().to_ascii_lowercase()
    }
}

impl fmt::Display for ObjectName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.schema.iter().try_for_each(|schema| write!(f, "{schema}."))?;
        self.name.fmt(f)
    }
}

impl Table {
    pub fn new(name: ObjectName, origin: Origin) -> Self {
        Self {
            name,
            origin,
            former_names: Vec::new(),
            comment: None,
            columns: Vec::new(),
            primary_key: Vec::new(),
            indexes: Vec::new(),
            foreign_keys: Vec::new(),
        }
    }

    /// Creates a table in which a framework keeps its key counters. `key` names each counter, and `value` holds its
    /// value.
    pub fn of_counters(name: ObjectName, key: Column, value: Ident) -> Self {
        let (origin, primary_key) = (key.origin, vec![key.name.clone()]);
        Self {
            columns: vec![key, Column::new(value, "BIGINT", origin)],
            primary_key,
            ..Self::new(name, origin)
        }
    }

    pub fn column(&self, name: &Ident) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == *name)
    }

    /// Adds a foreign key unless it exists, because both ends of a relation may ask for the same one.
    pub fn add_foreign_key(&mut self, key: ForeignKey) {
        if !self
            .foreign_keys
            .iter()
            .any(|existing| (&existing.columns, &existing.table) == (&key.columns, &key.table))
        {
            self.foreign_keys.push(key);
        }
    }

    /// Adds an unnamed ascending index, unless the primary key or another index already covers those columns.
    pub fn add_index(&mut self, kind: IndexKind, columns: &[Ident], origin: Origin) {
        let is_compatible_with = |index: &Index| {
            (kind == IndexKind::Plain || index.kind == kind)
                && index.keys.iter().map(|(name, _)| name).eq(columns)
        };
        if self.primary_key != columns && !self.indexes.iter().any(is_compatible_with) {
            let keys = columns.iter().map(|name| (name.clone(), Direction::Ascending)).collect();
            self.indexes.push(Index { name: None, origin, kind, keys });
        }
    }
}

impl Column {
    pub fn new(name: Ident, sql_type: impl Into<String>, origin: Origin) -> Self {
        Self {
            name,
            origin,
            former_names: Vec::new(),
            comment: None,
            sql_type: sql_type.into(),
            is_required: false,
            default: None,
            on_update: None,
            is_identity: false,
        }
    }
}

impl OrmSchema {
    pub fn table_mut(&mut self, name: &ObjectName) -> Option<&mut Table> {
        self.tables.iter_mut().find(|table| table.name == *name)
    }

    /// Returns the former names of an object that is named after `table`, by applying `derive` to each former name of
    /// the table.
    pub fn derived_former_names(&self, table: &ObjectName, derive: impl Fn(&Ident) -> Ident) -> Vec<Ident> {
        let found = self.tables.iter().find(|found| found.name == *table);
        found.into_iter().flat_map(|found| &found.former_names).map(derive).collect()
    }

    /// Reports the tables and columns that are mapped twice, and the tables that have no column.
    pub fn check(&self, diagnostics: &mut Diagnostics) {
        let mut seen = FxHashMap::default();
        for table in &self.tables {
            let name = &table.name;
            if seen.insert(name.key(), table).is_some() {
                diagnostics.error(
                    table.origin,
                    format!("the table {name} is mapped twice"),
                    "give one of them another name",
                );
            }
            if table.columns.is_empty() && !diagnostics.has_errors() {
                diagnostics.error(
                    table.origin,
                    format!("the table {name} would have no column"),
                    "map at least one field to it",
                );
            }
            for (position, column) in table.columns.iter().enumerate() {
                if table.columns[..position].iter().any(|earlier| earlier.name == column.name) {
                    let message = format!("the column {name}.{} is mapped twice", column.name);
                    diagnostics.error(
                        column.origin,
                        message,
                        "give one of them another name, or make one read-only",
                    );
                }
            }
        }
    }
}
