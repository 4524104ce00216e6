//! Leaving objects of a schema out of a comparison.

use std::collections::BTreeSet;

use ddlplan_model::{Incidental, Item, Kind, Object, ObjectId, QualifiedName, Schema as Model};
use wildmatch::WildMatch;

use crate::{DialectExt, Schema, SchemaExt};

/// Which objects [`Schema::filtered`] keeps. By default, all.
///
/// A pattern is `NAME` or `SCHEMA.NAME`, in which `*` stands for any text and `?` for one character. Case does not
/// count. `NAME` alone also fits a schema with all that is in it. `views`, `routines`, `sequences` and `unmodelled`
/// stand for those kinds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct Filter {
    included: Vec<Pattern>,
    excluded: Vec<Pattern>,
}

/// What a filter has left out, as far as a plan for the rest has to know of it.
#[derive(Clone, Default)]
pub(crate) struct Unseen {
    /// The objects that the rest depends on.
    pub dependencies: Vec<Object>,
    /// Each partition of a table that is kept, as (partition, table).
    pub partitions: Vec<(QualifiedName, QualifiedName)>,
}

#[derive(Clone, Debug)]
enum Pattern {
    Kinds(&'static [Kind]),
    Name { namespace: Option<WildMatch>, name: WildMatch },
}

impl Filter {
    /// Keeps only what fits this pattern, or another that is included.
    pub fn include(mut self, pattern: &str) -> Self {
        self.included.push(Pattern::new(pattern));
        self
    }

    /// Leaves out what fits this pattern, even if it is included.
    pub fn exclude(mut self, pattern: &str) -> Self {
        self.excluded.push(Pattern::new(pattern));
        self
    }

    pub(crate) fn keeps_all(&self) -> bool {
        self.included.is_empty() && self.excluded.is_empty()
    }

    fn keeps(&self, model: &Model, object: &Object, default_namespace: &str) -> bool {
        // A column's own sequence shares the fate of its table.
        let owner = match object {
            Object::Sequence(own) => own.owner.as_ref().and_then(|owner| model.relation(&owner.table)),
            _ => None,
        };
        let item = owner.map_or(object.item(), Item::Relation);
        let fits = |pattern: &Pattern| pattern.fits(item, default_namespace);
        (self.included.is_empty() || self.included.iter().any(fits)) && !self.excluded.iter().any(fits)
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

    fn fits(&self, item: Item<'_>, default_namespace: &str) -> bool {
        let (namespace, name) = match self {
            Self::Kinds(kinds) => return kinds.contains(&item.kind()),
            Self::Name { namespace, name } => (namespace, name),
        };
        let own = match item {
            Item::Namespace(own) => return namespace.is_none() && name.matches(&own.name),
            Item::Extension(own) => Some(QualifiedName::bare(own.name.clone())),
            Item::Verbatim(own) => own.defines.clone(),
            _ => item.id().qualified_name().cloned(),
        };
        own.is_some_and(|own| match namespace {
            Some(namespace) => {
                namespace.matches(own.namespace.as_deref().unwrap_or(default_namespace))
                    && name.matches(&own.name)
            }
            None => name.matches(&own.name) || own.namespace.is_some_and(|own| name.matches(&own)),
        })
    }
}

impl Schema {
    /// Without what `filter` leaves out. Filter both sides of a plan alike, and it leaves those objects alone.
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
        // A schema that may hold more than is seen is never dropped.
        for (id, object) in whole.objects() {
            let Object::Namespace(namespace) = object else { continue };
            let count = |model: &Model| {
                let is_within = |id: &ObjectId| {
                    id.qualified_name().is_some_and(|own| own.namespace.as_ref() == Some(&namespace.name))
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
        let used = closure(whole, model.objects().map(|(id, _)| id.clone()).collect());
        let mut unseen = self.unseen().clone();
        let left_out = used.iter().filter(|id| model.object(id).is_none());
        unseen.dependencies.extend(left_out.filter_map(|id| whole.object(id).cloned()));
        for partition in
            whole.relations().filter(|table| table.is_partition() && model.relation(&table.name).is_none())
        {
            let kept =
                whole.ancestors(partition).into_iter().filter(|table| model.relation(&table.name).is_some());
            unseen.partitions.extend(kept.map(|table| (partition.name.clone(), table.name.clone())));
        }
        self.with_unseen(model, unseen.into())
    }
}

/// The objects among `pending`, and all that it takes to create those.
pub fn closure(whole: &Model, mut pending: Vec<ObjectId>) -> BTreeSet<ObjectId> {
    let mut needed = BTreeSet::new();
    while let Some(id) = pending.pop() {
        let Some(object) = whole.object(&id).filter(|_| needed.insert(id.clone())) else { continue };
        for item in object.item().flatten() {
            whole.dependencies(item, &mut |other| pending.push(other.holder()));
        }
        if let Object::Verbatim(own) = object {
            own.mentions.iter().for_each(|name| whole.objects_named(name, &mut |other| pending.push(other)));
        }
        if let Object::Relation(table) = object {
            pending
                .extend(whole.owned_sequences(&table.name).map(|own| ObjectId::Sequence(own.name.clone())));
        }
    }
    needed
}
