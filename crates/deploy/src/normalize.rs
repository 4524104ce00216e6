//! Asks the server whether two expressions are equivalent, where the offline normal form cannot decide.

use ddlplan_core::{Schema, SchemaExt, dependency_closure};
use ddlplan_model::{
    Error, ErrorExt, ErrorKind, Item, Named, Object, Relation, RoutineBody, Schema as Model, TypeBody,
    UserType,
};

use crate::Database;

impl Database {
    /// Returns the inspected schema `live`, with each expression spelled as in `wanted` if the server stores both
    /// alike. A plan between the two then has no step that only changes the spelling of a view, a check or a default.
    pub(crate) fn adopt_equivalent_expressions(
        &mut self,
        live: &Schema,
        wanted: &Schema,
    ) -> Result<Schema, Error> {
        let candidates = candidates(live.model(), wanted.model());
        if candidates.is_empty() || !self.rewrites_expressions() {
            return Ok(live.clone());
        }
        let sample = wanted.with_model(with_dependencies(wanted.model(), &candidates));
        let stored = match self.in_scratch(|scratch| scratch.load(&sample)) {
            Ok(stored) => stored.map_err(|error| error.diagnostic().message().to_owned()),
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                Err("this user may not create a database".to_owned())
            }
            Err(error) => Err(error.message().to_owned()),
        };
        self.expect_not_cancelled()?;
        Ok(match stored {
            Ok(stored) => {
                let mut model = live.model().clone();
                for item in candidates {
                    let [as_live, as_stored] = [live, &stored].map(|schema| schema.model().item(&item.id()));
                    if as_live.zip(as_stored).is_some_and(|(current, other)| current.same_definition(other)) {
                        adopt(&mut model, item);
                    }
                }
                live.with_model(model)
            }
            Err(reason) => {
                let others = if candidates.len() > 1 {
                    format!(" and {} more", candidates.len() - 1)
                } else {
                    String::new()
                };
                let first = candidates[0].target();
                self.warn(&format!(
                    "{first}{others} may differ only in spelling, but the server cannot be asked: {reason}"
                ));
                live.clone()
            }
        })
    }

    /// Returns whether the server rewrites the expressions that it stores. SQLite keeps their text.
    fn rewrites_expressions(&self) -> bool {
        self.url.scheme() != crate::driver::Scheme::Sqlite
    }
}

/// Returns the items that are in both schemas, differ, and hold an expression.
fn candidates<'w>(live: &Model, wanted: &'w Model) -> Vec<Item<'w>> {
    let changed =
        wanted.objects().filter(|(id, object)| live.object(id).is_some_and(|current| current != *object));
    let mut items: Vec<_> = changed.flat_map(|(_, object)| object.item().flatten()).collect();
    items.retain(|item| {
        is_rewritten(*item)
            && live
                .item(&item.id())
                .is_some_and(|current| is_rewritten(current) && !current.same_definition(*item))
    });
    items
}

fn is_rewritten(item: Item<'_>) -> bool {
    match item {
        Item::Check(..) | Item::Default(..) | Item::Policy(..) | Item::Rule(..) => true,
        Item::DomainCheck(..) | Item::DomainDefault(..) | Item::Verbatim(_) => true,
        Item::Relation(relation) => relation.view().is_some(),
        Item::Column(_, column) => column.generated.is_some(),
        Item::Index(_, index) => index.definition.has_expressions(),
        Item::Trigger(_, trigger) => trigger.definition.condition.is_some(),
        Item::Routine(routine) => {
            matches!(routine.definition.body, RoutineBody::Parsed(_))
                || routine.definition.parameters.iter().any(|parameter| parameter.default.is_some())
        }
        _ => false,
    }
}

/// Returns the part of `whole` that is needed to create `items`.
fn with_dependencies(whole: &Model, items: &[Item<'_>]) -> Model {
    let is_ambient = |object: &Object| matches!(object, Object::Extension(_) | Object::Namespace(_));
    let ambient = whole.objects().filter(|(_, object)| is_ambient(object)).map(|(id, _)| id.clone());
    let needed =
        dependency_closure(whole, items.iter().map(|item| item.id().top_level()).chain(ambient).collect());
    let mut sample = whole.clone();
    whole.objects().filter(|(id, _)| !needed.contains(id)).for_each(|(id, _)| sample.remove(id));
    sample
}

/// Copies the definition of `item` to the item of the same name in `model`.
fn adopt(model: &mut Model, item: Item<'_>) {
    model.edit(&item.id().top_level(), |object| match (object, item) {
        (Object::Routine(current), Item::Routine(wanted)) => current.definition = wanted.definition.clone(),
        (Object::Type(UserType { body: TypeBody::Domain(current), .. }), Item::DomainCheck(_, check)) => {
            redefine(&mut current.checks, check);
        }
        (Object::Type(UserType { body: TypeBody::Domain(current), .. }), Item::DomainDefault(_, value)) => {
            current.default = Some(value.clone());
        }
        (Object::Verbatim(current), Item::Verbatim(wanted)) => {
            current.statements.clone_from(&wanted.statements)
        }
        (Object::Relation(current), _) => adopt_within(current, item),
        _ => {}
    });
}

fn adopt_within(current: &mut Relation, item: Item<'_>) {
    match item {
        Item::Check(_, check) => redefine(&mut current.checks, check),
        Item::Policy(_, policy) => redefine(&mut current.policies, policy),
        Item::Rule(_, rule) => redefine(&mut current.rules, rule),
        Item::Trigger(_, trigger) => redefine(&mut current.triggers, trigger),
        Item::Index(_, index) => {
            let namesakes = current.indexes.iter_mut().filter(|live| live.name == index.name);
            namesakes.for_each(|live| live.definition = index.definition.clone());
        }
        Item::Default(_, column, _) if let Some(live) = current.column_mut(&column.name) => {
            live.default.clone_from(&column.default);
        }
        Item::Column(_, column) if let Some(live) = current.column_mut(&column.name) => {
            live.generated.clone_from(&column.generated);
        }
        Item::Relation(view) => {
            current.body = view.body.clone();
            // A view's columns are derived from its query, if that can be parsed, so they are replaced too.
            let live = std::mem::replace(&mut current.columns, view.columns.clone());
            for column in &mut current.columns {
                let namesake = live.iter().find(|other| other.name == column.name);
                column.meta = namesake.map(|other| other.meta.clone()).unwrap_or_default();
                column.default = namesake.and_then(|other| other.default.clone());
            }
        }
        _ => {}
    }
}

fn redefine<T: Clone>(parts: &mut [Named<T>], wanted: &Named<T>) {
    parts
        .iter_mut()
        .filter(|current| current.name == wanted.name)
        .for_each(|current| current.definition = wanted.definition.clone());
}
