//! Indexes, including those that back a primary key, unique or exclusion constraint.

use crate::{Deferral, Expression, Incidental, Meta, Name, OnConflict, Options, QualifiedName, Reference};

#[derive(Clone, Debug, PartialEq)]
pub struct Index {
    pub name: Name,
    pub definition: IndexDefinition,
    pub settings: IndexSettings,
    /// Whether this index of a partition is attached to the parent's index that has the same definition.
    pub attached: bool,
    /// Whether the engine created the index for a foreign key, and drops it once another index can serve that key.
    pub implicit: Incidental<bool>,
    pub meta: Meta,
}

/// The properties of an index that cannot change without rebuilding it.
#[derive(Clone, Debug, PartialEq)]
pub struct IndexDefinition {
    pub kind: IndexKind,
    /// The access method, or `None` for the engine's default.
    pub method: Option<Name>,
    pub keys: Vec<Key>,
    pub include: Vec<Name>,
    pub predicate: Option<Expression>,
    pub nulls_distinct: bool,
    /// Whether the last key is a period that must not overlap.
    pub temporal: bool,
    pub deferral: Deferral,
    pub on_conflict: Option<OnConflict>,
}

/// The properties of an index that can change in place.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct IndexSettings {
    pub options: Options,
    pub tablespace: Option<Name>,
    pub clustered: bool,
    pub replica_identity: bool,
    /// Statistics targets of expression keys, by position from 1.
    pub statistics: Vec<(i64, i64)>,
    /// The comment on a constraint's index, which is separate from the comment on the constraint.
    pub index_comment: Option<Box<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexKind {
    Plain,
    Unique,
    UniqueConstraint,
    PrimaryKey,
    Exclusion,
    FullText,
    Spatial,
}

impl Index {
    pub fn new(name: Name, definition: IndexDefinition, meta: Meta) -> Self {
        Self {
            name,
            definition,
            settings: IndexSettings::default(),
            attached: false,
            implicit: Incidental(false),
            meta,
        }
    }
}

impl IndexSettings {
    /// Returns the settings that are passed on to a copy of the index.
    pub fn inherited(&self) -> Self {
        Self { options: self.options.clone(), tablespace: self.tablespace.clone(), ..Self::default() }
    }
}

impl IndexKind {
    pub fn is_constraint(self) -> bool {
        matches!(self, Self::UniqueConstraint | Self::PrimaryKey | Self::Exclusion)
    }

    pub fn is_unique(self) -> bool {
        matches!(self, Self::Unique | Self::UniqueConstraint | Self::PrimaryKey)
    }
}

/// One key of an index or of a partitioning.
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub value: KeyValue,
    pub direction: Direction,
    /// The position of nulls, or `None` if it is the default for the direction.
    pub nulls: Option<Nulls>,
    pub detail: Option<Box<KeyDetail>>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum KeyValue {
    Column(Name),
    /// An expression, with the word that the engine uses for it in a generated index name.
    Expression(Expression, Incidental<Option<Name>>),
}

/// The rarer clauses of a key.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct KeyDetail {
    pub collation: Option<QualifiedName>,
    pub operator_class: Option<QualifiedName>,
    pub class_options: Options,
    /// The operator of an exclusion constraint.
    pub excludes_with: Option<Name>,
    /// How many leading characters or bytes are indexed.
    pub prefix: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Ascending,
    Descending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nulls {
    First,
    Last,
}

impl Key {
    pub fn new(value: KeyValue) -> Self {
        Self { value, direction: Direction::Ascending, nulls: None, detail: None }
    }

    pub fn column(&self) -> Option<&Name> {
        match &self.value {
            KeyValue::Column(name) => Some(name),
            KeyValue::Expression(..) => None,
        }
    }

    pub fn prefix(&self) -> Option<u32> {
        self.detail.as_ref()?.prefix
    }

    pub fn references(&self, visit: &mut dyn FnMut(&Reference)) {
        match &self.value {
            KeyValue::Column(name) => visit(&Reference::OwnColumn(name.clone())),
            KeyValue::Expression(expression, _) => expression.references().for_each(visit),
        }
    }
}

impl IndexDefinition {
    pub fn new(kind: IndexKind) -> Self {
        Self {
            kind,
            method: None,
            keys: Vec::new(),
            include: Vec::new(),
            predicate: None,
            nulls_distinct: true,
            temporal: false,
            deferral: Deferral::NotDeferrable,
            on_conflict: None,
        }
    }

    pub fn columns(&self) -> impl Iterator<Item = &Name> {
        self.keys.iter().filter_map(Key::column)
    }

    /// Returns whether a foreign key that references `columns` can use this index.
    pub fn is_key_for(&self, columns: &[Name]) -> bool {
        self.kind.is_unique()
            && self.predicate.is_none()
            && self.keys.len() == columns.len()
            && self.keys.iter().all(|key| key.column().is_some_and(|name| columns.contains(name)))
    }

    /// Returns the word that each column contributes to a generated index name. It is empty if the engine has none.
    pub fn column_words(&self) -> Vec<Name> {
        let word = |key: &Key| match &key.value {
            KeyValue::Column(name) => name.clone(),
            KeyValue::Expression(_, word) => word.0.clone().unwrap_or_default(),
        };
        self.keys.iter().map(word).chain(self.include.iter().cloned()).collect()
    }

    pub fn has_expressions(&self) -> bool {
        self.predicate.is_some() || self.keys.iter().any(|key| key.column().is_none())
    }
}
