//! A uniform view of objects and their parts, at the granularity at which plans change them.

mod compare;

use crate::{
    Check, Column, DefaultGrants, Domain, Expression, Extension, ForeignKey, Identity, Index, Kind, Label,
    Lineage, Meta, Name, Named, Namespace, NotNull, ObjectId, Origin, Part, Policy, QualifiedName, Relation,
    Routine, Rule, ScheduledEvent, Sequence, SequenceOwner, SequenceOwnership, Target, Trigger, TypeBody,
    UserType, Verbatim,
};

#[derive(Clone, Copy, Debug)]
pub enum Item<'a> {
    Namespace(&'a Namespace),
    Extension(&'a Extension),
    Type(&'a UserType),
    Label(&'a UserType, &'a Label),
    Attribute(&'a UserType, &'a Column),
    DomainDefault(&'a UserType, &'a Expression),
    DomainCheck(&'a UserType, &'a Named<Check>),
    Sequence(&'a Sequence),
    SequenceOwner(&'a Sequence, &'a SequenceOwner),
    Routine(&'a Routine),
    Event(&'a ScheduledEvent),
    Relation(&'a Relation),
    Column(&'a Relation, &'a Column),
    NotNull(&'a Relation, &'a Column, &'a NotNull),
    Default(&'a Relation, &'a Column, &'a Expression),
    Identity(&'a Relation, &'a Column, &'a Identity),
    Check(&'a Relation, &'a Named<Check>),
    Index(&'a Relation, &'a Index),
    IndexAttachment(&'a Relation, &'a Index),
    Parents(&'a Relation, &'a Lineage),
    ForeignKey(&'a Relation, &'a Named<ForeignKey>),
    Trigger(&'a Relation, &'a Named<Trigger>),
    Rule(&'a Relation, &'a Named<Rule>),
    Policy(&'a Relation, &'a Named<Policy>),
    DefaultGrants(&'a DefaultGrants),
    Verbatim(&'a Verbatim),
}

impl<'a> Item<'a> {
    pub fn id(self) -> ObjectId {
        let part = |container: &QualifiedName, part, name: &Name| ObjectId::part(container, part, name);
        let unnamed = &Name::default();
        match self {
            Self::Namespace(namespace) => ObjectId::Namespace(namespace.name.clone()),
            Self::Extension(extension) => ObjectId::Extension(extension.name.clone()),
            Self::Type(user_type) => ObjectId::Type(user_type.name.clone()),
            Self::Label(container, label) => part(&container.name, Part::Label, &label.name),
            Self::Attribute(container, attribute) => part(&container.name, Part::Attribute, &attribute.name),
            Self::DomainDefault(container, _) => part(&container.name, Part::DomainDefault, unnamed),
            Self::DomainCheck(container, check) => part(&container.name, Part::DomainCheck, &check.name),
            Self::Sequence(sequence) => ObjectId::Sequence(sequence.name.clone()),
            Self::SequenceOwner(container, _) => part(&container.name, Part::SequenceOwner, unnamed),
            Self::Routine(routine) => routine.id(),
            Self::Event(event) => ObjectId::Event(event.name.clone()),
            Self::Relation(relation) => ObjectId::Relation(relation.name.clone()),
            Self::Column(container, column) => part(&container.name, Part::Column, &column.name),
            Self::NotNull(container, column, _) => part(&container.name, Part::NotNull, &column.name),
            Self::Default(container, column, _) => part(&container.name, Part::Default, &column.name),
            Self::Identity(container, column, _) => part(&container.name, Part::Identity, &column.name),
            Self::Check(container, check) => part(&container.name, Part::Check, &check.name),
            Self::Index(container, index) => part(&container.name, Part::Index, &index.name),
            Self::IndexAttachment(container, index) => {
                part(&container.name, Part::IndexAttachment, &index.name)
            }
            Self::Parents(container, _) => part(&container.name, Part::Parents, unnamed),
            Self::ForeignKey(container, key) => part(&container.name, Part::ForeignKey, &key.name),
            Self::Trigger(container, trigger) => part(&container.name, Part::Trigger, &trigger.name),
            Self::Rule(container, rule) => part(&container.name, Part::Rule, &rule.name),
            Self::Policy(container, policy) => part(&container.name, Part::Policy, &policy.name),
            Self::DefaultGrants(grants) => ObjectId::DefaultGrants(grants.scope.clone()),
            Self::Verbatim(verbatim) => ObjectId::Verbatim(verbatim.identity.clone()),
        }
    }

    pub fn kind(self) -> Kind {
        match self {
            Self::Namespace(_) => Kind::Namespace,
            Self::Extension(_) => Kind::Extension,
            Self::Type(user_type) => user_type.kind(),
            Self::Label(..) => Kind::Label,
            Self::Attribute(..) => Kind::Attribute,
            Self::Sequence(_) => Kind::Sequence,
            Self::SequenceOwner(..) => Kind::SequenceOwner,
            Self::Routine(routine) => routine.kind(),
            Self::Event(_) => Kind::Event,
            Self::Relation(relation) => relation.kind(),
            Self::Column(..) => Kind::Column,
            Self::NotNull(..) => Kind::NotNull,
            Self::Default(..) | Self::DomainDefault(..) => Kind::Default,
            Self::Identity(..) => Kind::Identity,
            Self::Index(_, index) if !index.definition.kind.is_constraint() => Kind::Index,
            Self::Index(..) | Self::Check(..) | Self::ForeignKey(..) | Self::DomainCheck(..) => {
                Kind::Constraint
            }
            Self::IndexAttachment(..) => Kind::IndexAttachment,
            Self::Parents(..) => Kind::Inheritance,
            Self::Trigger(..) => Kind::Trigger,
            Self::Rule(..) => Kind::Rule,
            Self::Policy(..) => Kind::Policy,
            Self::DefaultGrants(_) => Kind::DefaultGrants,
            Self::Verbatim(_) => Kind::Verbatim,
        }
    }

    pub fn target(self) -> Target {
        Target { kind: self.kind(), id: self.id() }
    }

    /// Returns the item's metadata, or `None` for a part that cannot have its own comment or grants.
    pub fn meta(self) -> Option<&'a Meta> {
        match self {
            Self::Namespace(Namespace { meta, .. })
            | Self::Extension(Extension { meta, .. })
            | Self::Type(UserType { meta, .. })
            | Self::Label(_, Label { meta, .. })
            | Self::Attribute(_, Column { meta, .. })
            | Self::DomainCheck(_, Named { meta, .. })
            | Self::Sequence(Sequence { meta, .. })
            | Self::Routine(Routine { meta, .. })
            | Self::Event(ScheduledEvent { meta, .. })
            | Self::Relation(Relation { meta, .. })
            | Self::Column(_, Column { meta, .. })
            | Self::Check(_, Named { meta, .. })
            | Self::Index(_, Index { meta, .. })
            | Self::ForeignKey(_, Named { meta, .. })
            | Self::Trigger(_, Named { meta, .. })
            | Self::Rule(_, Named { meta, .. })
            | Self::Policy(_, Named { meta, .. })
            | Self::DefaultGrants(DefaultGrants { meta, .. })
            | Self::Verbatim(Verbatim { meta, .. }) => Some(meta),
            Self::DomainDefault(..)
            | Self::SequenceOwner(..)
            | Self::NotNull(..)
            | Self::Default(..)
            | Self::Identity(..)
            | Self::IndexAttachment(..)
            | Self::Parents(..) => None,
        }
    }

    /// Returns where this item was written or, if that is unknown, where its nearest container was.
    pub fn origin(self) -> Option<Origin> {
        self.meta().and_then(|meta| *meta.origin).or_else(|| self.container()?.origin())
    }

    /// Returns the item that directly contains this one.
    pub fn container(self) -> Option<Self> {
        match self {
            Self::Label(container, _)
            | Self::Attribute(container, _)
            | Self::DomainDefault(container, _)
            | Self::DomainCheck(container, _) => Some(Self::Type(container)),
            Self::SequenceOwner(container, _) => Some(Self::Sequence(container)),
            Self::NotNull(container, column, _)
            | Self::Default(container, column, _)
            | Self::Identity(container, column, _) => Some(Self::Column(container, column)),
            Self::IndexAttachment(container, index) => Some(Self::Index(container, index)),
            Self::Column(container, _)
            | Self::Check(container, _)
            | Self::Index(container, _)
            | Self::Parents(container, _)
            | Self::ForeignKey(container, _)
            | Self::Trigger(container, _)
            | Self::Rule(container, _)
            | Self::Policy(container, _) => Some(Self::Relation(container)),
            Self::Namespace(_) | Self::Extension(_) | Self::DefaultGrants(_) | Self::Verbatim(_) => None,
            Self::Relation(_) | Self::Type(_) | Self::Sequence(_) | Self::Routine(_) | Self::Event(_) => None,
        }
    }

    /// Returns the relation that contains this item, or the item itself if it is a relation.
    pub fn relation(self) -> Option<&'a Relation> {
        if let Self::Relation(relation) = self { Some(relation) } else { self.container()?.relation() }
    }

    /// Visits this item and then everything inside it, each container before its parts.
    pub fn walk(self, visit: &mut dyn FnMut(Self)) {
        self.walk_where(|_| true, visit);
    }

    /// Works like [`Self::walk`], but skips the columns that `wanted` rejects, and their parts.
    pub fn walk_where(self, wanted: impl Fn(&Column) -> bool, visit: &mut dyn FnMut(Self)) {
        visit(self);
        match self {
            Self::Type(container) => match &container.body {
                TypeBody::Enum(labels) => {
                    labels.iter().for_each(|label| visit(Self::Label(container, label)))
                }
                TypeBody::Composite(attributes) => {
                    attributes.iter().for_each(|a| visit(Self::Attribute(container, a)))
                }
                TypeBody::Domain(Domain { default, checks, .. }) => {
                    default.iter().for_each(|default| visit(Self::DomainDefault(container, default)));
                    checks.iter().for_each(|check| visit(Self::DomainCheck(container, check)));
                }
            },
            Self::Sequence(container) => {
                let owner =
                    container.owner.iter().filter(|owner| owner.ownership == SequenceOwnership::OwnedBy);
                owner.for_each(|owner| visit(Self::SequenceOwner(container, owner)));
            }
            Self::Relation(container) => {
                container
                    .columns
                    .iter()
                    .filter(|column| wanted(column))
                    .for_each(|column| Self::Column(container, column).walk(visit));
                container.checks.iter().for_each(|check| visit(Self::Check(container, check)));
                container.indexes.iter().for_each(|index| Self::Index(container, index).walk(visit));
                container.lineage().into_iter().for_each(|lineage| visit(Self::Parents(container, lineage)));
                container.foreign_keys.iter().for_each(|key| visit(Self::ForeignKey(container, key)));
                container.triggers.iter().for_each(|trigger| visit(Self::Trigger(container, trigger)));
                container.rules.iter().for_each(|rule| visit(Self::Rule(container, rule)));
                container.policies.iter().for_each(|policy| visit(Self::Policy(container, policy)));
            }
            Self::Column(container, column) => {
                column.not_null.iter().for_each(|not_null| visit(Self::NotNull(container, column, not_null)));
                column.default.iter().for_each(|default| visit(Self::Default(container, column, default)));
                column
                    .identity
                    .iter()
                    .for_each(|identity| visit(Self::Identity(container, column, identity)));
            }
            Self::Index(container, index) if index.attached => visit(Self::IndexAttachment(container, index)),
            Self::Namespace(_) | Self::Extension(_) | Self::DefaultGrants(_) | Self::Verbatim(_) => {}
            Self::Routine(_) | Self::Event(_) => {}
            Self::Label(..) | Self::Attribute(..) | Self::DomainDefault(..) | Self::DomainCheck(..) => {}
            Self::NotNull(..) | Self::Default(..) | Self::Identity(..) => {}
            Self::Check(..) | Self::Index(..) | Self::IndexAttachment(..) | Self::ForeignKey(..) => {}
            Self::Trigger(..) | Self::Rule(..) | Self::Policy(..) => {}
            Self::SequenceOwner(..) | Self::Parents(..) => {}
        }
    }

    /// Returns the item's name, if it is a part that has its own name.
    pub fn part_name(self) -> Option<&'a Name> {
        match self {
            Self::Label(_, Label { name, .. })
            | Self::Attribute(_, Column { name, .. })
            | Self::DomainCheck(_, Named { name, .. })
            | Self::Column(_, Column { name, .. })
            | Self::Check(_, Named { name, .. })
            | Self::Index(_, Index { name, .. })
            | Self::ForeignKey(_, Named { name, .. })
            | Self::Trigger(_, Named { name, .. })
            | Self::Rule(_, Named { name, .. })
            | Self::Policy(_, Named { name, .. }) => Some(name),
            Self::Namespace(_) | Self::Extension(_) | Self::DefaultGrants(_) | Self::Verbatim(_) => None,
            Self::Relation(_) | Self::Type(_) | Self::Sequence(_) | Self::Routine(_) | Self::Event(_) => None,
            Self::DomainDefault(..) | Self::NotNull(..) | Self::Default(..) | Self::Identity(..) => None,
            Self::IndexAttachment(..) | Self::SequenceOwner(..) | Self::Parents(..) => None,
        }
    }

    /// Returns this item and everything inside it.
    pub fn flatten(self) -> Vec<Self> {
        let mut items = Vec::new();
        self.walk(&mut |item| items.push(item));
        items
    }
}
