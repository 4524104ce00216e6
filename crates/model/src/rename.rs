//! Renames an object and updates the references to it, as the engine would.

use crate::{
    BaseType, Incidental, Item, Kind, Name, NameRules, Object, ObjectId, Pair, Part, QualifiedName,
    Reference, RelationBody, Schema, Slot, Target,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rename {
    pub kind: Kind,
    pub ids: Pair<ObjectId>,
    pub propagation: RenamePropagation,
}

/// Which references a rename updates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RenamePropagation {
    Everywhere,
    /// References in keys and other parts of tables are updated. Views and triggers keep their text.
    Tables,
    /// No reference is updated, so each will resolve to the next object that has the old name.
    Nowhere,
}

impl Rename {
    pub fn new(target: Target, to: QualifiedName) -> Self {
        let new = target.id.with_name(to);
        Self { kind: target.kind, ids: Pair::new(target.id, new), propagation: RenamePropagation::Everywhere }
    }

    pub fn reversed(&self) -> Self {
        Self { ids: self.ids.clone().reversed(), ..*self }
    }

    /// Returns whether the two names differ only in case.
    pub fn changes_only_case(&self) -> bool {
        !self.ids.clone().differs(|id| id.name().map(|name| name.sibling(name.name.lowercase())))
    }

    /// Returns the updated form of `reference`, if the rename affects it. `from_relation` contains the reference.
    fn follow(&self, reference: &Reference, from_relation: Option<&QualifiedName>) -> Option<Reference> {
        let renamed = |container: &QualifiedName, part: Part, name: &Name| {
            let Pair { old: ObjectId::Part(old_container, of, old), new: ObjectId::Part(.., new) } =
                &self.ids
            else {
                return None;
            };
            (old_container == container && *of == part && old == name).then(|| new.clone())
        };
        let moved = |name: &QualifiedName| self.moved(name, reference);
        match reference {
            Reference::OwnColumn(name) => {
                renamed(from_relation?, Part::Column, name).map(Reference::OwnColumn)
            }
            Reference::Column(container, name) => match renamed(container, Part::Column, name) {
                Some(name) => Some(Reference::Column(container.clone(), name)),
                None => Some(Reference::Column(moved(container)?, name.clone())),
            },
            Reference::Label(container, name) => match renamed(container, Part::Label, name) {
                Some(name) => Some(Reference::Label(container.clone(), name)),
                None => Some(Reference::Label(moved(container)?, name.clone())),
            },
            Reference::Relation(name) => moved(name).map(Reference::Relation),
            Reference::PrimaryKey(name) => moved(name).map(Reference::PrimaryKey),
            Reference::Type(name) => moved(name).map(Reference::Type),
            Reference::Routine(name, arguments) => Some(Reference::Routine(moved(name)?, *arguments)),
        }
    }

    /// Returns the new form of the top-level `name` in `reference`, if the rename affects it.
    fn moved(&self, name: &QualifiedName, reference: &Reference) -> Option<QualifiedName> {
        let applies = match &self.ids.old {
            ObjectId::Namespace(_) => return self.moved_namespace(name),
            ObjectId::Routine(..) => matches!(reference, Reference::Routine(..)),
            ObjectId::Type(_) => matches!(reference, Reference::Type(_) | Reference::Label(..)),
            ObjectId::Sequence(_) => matches!(reference, Reference::Relation(_)),
            ObjectId::Relation(_) => !matches!(reference, Reference::Routine(..)),
            ObjectId::Extension(_) | ObjectId::Event(_) | ObjectId::DefaultGrants(_) => false,
            ObjectId::Verbatim(_) | ObjectId::Part(..) => false,
        };
        (applies && self.ids.old.qualified_name() == Some(name))
            .then(|| self.ids.new.qualified_name().cloned())?
    }

    fn moved_namespace(&self, name: &QualifiedName) -> Option<QualifiedName> {
        let Pair { old: ObjectId::Namespace(old), new: ObjectId::Namespace(new) } = &self.ids else {
            return None;
        };
        (name.namespace.as_ref() == Some(old))
            .then(|| QualifiedName { namespace: Some(new.clone()), name: name.name.clone() })
    }

