//! Asking the server whether two expressions are one, where the offline normal form cannot tell.

use ddlplan_core::{Schema, SchemaExt, closure};
use ddlplan_model::{
    Error, ErrorExt, ErrorKind, Item, Named, Object, Relation, RoutineBody, Schema as Model, TypeBody,
    UserType,
};

use crate::Database;

impl Database {
    /// `held`, which is an inspection of this database, in the words of `wanted` wherever the server makes the same
    /// of both. So a plan between the two has no step that only respells a view, a check or a default.
    pub(crate) fn adopt_equivalent_expressions(
        &mut self,
        held: &Schema,
        wanted: &Schema,
    ) -> Result<Schema, Error> {
        let doubts = doubts(held.model(), wanted.model());
        if doubts.is_empty() || !self.rewrites_expressions() {
            return Ok(held.clone());
        }
        let sample = wanted.with_model(with_dependencies(wanted.model(), &doubts));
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
                let mut model = held.model().clone();
                for item in doubts {
                    let [as_held, as_stored] = [held, &stored].map(|schema| schema.model().item(&item.id()));
                    if as_held.zip(as_stored).is_some_and(|(own, other)| own.same_definition(other)) {
                        adopt(&mut model, item);
                    }
                }
                held.with_model(model)
            }
            Err(reason) => {
                let others =
                    if doubts.len() > 1 { format!(" and {} more", doubts.len() - 1) } else { String::new() };
                let first = doubts[0].target();
                self.warn(&format!(
                    "{first}{others} may differ only in spelling, but the server cannot be asked: {reason}"
                ));
                held.clone()
            }
        })
    }

    /// SQLite keeps the text that it is given.
    fn rewrites_expressions(&self) -> bool {
        self.url.scheme() != crate::driver::Scheme::Sqlite
    }
}

/// What is in both, differs, and holds an expression.
fn doubts<'w>(held: &Model, wanted: &'w Model) -> Vec<Item<'w>> {
    let changed = wanted.objects().filter(|(id, object)| held.object(id).is_some_and(|own| own != *object));
    let mut items: Vec<_> = changed.flat_map(|(_, object)| object.item().flatten()).collect();
    items.retain(|item| {
        is_rewritten(*item)
            && held.item(&item.id()).is_some_and(|own| is_rewritten(own) && !own.same_definition(*item))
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

/// As much of `whole` as it takes to create `items`.
fn with_dependencies(whole: &Model, items: &[Item<'_>]) -> Model {
    let is_ambient = |object: &Object| matches!(object, Object::Extension(_) | Object::Namespace(_));
    let ambient = whole.objects().filter(|(_, object)| is_ambient(object)).map(|(id, _)| id.clone());
    let needed = closure(whole, items.iter().map(|item| item.id().holder()).chain(ambient).collect());
    let mut sample = whole.clone();
    whole.objects().filter(|(id, _)| !needed.contains(id)).for_each(|(id, _)| sample.remove(id));
    sample
}

/// Gives the namesake of `item` in `model` its definition.
fn adopt(model: &mut Model, item: Item<'_>) {
    model.edit(&item.id().holder(), |object| match (object, item) {
        (Object::Routine(own), Item::Routine(wanted)) => own.definition = wanted.definition.clone(),
        (Object::Type(UserType { body: TypeBody::Domain(own), .. }), Item::DomainCheck(_, check)) => {
            redefine(&mut own.checks, check);
        }
        (Object::Type(UserType { body: TypeBody::Domain(own), .. }), Item::DomainDefault(_, value)) => {
            own.default = Some(value.clone());
        }
        (Object::Verbatim(own), Item::Verbatim(wanted)) => own.statements.clone_from(&wanted.statements),
        (Object::Relation(own), _) => adopt_within(own, item),
        _ => {}
    });
}

fn adopt_within(own: &mut Relation, item: Item<'_>) {
    match item {
        Item::Check(_, check) => redefine(&mut own.checks, check),
        Item::Policy(_, policy) => redefine(&mut own.policies, policy),
        Item::Rule(_, rule) => redefine(&mut own.rules, rule),
        Item::Trigger(_, trigger) => redefine(&mut own.triggers, trigger),
        Item::Index(_, index) => {
            let namesakes = own.indexes.iter_mut().filter(|held| held.name == index.name);
            namesakes.for_each(|held| held.definition = index.definition.clone());
        }
        Item::Default(_, column, _) if let Some(held) = own.column_mut(&column.name) => {
            held.default.clone_from(&column.default);
        }
        Item::Column(_, column) if let Some(held) = own.column_mut(&column.name) => {
            held.generated.clone_from(&column.generated);
        }
        Item::Relation(view) => {
            own.body = view.body.clone();
            // What a query gives is worked out from its text, if that can be parsed.
            let held = std::mem::replace(&mut own.columns, view.columns.clone());
            for column in &mut own.columns {
                let namesake = held.iter().find(|other| other.name == column.name);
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
        .filter(|own| own.name == wanted.name)
        .for_each(|own| own.definition = wanted.definition.clone());
}
