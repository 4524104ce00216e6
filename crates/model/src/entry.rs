//! An object as a schema holds it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::Object;

/// A plan and its check ask several times whether an object is the same on both sides. Most are, so that is remembered.
#[derive(Debug)]
pub(crate) struct Entry {
    object: Arc<Object>,
    /// New with each edit, and shared only by clones.
    edition: u64,
    /// An edition that this one has been found to equal.
    twin: AtomicU64,
}

impl Entry {
    pub fn new(object: Object) -> Self {
        let edition = next_edition();
        Self { object: Arc::new(object), edition, twin: AtomicU64::new(edition) }
    }

    pub fn object(&self) -> &Arc<Object> {
        &self.object
    }

    pub fn object_mut(&mut self) -> &mut Object {
        self.edition = next_edition();
        self.twin = AtomicU64::new(self.edition);
        Arc::make_mut(&mut self.object)
    }

    pub fn equals(&self, other: &Self) -> bool {
        let is_known = self.twin.load(Relaxed) == other.edition || other.twin.load(Relaxed) == self.edition;
        let is_equal = is_known || self.object == other.object;
        if is_equal {
            self.twin.store(other.edition, Relaxed);
        }
        is_equal
    }
}

impl Clone for Entry {
    fn clone(&self) -> Self {
        Self {
            object: Arc::clone(&self.object),
            edition: self.edition,
            twin: AtomicU64::new(self.twin.load(Relaxed)),
        }
    }
}

fn next_edition() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Relaxed)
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
