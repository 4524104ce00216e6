//! An object as a schema holds it.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use crate::Object;

/// A plan and its check ask several times whether an object is the same on both sides. Most are, so that is remembered.
#[derive(Debug)]
pub(crate) struct Entry {
    object: Arc<Object>,
    /// New after each edit, and shared only by clones. Drawn when first needed, since all threads draw from one counter.
    edition: OnceLock<u64>,
    /// An edition that this one has been found to equal, or 0.
    twin: AtomicU64,
}

impl Entry {
    pub fn new(object: Object) -> Self {
        Self { object: Arc::new(object), edition: OnceLock::new(), twin: AtomicU64::default() }
    }

    pub fn object(&self) -> &Arc<Object> {
        &self.object
    }

    pub fn object_mut(&mut self) -> &mut Object {
        (self.edition, self.twin) = Default::default();
        Arc::make_mut(&mut self.object)
    }

    pub fn equals(&self, other: &Self) -> bool {
        let (own, others) = (self.edition(), other.edition());
        let is_known = own == others || self.twin.load(Relaxed) == others || other.twin.load(Relaxed) == own;
        let is_equal = is_known || self.object == other.object;
        if is_equal {
            self.twin.store(others, Relaxed);
        }
        is_equal
    }

    fn edition(&self) -> u64 {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        *self.edition.get_or_init(|| NEXT.fetch_add(1, Relaxed))
    }
}

impl Clone for Entry {
    fn clone(&self) -> Self {
        Self {
            object: Arc::clone(&self.object),
            edition: self.edition().into(),
            twin: self.twin.load(Relaxed).into(),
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
        let [old, new] = [table.clone(), table].map(|own| Entry::new(Object::Relation(own)));
        assert!(old.equals(&new) && new.equals(&old));
        for (kept, mut edited) in [(&old, new.clone()), (&new, old.clone())] {
            edited.object_mut().meta_mut().comment = Some("edited".into());
            assert!(!kept.equals(&edited) && !edited.equals(kept));
        }
    }
}
