//! Which names an engine treats as equal, and the scope in which each must be unique.

use serde::Deserialize;

use crate::{Name, ObjectId, Part};

/// The part of an engine's rules for names that a [`Schema`](crate::Schema) needs for its look-ups.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Naming {
    /// The case sensitivity of the names of tables, views, sequences and triggers, and of aliases in `FROM`.
    pub relations: Case,
    /// The case sensitivity of the names of columns, indexes, constraints, routines and events.
    pub others: Case,
    /// Whether index names are local to their table. If not, indexes and relations share one set of names.
    pub local_indexes: bool,
    /// Whether the engine ignores constraint names, so that constraints are identified by their definitions.
    pub nameless_constraints: bool,
    /// The kinds of part, other than indexes, whose names are unique in a whole namespace.
    pub namespace_wide: PartSet,
}

/// Whether the case of a name matters after folding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Case {
    #[default]
    Significant,
    /// Look-ups ignore case, but declaring the name in a different case is a change.
    Preserved,
    Ignored,
}

impl Case {
    /// Returns a key that is equal for all equivalent spellings of `name`.
    pub fn key(self, name: &Name) -> Name {
        if self != Self::Significant { name.lowercase() } else { name.clone() }
    }

    pub fn matters(self) -> bool {
        self == Self::Significant
    }

    pub fn same(self, a: &str, b: &str) -> bool {
        a == b || (self != Self::Significant && a.eq_ignore_ascii_case(b))
    }
}

impl Naming {
    pub fn case_of(&self, id: &ObjectId) -> Case {
        match id {
            ObjectId::Routine(..) | ObjectId::Event(_) => self.others,
            ObjectId::Part(_, part, _) if *part != Part::Trigger => self.others,
            ObjectId::Namespace(_)
            | ObjectId::Extension(_)
            | ObjectId::Type(_)
            | ObjectId::Sequence(_)
            | ObjectId::Relation(_)
            | ObjectId::DefaultGrants(_)
            | ObjectId::Verbatim(_)
            | ObjectId::Part(..) => self.relations,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(from = "Vec<Part>")]
pub struct PartSet(u32);

impl PartSet {
    pub fn with(self, part: Part) -> Self {
        Self(self.0 | 1 << part as u32)
    }

    pub fn contains(self, part: Part) -> bool {
        self.0 & 1 << part as u32 != 0
    }
}

impl From<Vec<Part>> for PartSet {
    fn from(parts: Vec<Part>) -> Self {
        parts.into_iter().fold(Self::default(), Self::with)
    }
}
