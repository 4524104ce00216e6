//! A piece of an expression in the target's SQL.

use ddlplan_model::ValueType;

use crate::types::Content;

#[derive(Clone)]
pub(super) struct Printed {
    pub sql: String,
    pub class: TypeClass,
    pub precedence: Precedence,
    /// The value, if it is a constant. A constant can be rewritten as a literal of another type.
    pub constant: Option<Constant>,
    /// False only if the value is known never to be null.
    pub may_be_null: bool,
}

/// A coarse class of types, with just enough detail to tell how engines differ in handling a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TypeClass {
    Null,
    Boolean,
    Integer,
    Number,
    Text,
    Label,
    Binary,
    Date,
    Time,
    Timestamp,
    Uuid,
    /// A value that can be stored and selected. Engines agree on no other operation on it.
    Opaque,
    Unknown,
}

/// Operator precedence, from the tightest to the loosest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Precedence {
    Atom,
    Product,
    Sum,
    Concatenation,
    Predicate,
    Not,
    And,
    Or,
}

#[derive(Clone)]
pub(super) enum Constant {
    Null,
    Boolean(bool),
    Number(String),
    Text(String),
    /// A constant whose type is fixed, such as a date literal.
    Typed,
    Clock,
}

impl Printed {
    pub fn new(sql: String, class: TypeClass, precedence: Precedence) -> Self {
        Self { sql, class, precedence, constant: None, may_be_null: true }
    }

    pub fn atom(sql: String, class: TypeClass) -> Self {
        Self::new(sql, class, Precedence::Atom)
    }

    pub fn predicate(sql: String) -> Self {
        Self::new(sql, TypeClass::Boolean, Precedence::Predicate)
    }

    pub fn constant(sql: String, class: TypeClass, constant: Constant) -> Self {
        Self { constant: Some(constant), may_be_null: class == TypeClass::Null, ..Self::atom(sql, class) }
    }

    /// Returns the SQL, in parentheses if it binds more loosely than `loosest`.
    pub fn within(&self, loosest: Precedence) -> String {
        if self.precedence > loosest { format!("({})", self.sql) } else { self.sql.clone() }
    }

    /// Returns the SQL for use as an operand of a comparison.
    pub fn operand(&self) -> String {
        self.within(Precedence::Concatenation)
    }

    pub fn text(&self) -> Option<&str> {
        match &self.constant {
            Some(Constant::Text(text)) => Some(text),
            _ => None,
        }
    }
}

pub(super) fn list(values: &[Printed]) -> String {
    values.iter().map(|value| value.sql.as_str()).collect::<Vec<_>>().join(", ")
}

impl TypeClass {
    pub fn of(content: &Content) -> Self {
        match content {
            Content::Labels(_) => Self::Label,
            Content::Written => Self::Opaque,
            Content::Value(value) => match value {
                ValueType::Boolean => Self::Boolean,
                ValueType::Integer { .. } => Self::Integer,
                ValueType::Decimal { .. } | ValueType::Float { .. } => Self::Number,
                ValueType::Text { .. } => Self::Text,
                ValueType::Binary { .. } => Self::Binary,
                ValueType::Date => Self::Date,
                ValueType::Time { .. } => Self::Time,
                ValueType::Timestamp { .. } => Self::Timestamp,
                ValueType::Uuid => Self::Uuid,
                ValueType::Interval | ValueType::Json | ValueType::Xml => Self::Opaque,
            },
        }
    }

    /// Returns one representative for all classes that every engine can compare with each other.
    pub fn family(self) -> Self {
        match self {
            Self::Integer => Self::Number,
            Self::Label => Self::Text,
            Self::Date => Self::Timestamp,
            other => other,
        }
    }

    /// Returns whether a value of this class may belong to `family`.
    pub fn may_be(self, family: Self) -> bool {
        self.family() == family || matches!(self, Self::Null | Self::Unknown)
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Null => "a null",
            Self::Boolean => "a boolean",
            Self::Integer => "an integer",
            Self::Number => "a number",
            Self::Text => "text",
            Self::Label => "an enum",
            Self::Binary => "bytes",
            Self::Date => "a date",
            Self::Time => "a time",
            Self::Timestamp => "a timestamp",
            Self::Uuid => "a UUID",
            Self::Opaque => "a value of an engine-specific type",
            Self::Unknown => "a value of unknown type",
        }
    }
}
