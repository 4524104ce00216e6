//! Which of a schema's objects are to be translated.

use ddlplan_model::{Item, Kind, Name, ObjectId, Reference};

use crate::findings::{Translatable, Unsupported};
use crate::job::Job;
use crate::options::{Excluded, Exclusion, Group};
use crate::supplied::Class;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Treatment {
    Translated,
    Excluded,
    /// The user's SQL for the target defines the object instead.
    Supplied,
}

/// Returns the name that `--exclude` takes to exclude only `item`.
pub(crate) fn exclusion_name(item: Item<'_>) -> String {
    match (item, item.id()) {
        (Item::Default(..) | Item::DomainDefault(..), id) => format!("{id}.default"),
        (_, ObjectId::Routine(name, _)) => name.to_string(),
        (_, id) => id.to_string(),
    }
}

/// Returns the name that `--exclude` takes to exclude a column's auto-numbering or `ON UPDATE` behaviour.
pub(crate) fn behaviour_exclusion_name(column: Item<'_>) -> String {
    format!("{}.auto", column.id())
}

impl Job<'_> {
    pub fn treatment(&self, item: Item<'_>) -> Treatment {
        if self.is_supplied(item) {
            Treatment::Supplied
        } else if self.options.exclusions.iter().any(|exclusion| self.covers(exclusion, item))
            && !self.behaviours.is_supporting_object(item)
        {
            Treatment::Excluded
        } else {
            Treatment::Translated
        }
    }

    pub fn translates(&self, item: Item<'_>) -> bool {
        self.treatment(item) == Treatment::Translated
    }

    pub fn excludes(&self, group: Group) -> bool {
        self.options.exclusions.contains(&Exclusion(Excluded::Group(group)))
    }

    pub fn excludes_behaviour(&self, column: Item<'_>) -> bool {
        self.options.exclusions.contains(&Exclusion::new(&behaviour_exclusion_name(column)))
    }

    /// Fails if `item` uses something that is left out.
    pub fn check_dependencies(&self, item: Item<'_>) -> Translatable<()> {
        let mut missing = None;
        item.references(&mut |reference| {
            let column = |table, name: &Name| Some(Item::Column(table, table.column(name)?));
            let relation = reference.subject().and_then(|name| self.schema.relation(name));
            let needed = match reference {
                Reference::OwnColumn(name) => item.relation().and_then(|table| column(table, name)),
                Reference::Column(_, name) => relation.and_then(|table| column(table, name)),
                Reference::Relation(name) => self.schema.sequence(name).map(Item::Sequence),
                Reference::Routine(name, arguments) => {
                    self.schema.overloads(name).find(|routine| routine.accepts(*arguments)).map(Item::Routine)
                }
                _ => None,
            };
            let is_partition = |needed: &Item<'_>| {
                !self.is_native() && needed.relation().is_some_and(|table| table.is_partition())
            };
            let mut needs = relation.map(Item::Relation).into_iter().chain(needed);
            missing = missing
                .or(needs
                    .find(|needed| is_partition(needed) || self.treatment(*needed) == Treatment::Excluded));
        });
        missing
            .map_or(Ok(()), |item| Err(Unsupported(format!("it uses {}, which is left out", item.target()))))
    }

    fn covers(&self, Exclusion(excluded): &Exclusion, item: Item<'_>) -> bool {
        let wanted = match excluded {
            Excluded::Group(group) => return Group::of(item) == Some(*group),
            Excluded::Name(name) => name,
        };
        let is_wanted = |name: &str| name.replace('"', "").to_lowercase() == *wanted;
        let own_name = match item {
            Item::Column(..) => None,
            Item::Verbatim(verbatim) => verbatim.defines.as_ref().map(|name| &name.name),
            _ => written_name(item),
        };
        is_wanted(&exclusion_name(item))
            || own_name.is_some_and(|name| is_wanted(name))
            || item.id().qualified_name().and_then(|name| name.namespace.as_deref()).is_some_and(is_wanted)
    }

    fn is_supplied(&self, item: Item<'_>) -> bool {
        if self.own.is_empty() {
            return false;
        }
        let whole = |class, name| self.supplied.has(class, None, &self.names.object(name).name);
        let part = |class, name: Option<&Name>| {
            name.zip(item.relation()).is_some_and(|(name, table)| {
                self.supplied.has(class, Some(&self.names.object(&table.name).name), &self.names.local(name))
            })
        };
        match item {
            Item::Relation(relation) => whole(Class::Relation, &relation.name),
            Item::Sequence(sequence) => whole(Class::Sequence, &sequence.name),
            Item::Routine(routine) => whole(Class::Routine, &routine.name),
            Item::Event(event) => whole(Class::Routine, &event.name),
            Item::Verbatim(verbatim) => verbatim.defines.as_ref().is_some_and(|name| {
                [Class::Relation, Class::Routine, Class::Type].into_iter().any(|class| whole(class, name))
            }),
            Item::Column(_, column) => part(Class::Column, Some(&column.name)),
            Item::Default(_, column, _) => part(Class::Default, Some(&column.name)),
            _ if matches!(item.kind(), Kind::Index | Kind::Constraint) => {
                part(Class::Index, written_name(item))
            }
            Item::Trigger(..) | Item::Rule(..) | Item::Policy(..) => part(Class::Trigger, item.part_name()),
            _ => false,
        }
    }
}

/// Returns the name that the author gave a part, even if the engine does not store it.
fn written_name(item: Item<'_>) -> Option<&Name> {
    item.meta().and_then(|meta| meta.alias.as_deref()).or(item.part_name())
}
