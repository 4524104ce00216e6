//! The schema before any step has run, and the names that objects have in it.

use std::collections::BTreeSet;

use ddlplan_model::{Expression, Kind, Name, ObjectId, Pair, QualifiedName, Reference, Schema, Step};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct OriginalNames<'a> {
    pub schema: &'a Schema,
    /// Maps each renamed item to its original id. A key is the item's new name within its container's original name.
    former: FxHashMap<ObjectId, ObjectId>,
    /// Whether the plan creates an extension. If it does, a function or type that the schema does not define may not
    /// exist yet.
    gains_extension: bool,
}

impl<'a> OriginalNames<'a> {
    pub(crate) fn new(schema: &'a Schema, steps: &[Step<'_>]) -> Self {
        let gains_extension = steps
            .iter()
            .any(|step| matches!(step, Step::Create(bundle) if bundle.head.kind() == Kind::Extension));
        let mut original_names = Self { schema, former: FxHashMap::default(), gains_extension };
        for step in steps.iter().flat_map(Step::members) {
            if let Step::Rename(rename) = step {
                original_names.former.insert(
                    original_names.in_original_container(&rename.ids.new),
                    original_names.original(&rename.ids.old),
                );
            }
        }
        original_names
    }

    /// Returns the id that an existing item has before the plan.
    pub(crate) fn original(&self, id: &ObjectId) -> ObjectId {
        let key = self.in_original_container(id);
        self.former.get(&key).cloned().unwrap_or(key)
    }

    /// Returns the original and new ids of each top-level object that `steps` touch.
    pub fn touched(&self, steps: &[Step<'_>], new: &Schema) -> Vec<Pair<Option<ObjectId>>> {
        let ids = steps.iter().flat_map(|step| {
            let cascaded = step.bundle().into_iter().flat_map(|bundle| &bundle.cascaded);
            [step.target().id].into_iter().chain(cascaded.map(|item| item.id()))
        });
        let ids: BTreeSet<_> = ids.map(|id| id.top_level()).collect();
        let (mut staying, gone): (Vec<_>, Vec<_>) = ids.into_iter().partition(|id| new.object(id).is_some());
        // Renamed objects claim their old names first, because a new object may have reused one.
        staying.sort_by_key(|id| self.original(id) == *id);
        let mut claimed = FxHashSet::default();
        let mut claim = |id: &ObjectId| {
            Some(self.original(id))
                .filter(|old| self.schema.object(old).is_some() && claimed.insert(old.clone()))
        };
        let mut pairs: Vec<_> = staying.into_iter().map(|id| Pair::new(claim(&id), Some(id))).collect();
        pairs.extend(gone.iter().filter_map(claim).map(|old| Pair::new(Some(old), None)));
        pairs
    }

    pub(crate) fn original_name(&self, id: &ObjectId) -> QualifiedName {
        self.original(id).name().unwrap_or_default()
    }

    fn in_original_container(&self, id: &ObjectId) -> ObjectId {
        match (id, id.qualified_name()) {
            (ObjectId::Part(_, part, name), _) => {
                ObjectId::part(&self.original_name(&id.top_level()), *part, name)
            }
            (_, Some(QualifiedName { namespace: Some(namespace), name })) => {
                let namespace: Name = self.original_name(&ObjectId::Namespace(namespace.clone())).name;
                id.with_name(QualifiedName { namespace: Some(namespace), name: name.clone() })
            }
            _ => id.clone(),
        }
    }

    /// Returns whether everything that `expression` uses in the `new` schema, except columns, exists before the plan.
    pub(crate) fn can_evaluate(&self, expression: &Expression, new: &Schema) -> bool {
        expression.references().all(|used| {
            let mut is_there =
                !(self.gains_extension && matches!(used, Reference::Routine(..) | Reference::Type(_)));
            new.resolve(used, None, &mut |id| {
                is_there &= self.original(&id) == id && match (used, self.schema.item(&id), new.item(&id)) {
                    (Reference::Label(..), Some(old), _) => old.flatten().iter().any(
                        |label| matches!(used, Reference::Label(_, name) if label.part_name() == Some(name)),
                    ),
                    // Taking a value from a sequence would advance it.
                    (Reference::Relation(_), ..) => false,
                    (Reference::Routine(..), Some(old), Some(new)) => old.same_definition(new),
                    (_, old, _) => old.is_some(),
                };
            });
            is_there
        })
    }
}
