//! Columns of tables and views, and attributes of composite types.

use std::sync::LazyLock;

use crate::{
    DataType, Expression, Incidental, Meta, Name, OnConflict, Options, QualifiedName, SequenceDefinition,
    Validity,
};

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub name: Name,
    pub data_type: DataType,
    pub collation: Option<Box<QualifiedName>>,
    pub collation_source: Incidental<CollationSource>,
    pub not_null: Option<NotNull>,
    pub default: Option<Expression>,
    /// Set where the engine treats a default as a constraint, and the author has named it.
    pub default_name: Option<Box<Name>>,
    pub identity: Option<Box<Identity>>,
    pub generated: Option<Generated>,
    pub tuning: Option<Box<ColumnTuning>>,
    pub traits: Option<Box<ColumnTraits>>,
    /// False for a column that a table only inherits, or that a view is only presumed to have.
    pub local: Incidental<bool>,
    pub meta: Meta,
}

impl Column {
    #[inline]
    pub fn new(name: Name, data_type: DataType) -> Self {
        Self {
            name,
            data_type,
            collation: None,
            not_null: None,
            default: None,
            default_name: None,
            identity: None,
            generated: None,
            tuning: None,
            traits: None,
            collation_source: Incidental::default(),
            local: Incidental(true),
            meta: Meta::default(),
        }
    }

    /// Whether stored values have to be converted to get from this column to `other`.
    pub fn needs_conversion_to(&self, other: &Self) -> bool {
        self.data_type != other.data_type || self.collation != other.collation
    }

    /// Whether a counter of the table's or of the column's own gives new rows their values.
    pub fn is_auto_numbered(&self) -> bool {
        self.traits().auto_increment || self.traits().numbering.is_some()
    }

    pub fn traits(&self) -> &ColumnTraits {
        static NONE: LazyLock<ColumnTraits> = LazyLock::new(ColumnTraits::default);
        self.traits.as_deref().unwrap_or(&NONE)
    }

    pub fn edit_traits(&mut self, change: impl FnOnce(&mut ColumnTraits)) {
        let mut traits = self.traits.take().unwrap_or_default();
        change(&mut traits);
        self.traits = Some(traits).filter(|traits| **traits != ColumnTraits::default());
    }

    pub fn tune(&mut self, change: impl FnOnce(&mut ColumnTuning)) {
        let mut tuning = self.tuning.take().unwrap_or_default();
        change(&mut tuning);
        self.tuning = Some(tuning).filter(|tuning| **tuning != ColumnTuning::default());
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct NotNull {
    /// Set where the engine treats `NOT NULL` as a named constraint.
    pub name: Option<Name>,
    pub validity: Validity,
    pub on_conflict: Option<OnConflict>,
    /// Whether it only follows from the primary key.
    pub implied: Incidental<bool>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Identity {
    pub generation: IdentityGeneration,
    /// The counter is a [`Sequence`](crate::Sequence) of the schema, with its own grants and comment.
    pub sequence: QualifiedName,
}

/// An identity whose counter is no object of the schema.
#[derive(Clone, Debug, PartialEq)]
pub struct Numbering {
    pub generation: IdentityGeneration,
    pub counter: SequenceDefinition,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IdentityGeneration {
    Always,
    ByDefault,
    /// Also where a row is given a null.
    OnNull,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Generated {
    pub expression: Expression,
    pub storage: GeneratedStorage,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GeneratedStorage {
    Stored,
    Virtual,
}

/// Settings that affect how a column is stored and sampled, but not what it holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnTuning {
    pub statistics: Option<i64>,
    pub storage: Option<Name>,
    pub compression: Option<Name>,
    pub options: Options,
}

/// What some engines let a column's definition say besides.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ColumnTraits {
    /// Whether new rows are numbered by a counter that belongs to the table.
    pub auto_increment: bool,
    pub numbering: Option<Box<Numbering>>,
    pub on_update: Option<Expression>,
    /// Whether `*` leaves it out.
    pub invisible: bool,
    /// A check that has no name, and changes only with the column.
    pub check: Option<Expression>,
    pub versioning: Versioning,
    pub options: Options,
}

/// The part that a column plays in a table that keeps its history.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Versioning {
    #[default]
    Included,
    Excluded,
    RowStart,
    RowEnd,
}

impl Versioning {
    /// Whether the engine fills the column in.
    pub fn is_period_boundary(self) -> bool {
        matches!(self, Self::RowStart | Self::RowEnd)
    }
}

/// How much of a collation its author stated. The rest was left to the server.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum CollationSource {
    #[default]
    Inherited,
    CharacterSet,
    Collation,
}
