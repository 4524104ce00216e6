//! Names as the engine stores them, and the rules for writing them back.

use std::borrow::{Borrow, Cow};
use std::fmt;
use std::ops::Deref;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use smol_str::{SmolStr, StrExt};

use crate::Naming;

/// An identifier after case folding and truncation, without quotes.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
pub struct Name(SmolStr);

impl Name {
    pub fn new(text: impl AsRef<str>) -> Self {
        Self(SmolStr::new(text))
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn lowercase(&self) -> Self {
        Self(lowercase(self))
    }
}

impl Deref for Name {
    type Target = str;

    #[inline]
    fn deref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for Name {
    #[inline]
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Name {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl PartialEq<str> for Name {
    #[inline]
    fn eq(&self, other: &str) -> bool {
        self.as_str() == other
    }
}

impl PartialEq<&str> for Name {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self)
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A name within a namespace.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct QualifiedName {
    /// The namespace. It is `None` for the default namespace, however it was written, and for the system namespace.
    pub namespace: Option<Name>,
    pub name: Name,
}

impl QualifiedName {
    pub fn bare(name: impl Into<Name>) -> Self {
        Self { namespace: None, name: name.into() }
    }

    /// Returns another name in the same namespace.
    #[inline]
    pub fn sibling(&self, name: Name) -> Self {
        Self { namespace: self.namespace.clone(), name }
    }
}

impl fmt::Display for QualifiedName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.namespace {
            Some(namespace) => write!(f, "{namespace}.{}", self.name),
            None => self.name.fmt(f),
        }
    }
}

/// What an engine does to an identifier written without quotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Folding {
    Lower,
    Upper,
    Keep,
}

/// What every stage needs from an engine.
pub trait Identifiers: Sync {
    fn names(&self) -> &NameRules;
}

/// How one engine reads and writes identifiers.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct NameRules {
    pub folding: Folding,
    /// Longer names are truncated to this many bytes.
    pub max_bytes: usize,
    /// The opening and the closing quote.
    pub quotes: (char, char),
    pub default_namespace: Option<Name>,
    /// The namespace of the built-in types and functions.
    pub system_namespace: Option<Name>,
    /// Words, in lower case, that cannot name a table or column without quotes.
    pub reserved: FxHashSet<Name>,
    /// Words that are quoted on output, although some contexts accept them unquoted.
    pub also_quoted: FxHashSet<Name>,
    #[serde(default)]
    pub naming: Naming,
    /// A constraint whose name starts with its table's name and one of these infixes is renamed along with the table.
    #[serde(default)]
    pub infixes_after_table: Vec<Name>,
}

impl NameRules {
    /// Returns the name that an unquoted word stands for.
    #[inline]
    pub fn unquoted(&self, word: &str) -> Name {
        let word = self.truncate(word);
        Name(match self.folding {
            Folding::Lower => lowercase(word),
            Folding::Upper => word.to_uppercase_smolstr(),
            Folding::Keep => SmolStr::new(word),
        })
    }

    /// Returns the name that the text between a pair of quotes stands for.
    pub fn quoted(&self, text: &str) -> Name {
        Name::new(self.truncate(text))
    }

    #[inline]
    fn truncate<'t>(&self, text: &'t str) -> &'t str {
        if text.len() <= self.max_bytes { text } else { &text[..text.floor_char_boundary(self.max_bytes)] }
    }

    /// Appends `suffix` to `name`, which is shortened if necessary so that the suffix survives truncation.
    pub fn suffixed(&self, name: &str, suffix: &str) -> Name {
        let kept = name.floor_char_boundary(self.max_bytes.saturating_sub(suffix.len()));
        Name::new(format!("{}{suffix}", &name[..kept]))
    }

    /// Converts a written namespace to the form that [`QualifiedName`] stores.
    pub fn namespace(&self, written: Name) -> Option<Name> {
        let mut implied = self.default_namespace.iter().chain(&self.system_namespace);
        (!implied.any(|name| self.naming.relations.same(name, &written))).then_some(written)
    }

    /// Returns `name` as SQL, quoted only if necessary.
    pub fn quote<'n>(&self, name: &'n str) -> Cow<'n, str> {
        if self.is_valid_unquoted(name) {
            return Cow::Borrowed(name);
        }
        let (open, close) = self.quotes;
        Cow::Owned(format!("{open}{}{close}", name.replace(close, &format!("{close}{close}"))))
    }

    pub fn quote_qualified(&self, name: &QualifiedName) -> String {
        match &name.namespace {
            Some(namespace) => format!("{}.{}", self.quote(namespace), self.quote(&name.name)),
            None => self.quote(&name.name).into_owned(),
        }
    }

    pub fn is_reserved(&self, word: &str) -> bool {
        if has_capitals(word) {
            self.reserved.contains(lowercase(word).as_str())
        } else {
            self.reserved.contains(word)
        }
    }

    /// Returns whether `name` is reserved. It is faster than [`Self::is_reserved`], but `name` must come from
    /// [`Self::unquoted`].
    #[inline]
    pub fn is_reserved_name(&self, name: &Name) -> bool {
        if self.folding == Folding::Lower {
            self.reserved.contains(name.as_str())
        } else {
            self.is_reserved(name)
        }
    }

    fn is_valid_unquoted(&self, name: &str) -> bool {
        let keeps_case = |byte: u8| match self.folding {
            Folding::Lower => byte.is_ascii_lowercase(),
            Folding::Upper => byte.is_ascii_uppercase(),
            Folding::Keep => byte.is_ascii_alphabetic(),
        };
        let lower = lowercase(name);
        // The engines that fold to upper case follow the standard, in which a name starts with a letter.
        let can_start =
            |first: u8| first.is_ascii_alphabetic() || (first == b'_' && self.folding != Folding::Upper);
        name.bytes().next().is_some_and(can_start)
            && name.bytes().all(|byte| keeps_case(byte) || byte.is_ascii_digit() || byte == b'_')
            && !self.reserved.contains(lower.as_str())
            && !self.also_quoted.contains(lower.as_str())
    }
}

#[inline]
fn has_capitals(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_uppercase())
}

/// Most names are in lower case already, and copying is much faster than converting.
#[inline]
fn lowercase(text: &str) -> SmolStr {
    if has_capitals(text) { text.to_ascii_lowercase_smolstr() } else { SmolStr::new(text) }
}

/// Returns `text` as a standard SQL string literal.
pub fn string_literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}
