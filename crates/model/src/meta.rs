//! Metadata, which is attached to an object without being part of its definition.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};

use thin_vec::ThinVec;

use crate::{Grants, Name, QualifiedName, Role};

/// A value that always compares equal, so it never counts as a difference.
#[derive(Clone, Copy, Debug, Default)]
pub struct Incidental<T>(pub T);

impl<T> PartialEq for Incidental<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Incidental<T> {}

impl<T> PartialOrd for Incidental<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Incidental<T> {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl<T> Hash for Incidental<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl<T> Deref for Incidental<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Incidental<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

/// A place in the files that a schema was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin {
    /// The file's position in reading order.
    pub file: usize,
    /// The byte offset in the decoded text.
    pub offset: usize,
}

/// Names declared by a rename hint or left behind by a `RENAME`, oldest first.
pub type FormerNames = ThinVec<QualifiedName>;

/// The metadata of an object or part. Every column has one and most are empty, so each field is kept small.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Meta {
    pub comment: Option<Box<str>>,
    pub grants: Grants,
    pub owner: Option<Box<Role>>,
    pub former_names: Incidental<FormerNames>,
    pub origin: Incidental<Option<Origin>>,
    /// The author's name for a constraint that the engine leaves unnamed, and that is identified by its definition.
    pub alias: Incidental<Option<Box<Name>>>,
    pub named_by: NamedBy,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NamedBy {
    /// The author chose the name, or the engine generated it by a predictable rule.
    #[default]
    Author,
    /// The name differs in each database, so the model holds only [a description](crate::Relation::name_anonymous).
    Server,
}

impl Meta {
    pub fn at(origin: Origin) -> Self {
        Self { origin: Incidental(Some(origin)), ..Self::default() }
    }
}

/// The old and the new version of something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair<T> {
    pub old: T,
    pub new: T,
}

/// Which of the two schemas something belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Old,
    New,
}

impl<T> Pair<T> {
    pub fn new(old: T, new: T) -> Self {
        Self { old, new }
    }

    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Pair<U> {
        Pair { old: f(self.old), new: f(self.new) }
    }

    pub fn as_ref(&self) -> Pair<&T> {
        Pair { old: &self.old, new: &self.new }
    }

    pub fn on(self, side: Side) -> T {
        if side == Side::Old { self.old } else { self.new }
    }

    pub fn reversed(self) -> Self {
        Self { old: self.new, new: self.old }
    }

    /// Returns whether `f` returns different values for the two sides.
    pub fn differs<U: PartialEq>(self, f: impl FnMut(T) -> U) -> bool {
        let picked = self.map(f);
        picked.old != picked.new
    }
}
