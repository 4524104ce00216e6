//! Renaming an object, and with it every use of its name, as the engine would.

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

/// Which uses of a name follow its renaming.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RenamePropagation {
    Everywhere,
    /// Keys and the other parts of tables do. Views and triggers keep their text.
    Tables,
    /// Whatever used the name goes on using it, and will mean the next object to have it.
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

    /// Whether the two names differ only in case.
    pub fn changes_only_case(&self) -> bool {
        !self.ids.clone().differs(|id| id.name().map(|name| name.sibling(name.name.lowercase())))
    }

    /// What `reference`, made from the relation `own`, has to become.
    fn follow(&self, reference: &Reference, own: Option<&QualifiedName>) -> Option<Reference> {
        let renamed = |container: &QualifiedName, part: Part, name: &Name| {
            let Pair { old: ObjectId::Part(in_holder, of, old), new: ObjectId::Part(.., new) } = &self.ids
            else {
                return None;
            };
            (in_holder == container && *of == part && old == name).then(|| new.clone())
        };
        let moved = |name: &QualifiedName| self.moved(name, reference);
        match reference {
            Reference::OwnColumn(name) => renamed(own?, Part::Column, name).map(Reference::OwnColumn),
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

    /// The new form of the top-level `name` in `reference`.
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

    /// Points at the new name whatever in `object` is within reach, but for the references that are `kept`.
    fn retarget(&self, object: &mut Object, rules: &NameRules, kept: &[Reference]) {
        let follow = |object: &mut Object| {
            object.retarget(rules, |reference, own| {
                self.follow(reference, own).filter(|_| !kept.contains(reference))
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

    /// Gives `object` its new name, or that of its namespace.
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
    /// Carries out a rename whose old name exists and whose new name is free.
    pub fn rename(&mut self, rename: &Rename, rules: &NameRules) {
        let container = rename.ids.old.top_level();
        let followers = self.followers(rename, rules);
        let stays = |reference: &Reference| {
            let (Reference::Routine(name, arguments), ObjectId::Routine(..)) = (reference, &container) else {
                return false;
            };
            // A call that another overload can take may never have meant this one.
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
        followers.iter().for_each(|follower| self.rename(follower, rules));
    }

    /// The renames that the engine makes along with `rename`.
    fn followers(&self, rename: &Rename, rules: &NameRules) -> Vec<Rename> {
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
                let follower = |item: Item<'_>| {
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
                self.item(old_id).into_iter().flat_map(Item::flatten).filter_map(follower).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Spells out every `*` over `relation`, ahead of a change to its list of columns.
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
    /// Points each name that this object uses at what `follow` gives for it and the object's own name.
    pub fn retarget(
        &mut self,
        rules: &NameRules,
        follow: impl Fn(&Reference, Option<&QualifiedName>) -> Option<Reference>,
    ) {
        let own = self.item().relation().map(|relation| relation.name.clone());
        let follow = |reference: &Reference| follow(reference, own.as_ref());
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