    /// Updates the references in `object` that the rename propagates to, except those in `kept`.
    fn retarget(&self, object: &mut Object, rules: &NameRules, kept: &[Reference]) {
        let follow = |object: &mut Object| {
            object.retarget(rules, |reference, from_relation| {
                self.follow(reference, from_relation).filter(|_| !kept.contains(reference))
            });
        };
        match (self.propagation, &mut *object) {
            (RenamePropagation::Everywhere, _) => follow(object),
            (RenamePropagation::Tables, Object::Relation(table)) if table.table().is_some() => {
                let triggers = std::mem::take(&mut table.triggers);
                follow(object);
                if let Object::Relation(table) = object {
                    table.triggers = triggers;
                }
            }
            _ => {}
        }
    }

    /// Sets the new name on `object`, on its renamed part or on its namespace.
    fn rename_object(&self, object: &mut Object) {
        if let Pair { old: ObjectId::Part(_, part, old), new: ObjectId::Part(.., new) } = &self.ids {
            object.part_mut(*part, old).into_iter().for_each(|(name, _)| *name = new.clone());
            if let (Object::Relation(relation), Part::Column) = (object, part)
                && let RelationBody::View(view) = &mut relation.body
            {
                view.names_columns = Incidental(true);
            }
            return;
        }
        let follow_namespace = |name: Option<&mut Name>| {
            if let (Some(name), Pair { old: ObjectId::Namespace(old), new: ObjectId::Namespace(new) }) =
                (name, &self.ids)
                && name == old
            {
                *name = new.clone();
            }
        };
        let name = match object {
            Object::Type(user_type) => &mut user_type.name,
            Object::Sequence(sequence) => &mut sequence.name,
            Object::Routine(routine) => &mut routine.name,
            Object::Event(event) => &mut event.name,
            Object::Relation(relation) => &mut relation.name,
            Object::Namespace(namespace) => return follow_namespace(Some(&mut namespace.name)),
            Object::Extension(extension) => return follow_namespace(extension.namespace.as_mut()),
            Object::DefaultGrants(grants) => return follow_namespace(grants.scope.namespace.as_mut()),
            Object::Verbatim(_) => return,
        };
        if let Some(new) = self.ids.new.qualified_name().cloned().or_else(|| self.moved_namespace(name)) {
            *name = new;
        }
    }
}

impl Schema {
    /// Applies a rename. The old name must exist and the new name must be free.
    pub fn rename(&mut self, rename: &Rename, rules: &NameRules) {
        let container = rename.ids.old.top_level();
        let implied_renames = self.implied_renames(rename, rules);
        let stays = |reference: &Reference| {
            let (Reference::Routine(name, arguments), ObjectId::Routine(..)) = (reference, &container) else {
                return false;
            };
            // A call that another overload accepts may never have referred to this one.
            self.overloads(name).any(|routine| routine.accepts(*arguments) && routine.id() != container)
                || !self.overloads(name).any(|routine| routine.accepts(*arguments))
        };
        let mut kept = Vec::new();
        let mut users: Vec<_> =
            self.referrers(&container).into_iter().filter(|user| user.id() != container).collect();
        users.extend(self.object(&container));
        for user in &users {
            user.item().walk(&mut |item| item.references(&mut |r| kept.extend(stays(r).then(|| r.clone()))));
        }
        for id in users.into_iter().map(Object::id).collect::<Vec<_>>() {
            let renames_it = id == container || matches!(container, ObjectId::Namespace(_));
            self.edit(&id, |object| {
                rename.retarget(object, rules, &kept);
                if renames_it {
                    rename.rename_object(object);
                }
                if let (Object::Relation(table), Kind::Column) = (object, rename.kind) {
                    table.name_anonymous();
                }
            });
        }
        implied_renames.iter().for_each(|implied_rename| self.rename(implied_rename, rules));
    }

