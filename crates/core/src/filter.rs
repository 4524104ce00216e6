//! Excludes objects of a schema from a comparison.

use std::collections::BTreeSet;

use ddlplan_model::{Incidental, Item, Kind, Object, ObjectId, QualifiedName, Schema as Model};
use wildmatch::WildMatch;

use crate::{DialectExt, Schema, SchemaExt};

/// The patterns that choose which objects [`Schema::filtered`] keeps. The default filter keeps all objects.
///
/// A pattern is `NAME` or `SCHEMA.NAME`, in which `*` matches any text and `?` one character. Case is ignored. `NAME`
/// alone also matches a schema and everything in it. The patterns `views`, `routines`, `sequences` and `unmodelled`
/// match all objects of those kinds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct Filter {
    included: Vec<Pattern>,
    excluded: Vec<Pattern>,
}

/// The objects that a filter has removed, but that a plan for the remaining objects must know about.
#[derive(Clone, Default)]
pub(crate) struct FilteredOut {
    /// The removed objects that the remaining ones depend on.
    pub dependencies: Vec<Object>,
    /// The removed partitions of tables that are kept, as (partition, table) pairs.
    pub partitions: Vec<(QualifiedName, QualifiedName)>,
}

#[derive(Clone, Debug)]
enum Pattern {
    Kinds(&'static [Kind]),
    Name { namespace: Option<WildMatch>, name: WildMatch },
}

impl Filter {
    /// Keeps only the objects that match this pattern or another included one.
    pub fn include(mut self, pattern: &str) -> Self {
        self.included.push(Pattern::new(pattern));
        self
    }

    /// Removes the objects that match this pattern, even if they also match an included one.
    pub fn exclude(mut self, pattern: &str) -> Self {
        self.excluded.push(Pattern::new(pattern));
        self
    }

    pub(crate) fn keeps_all(&self) -> bool {
        self.included.is_empty() && self.excluded.is_empty()
    }

    fn keeps(&self, model: &Model, object: &Object, default_namespace: &str) -> bool {
        // A sequence that a column owns is kept or removed with its table.
        let owner = match object {
            Object::Sequence(sequence) => {
                sequence.owner.as_ref().and_then(|owner| model.relation(&owner.table))
            }
            _ => None,
        };
        let item = owner.map_or(object.item(), Item::Relation);
        let matches = |pattern: &Pattern| pattern.matches(item, default_namespace);
        (self.included.is_empty() || self.included.iter().any(matches)) && !self.excluded.iter().any(matches)
    }
}

impl Pattern {
    fn new(text: &str) -> Self {
        let matcher = |part: &str| WildMatch::new_case_insensitive(part.trim_matches('"'));
        match (text, text.split_once('.')) {
            ("views", _) => Self::Kinds(&[Kind::View, Kind::MaterializedView]),
            ("routines", _) => Self::Kinds(&[Kind::Function, Kind::Procedure, Kind::Event]),
            ("sequences", _) => Self::Kinds(&[Kind::Sequence]),
            ("unmodelled", _) => Self::Kinds(&[Kind::Verbatim]),
            (_, Some((namespace, name))) => {
                Self::Name { namespace: Some(matcher(namespace)), name: matcher(name) }
            }
            (_, None) => Self::Name { namespace: None, name: matcher(text) },
        }
    }

    fn matches(&self, item: Item<'_>, default_namespace: &str) -> bool {
        let (namespace, name) = match self {
            Self::Kinds(kinds) => return kinds.contains(&item.kind()),
            Self::Name { namespace, name } => (namespace, name),
        };
        let item_name = match item {
            Item::Namespace(schema) => return namespace.is_none() && name.matches(&schema.name),
            Item::Extension(extension) => Some(QualifiedName::bare(extension.name.clone())),
            Item::Verbatim(verbatim) => verbatim.defines.clone(),
            _ => item.id().qualified_name().cloned(),
        };
        item_name.is_some_and(|item_name| match namespace {
            Some(namespace) => {
                namespace.matches(item_name.namespace.as_deref().unwrap_or(default_namespace))
                    && name.matches(&item_name.name)
            }
            None => {
                name.matches(&item_name.name)
                    || item_name.namespace.is_some_and(|schema| name.matches(&schema))
            }
        })
    }
}

impl Schema {
    /// Returns the schema without the objects that `filter` excludes. Apply the same filter to both sides of a plan,
    /// and the plan leaves those objects alone.
    #[must_use]
    pub fn filtered(&self, filter: &Filter) -> Self {
        if filter.keeps_all() {
            return self.clone();
        }
        let default_namespace = self.dialect().engine().names().default_namespace.as_deref().unwrap_or("");
        let (whole, mut model) = (self.model(), self.model().clone());
        for (id, object) in whole.objects() {
            match object {
                Object::Namespace(_) => {}
                _ if filter.keeps(whole, object, default_namespace) => {}
                _ => model.remove(id),
            }
        }
        // A schema that may hold excluded objects is never dropped.
        for (id, object) in whole.objects() {
            let Object::Namespace(namespace) = object else { continue };
            let count = |model: &Model| {
                let is_within = |id: &ObjectId| {
                    id.qualified_name().is_some_and(|name| name.namespace.as_ref() == Some(&namespace.name))
                };
                model.objects().filter(|(id, _)| is_within(id)).count()
            };
            let (is_kept, is_default) =
                (filter.keeps(whole, object, default_namespace), namespace.name == default_namespace);
            if !is_kept && !is_default && count(&model) == 0 {
                model.remove(id);
            } else if !is_default && (!is_kept || count(&model) < count(whole)) {
                model.insert(Object::Namespace(ddlplan_model::Namespace {
                    declared: Incidental(false),
                    ..namespace.clone()
                }));
            }
        }
        let used = dependency_closure(whole, model.objects().map(|(id, _)| id.clone()).collect());
        let mut filtered_out = self.filtered_out().clone();
        let left_out = used.iter().filter(|id| model.object(id).is_none());
        filtered_out.dependencies.extend(left_out.filter_map(|id| whole.object(id).cloned()));
        for partition in
            whole.relations().filter(|table| table.is_partition() && model.relation(&table.name).is_none())
        {
            let kept =
                whole.ancestors(partition).into_iter().filter(|table| model.relation(&table.name).is_some());
            filtered_out.partitions.extend(kept.map(|table| (partition.name.clone(), table.name.clone())));
        }
        self.with_filtered_out(model, filtered_out.into())
    }
}

/// Returns the objects in `pending` and everything that they depend on, directly or indirectly.
pub fn dependency_closure(whole: &Model, mut pending: Vec<ObjectId>) -> BTreeSet<ObjectId> {
    let mut needed = BTreeSet::new();
    while let Some(id) = pending.pop() {
        let Some(object) = whole.object(&id).filter(|_| needed.insert(id.clone())) else { continue };
        for item in object.item().flatten() {
            whole.dependencies(item, &mut |other| pending.push(other.top_level()));
        }
        if let Object::Verbatim(verbatim) = object {
            verbatim
                .mentions
                .iter()
                .for_each(|name| whole.objects_named(name, &mut |other| pending.push(other)));
        }
        if let Object::Relation(table) = object {
            pending.extend(
                whole.owned_sequences(&table.name).map(|sequence| ObjectId::Sequence(sequence.name.clone())),
            );
        }
    }
    needed
}
