//! Which names an engine takes for the same, and where each has to be unique.

use serde::Deserialize;

use crate::{Name, ObjectId, Part};

/// The part of an engine's rules for names that a [`Schema`](crate::Schema) needs for its look-ups.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Naming {
    /// Of tables, views, sequences and triggers, and of aliases in `FROM`.
    pub relations: Case,
    /// Of columns, indexes, constraints, routines and events.
    pub others: Case,
    /// Whether an index has a name only within its table. If not, it competes with the relations.
    pub local_indexes: bool,
    /// Whether the engine has no use for the names of constraints, which then go by their definitions.
    pub nameless_constraints: bool,
    /// The parts whose names are unique in a whole namespace, indexes aside.
    pub namespace_wide: PartSet,
}

/// What the case of a name counts for, once it is folded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Case {
    #[default]
    Significant,
    /// Any spelling finds the name, but declaring it in another is a change.
    Preserved,
    Ignored,
}

impl Case {
    /// The same for all spellings of `name`.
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