    /// Returns the renames that the engine makes automatically along with `rename`.
    fn implied_renames(&self, rename: &Rename, rules: &NameRules) -> Vec<Rename> {
        match &rename.ids {
            Pair { old: ObjectId::Part(table, Part::Column, old), new: ObjectId::Part(.., new) } => self
                .children(table)
                .filter(|child| child.column(old).is_some())
                .map(|child| Rename {
                    ids: Pair { old, new }.map(|name| ObjectId::column(&child.name, name)),
                    ..*rename
                })
                .collect(),
            Pair { old: ObjectId::Relation(old), new: ObjectId::Relation(new) }
                if old.namespace != new.namespace =>
            {
                self.owned_sequences(old)
                    .map(|sequence| {
                        Rename::new(
                            Item::Sequence(sequence).target(),
                            new.sibling(sequence.name.name.clone()),
                        )
                    })
                    .collect()
            }
            Pair { old: old_id @ ObjectId::Relation(old), new: ObjectId::Relation(new) }
                if !rules.infixes_after_table.is_empty() =>
            {
                let implied_rename = |item: Item<'_>| {
                    let (Item::ForeignKey(..) | Item::Check(..), ObjectId::Part(_, part, name)) =
                        (item, item.id())
                    else {
                        return None;
                    };
                    let rest = name.strip_prefix(old.name.as_str())?;
                    rules.infixes_after_table.iter().find(|infix| rest.starts_with(infix.as_str()))?;
                    let target = Target { kind: item.kind(), id: ObjectId::part(new, part, &name) };
                    Some(Rename::new(target, QualifiedName::bare(Name::new(format!("{}{rest}", new.name)))))
                };
                self.item(old_id).into_iter().flat_map(Item::flatten).filter_map(implied_rename).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Expands every `*` on `relation`, in preparation for a change to its columns.
    pub fn expand_wildcards(&mut self, relation: &QualifiedName, rules: &NameRules) {
        let stale = |source: &Reference| source.subject().is_none_or(|subject| subject == relation);
        let container = ObjectId::Relation(relation.clone());
        let has_queries = |object: &&Object| match object {
            Object::Relation(user) => {
                user.view().is_some() || !user.rules.is_empty() || !user.policies.is_empty()
            }
            Object::Routine(_) => true,
            Object::Namespace(_) | Object::Extension(_) | Object::Type(_) | Object::Sequence(_) => false,
            Object::Event(_) | Object::DefaultGrants(_) | Object::Verbatim(_) => false,
        };
        let users = self.users_of_name(relation).chain(self.object(&container)).filter(has_queries);
        for id in users.map(Object::id).collect::<Vec<_>>() {
            self.edit(&id, |object| {
                object.visit_slots(&mut |slot| {
                    if let Slot::Expression(expression, _) = slot {
                        expression.expand_wildcards(rules, stale);
                    }
                });
            });
        }
    }
}

impl Object {
    /// Replaces each reference in this object for which `replace` returns a new one. The second argument of `replace`
    /// is the object's name, if it is a relation.
    pub fn retarget(
        &mut self,
        rules: &NameRules,
        replace: impl Fn(&Reference, Option<&QualifiedName>) -> Option<Reference>,
    ) {
        let from_relation = self.item().relation().map(|relation| relation.name.clone());
        let follow = |reference: &Reference| replace(reference, from_relation.as_ref());
        let subject = |reference: Reference| follow(&reference)?.subject().cloned();
        self.visit_slots(&mut |slot| match slot {
            Slot::Expression(expression, _) | Slot::Bound(expression, _) => {
                expression.retarget(rules, follow)
            }
            Slot::Type(data_type) => {
                if let Some(new) = data_type.named().and_then(|name| subject(Reference::Type(name.clone()))) {
                    data_type.base = BaseType::Named(new);
                    data_type.written = Incidental(None);
                }
            }
            Slot::Relation(name) => {
                subject(Reference::Relation(name.clone())).into_iter().for_each(|new| *name = new)
            }
            Slot::Routine(name, arguments) => {
                subject(Reference::Routine(name.clone(), arguments)).into_iter().for_each(|new| *name = new);
            }
            Slot::Column(container, name) => {
                let reference = match container {
                    Some(container) => Reference::Column(container.clone(), name.clone()),
                    None => Reference::OwnColumn(name.clone()),
                };
                if let Some(Reference::Column(_, new) | Reference::OwnColumn(new)) = follow(&reference) {
                    *name = new;
                }
            }
        });
    }
}
