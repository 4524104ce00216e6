//! The type of a column, parameter or value.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use smol_str::SmolStr;

use crate::{Incidental, Name, QualifiedName, string_literal};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum BaseType {
    /// A built-in type, under the canonical name from the dialect's profile.
    Builtin(Name),
    /// A type that is defined in the schema or by an extension.
    Named(QualifiedName),
    /// The type cannot be inferred from the SQL, as for some view columns.
    Unknown,
}

/// A length, a precision, or a word such as the fields of an interval.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Modifier {
    Number(i64),
    Word(Name),
    /// A string in the type, such as a value of an inline `ENUM` or the name of a struct field.
    Label(Name),
}

/// A data type. Clones share one [`TypeParts`] until one is edited, since a schema has many columns and few types.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DataType(Arc<TypeParts>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeParts {
    pub base: BaseType,
    pub modifiers: Box<[Modifier]>,
    pub array: bool,
    /// The type as the author wrote it. It is cleared when it no longer matches the other fields.
    pub written: Incidental<Option<SmolStr>>,
}

impl Deref for DataType {
    type Target = TypeParts;

    #[inline]
    fn deref(&self) -> &TypeParts {
        &self.0
    }
}

impl DerefMut for DataType {
    fn deref_mut(&mut self) -> &mut TypeParts {
        Arc::make_mut(&mut self.0)
    }
}

impl DataType {
    pub fn new(base: BaseType) -> Self {
        Self(Arc::new(TypeParts { base, modifiers: Box::default(), array: false, written: Incidental(None) }))
    }

    #[must_use]
    pub fn with_modifiers(mut self, modifiers: impl Into<Box<[Modifier]>>) -> Self {
        self.modifiers = modifiers.into();
        self
    }

    #[must_use]
    pub fn with_array(mut self, array: bool) -> Self {
        self.array = array;
        self
    }

    #[must_use]
    pub fn written_as(mut self, text: Option<&str>) -> Self {
        *self.written = text.map(SmolStr::new);
        self
    }

    pub fn builtin(name: &str) -> Self {
        Self::new(BaseType::Builtin(name.into()))
    }

    pub fn unknown() -> Self {
        Self::new(BaseType::Unknown)
    }

    pub fn is_known(&self) -> bool {
        self.base != BaseType::Unknown
    }

    /// Returns the type's name, if it is built in and not an array.
    pub fn scalar(&self) -> Option<&str> {
        let BaseType::Builtin(name) = &self.base else { return None };
        (!self.array).then_some(name)
    }

    pub fn named(&self) -> Option<&QualifiedName> {
        if let BaseType::Named(name) = &self.base { Some(name) } else { None }
    }

    pub fn without_modifiers(&self) -> Self {
        if self.modifiers.is_empty() {
            self.clone()
        } else {
            Self::new(self.base.clone()).with_array(self.array)
        }
    }

    /// Returns the element type of an array, or the type itself if it is not an array.
    pub fn element(&self) -> Self {
        self.clone().with_array(false).written_as(None)
    }

    /// Returns whether the two types are equal apart from their modifiers.
    pub fn same_base(&self, other: &Self) -> bool {
        self.base == other.base && self.array == other.array
    }

    pub fn labels(&self) -> impl Iterator<Item = &Name> {
        self.modifiers
            .iter()
            .filter_map(|modifier| if let Modifier::Label(label) = modifier { Some(label) } else { None })
    }

    /// Returns the modifier at `position`, if it is a number.
    pub fn number(&self, position: usize) -> Option<i64> {
        match self.modifiers.get(position) {
            Some(Modifier::Number(number)) => Some(*number),
            _ => None,
        }
    }
}

impl fmt::Display for Modifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Word(word) => word.fmt(f),
            Self::Label(label) => string_literal(label).fmt(f),
        }
    }
}

/// Formats the type for messages. The renderer writes it as SQL.
impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(written) = &*self.written {
            return written.fmt(f);
        }
        match &self.base {
            BaseType::Builtin(name) => name.fmt(f)?,
            BaseType::Named(name) => name.fmt(f)?,
            BaseType::Unknown => f.write_str("unknown")?,
        }
        if !self.modifiers.is_empty() {
            let modifiers: Vec<_> = self.modifiers.iter().map(Modifier::to_string).collect();
            write!(f, "({})", modifiers.join(","))?;
        }
        f.write_str(if self.array { "[]" } else { "" })
    }
}

/// What a type conversion can do to values, ordered from the least harmful to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Conversion {
    /// Every value is kept.
    Safe,
    /// A value that is not valid for the new type makes the statement fail.
    Risky,
    /// A value that does not fit makes the statement fail.
    Narrowing,
    /// A value that does not fit makes the statement fail, but trailing spaces are trimmed without an error.
    TrimsSpaces,
    /// Some values silently change their meaning.
    Altering,
    /// Values may be silently rounded or truncated.
    Lossy,
}
