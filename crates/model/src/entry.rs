//! The wrapper in which a schema stores each object.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use crate::Object;

/// An object with a cached equality result. Planning and the self-check compare the same objects several times, and
/// most are equal.
#[derive(Debug)]
pub(crate) struct Entry {
    object: Arc<Object>,
    /// Identifies this state of the object. An edit resets it, and only clones share it. It is assigned lazily, since
    /// all threads use one counter.
    revision: OnceLock<u64>,
    /// A revision that this one is known to equal, or 0.
    equal_revision: AtomicU64,
}

impl Entry {
    pub fn new(object: Object) -> Self {
        Self { object: Arc::new(object), revision: OnceLock::new(), equal_revision: AtomicU64::default() }
    }

    pub fn object(&self) -> &Arc<Object> {
        &self.object
    }

    pub fn object_mut(&mut self) -> &mut Object {
        (self.revision, self.equal_revision) = Default::default();
        Arc::make_mut(&mut self.object)
    }

    pub fn equals(&self, other: &Self) -> bool {
        let (revision, other_revision) = (self.revision(), other.revision());
        let is_known = revision == other_revision
            || self.equal_revision.load(Relaxed) == other_revision
            || other.equal_revision.load(Relaxed) == revision;
        let is_equal = is_known || self.object == other.object;
        if is_equal {
            self.equal_revision.store(other_revision, Relaxed);
        }
        is_equal
    }

    fn revision(&self) -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        *self.revision.get_or_init(|| NEXT.fetch_add(1, Relaxed))
    }
}

impl Clone for Entry {
    fn clone(&self) -> Self {
        Self {
            object: Arc::clone(&self.object),
            revision: self.revision().into(),
            equal_revision: self.equal_revision.load(Relaxed).into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Meta, QualifiedName, Relation, RelationBody, Table};

    #[test]
    fn an_edit_on_either_side_ends_a_known_equality() {
        let table =
            Relation::new(QualifiedName::bare("t"), RelationBody::Table(Table::default()), Meta::default());
        let [old, new] = [table.clone(), table].map(|relation| Entry::new(Object::Relation(relation)));
        assert!(old.equals(&new) && new.equals(&old));
        for (kept, mut edited) in [(&old, new.clone()), (&new, old.clone())] {
            edited.object_mut().meta_mut().comment = Some("edited".into());
            assert!(!kept.equals(&edited) && !edited.equals(kept));
        }
    }
}
