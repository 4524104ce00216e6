//! A uniform view of objects and their parts, at the grain at which plans change them.

mod compare;

use crate::{
    Check, Column, DefaultGrants, Domain, Expression, Extension, ForeignKey, Identity, Index, Kind, Label,
    Lineage, Meta, Name, Named, Namespace, NotNull, ObjectId, Origin, Part, Policy, QualifiedName, Relation,
    Routine, Rule, ScheduledEvent, Sequence, SequenceOwner, SequenceTie, Target, Trigger, TypeBody, UserType,
    Verbatim,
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
        let part = |holder: &QualifiedName, part, name: &Name| ObjectId::part(holder, part, name);
        let unnamed = &Name::default();
        match self {
            Self::Namespace(namespace) => ObjectId::Namespace(namespace.name.clone()),
            Self::Extension(extension) => ObjectId::Extension(extension.name.clone()),
            Self::Type(user_type) => ObjectId::Type(user_type.name.clone()),
            Self::Label(holder, label) => part(&holder.name, Part::Label, &label.name),
            Self::Attribute(holder, attribute) => part(&holder.name, Part::Attribute, &attribute.name),
            Self::DomainDefault(holder, _) => part(&holder.name, Part::DomainDefault, unnamed),
            Self::DomainCheck(holder, check) => part(&holder.name, Part::DomainCheck, &check.name),
            Self::Sequence(sequence) => ObjectId::Sequence(sequence.name.clone()),
            Self::SequenceOwner(holder, _) => part(&holder.name, Part::SequenceOwner, unnamed),
            Self::Routine(routine) => routine.id(),
            Self::Event(event) => ObjectId::Event(event.name.clone()),
            Self::Relation(relation) => ObjectId::Relation(relation.name.clone()),
            Self::Column(holder, column) => part(&holder.name, Part::Column, &column.name),
            Self::NotNull(holder, column, _) => part(&holder.name, Part::NotNull, &column.name),
            Self::Default(holder, column, _) => part(&holder.name, Part::Default, &column.name),
            Self::Identity(holder, column, _) => part(&holder.name, Part::Identity, &column.name),
            Self::Check(holder, check) => part(&holder.name, Part::Check, &check.name),
            Self::Index(holder, index) => part(&holder.name, Part::Index, &index.name),
            Self::IndexAttachment(holder, index) => part(&holder.name, Part::IndexAttachment, &index.name),
            Self::Parents(holder, _) => part(&holder.name, Part::Parents, unnamed),
            Self::ForeignKey(holder, key) => part(&holder.name, Part::ForeignKey, &key.name),
            Self::Trigger(holder, trigger) => part(&holder.name, Part::Trigger, &trigger.name),
            Self::Rule(holder, rule) => part(&holder.name, Part::Rule, &rule.name),
            Self::Policy(holder, policy) => part(&holder.name, Part::Policy, &policy.name),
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

    /// `None` for parts that cannot have a comment or grants of their own.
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

    /// Where this item, or else the nearest thing around it, was written.
    pub fn origin(self) -> Option<Origin> {
        self.meta().and_then(|meta| *meta.origin).or_else(|| self.container()?.origin())
    }

    /// The item that this one is directly a part of.
    pub fn container(self) -> Option<Self> {
        match self {
            Self::Label(holder, _)
            | Self::Attribute(holder, _)
            | Self::DomainDefault(holder, _)
            | Self::DomainCheck(holder, _) => Some(Self::Type(holder)),
            Self::SequenceOwner(holder, _) => Some(Self::Sequence(holder)),
            Self::NotNull(holder, column, _)
            | Self::Default(holder, column, _)
            | Self::Identity(holder, column, _) => Some(Self::Column(holder, column)),
            Self::IndexAttachment(holder, index) => Some(Self::Index(holder, index)),
            Self::Column(holder, _)
            | Self::Check(holder, _)
            | Self::Index(holder, _)
            | Self::Parents(holder, _)
            | Self::ForeignKey(holder, _)
            | Self::Trigger(holder, _)
            | Self::Rule(holder, _)
            | Self::Policy(holder, _) => Some(Self::Relation(holder)),
            Self::Namespace(_) | Self::Extension(_) | Self::DefaultGrants(_) | Self::Verbatim(_) => None,
            Self::Relation(_) | Self::Type(_) | Self::Sequence(_) | Self::Routine(_) | Self::Event(_) => None,
        }
    }

    /// The relation that this item is, or is a part of.
    pub fn relation(self) -> Option<&'a Relation> {
        if let Self::Relation(relation) = self { Some(relation) } else { self.container()?.relation() }
    }

    /// Visits this item and then everything inside it, each container before its parts.
    pub fn walk(self, visit: &mut dyn FnMut(Self)) {
        self.walk_where(|_| true, visit);
    }

    /// The same, less the columns of a relation that are not `wanted`, and their parts.
    pub fn walk_where(self, wanted: impl Fn(&Column) -> bool, visit: &mut dyn FnMut(Self)) {
        visit(self);
        match self {
            Self::Type(holder) => match &holder.body {
                TypeBody::Enum(labels) => labels.iter().for_each(|label| visit(Self::Label(holder, label))),
                TypeBody::Composite(attributes) => {
                    attributes.iter().for_each(|a| visit(Self::Attribute(holder, a)))
                }
                TypeBody::Domain(Domain { default, checks, .. }) => {
                    default.iter().for_each(|default| visit(Self::DomainDefault(holder, default)));
                    checks.iter().for_each(|check| visit(Self::DomainCheck(holder, check)));
                }
            },
            Self::Sequence(holder) => {
                let owner = holder.owner.iter().filter(|owner| owner.tie == SequenceTie::OwnedBy);
                owner.for_each(|owner| visit(Self::SequenceOwner(holder, owner)));
            }
            Self::Relation(holder) => {
                holder
                    .columns
                    .iter()
                    .filter(|column| wanted(column))
                    .for_each(|column| Self::Column(holder, column).walk(visit));
                holder.checks.iter().for_each(|check| visit(Self::Check(holder, check)));
                holder.indexes.iter().for_each(|index| Self::Index(holder, index).walk(visit));
                holder.lineage().into_iter().for_each(|lineage| visit(Self::Parents(holder, lineage)));
                holder.foreign_keys.iter().for_each(|key| visit(Self::ForeignKey(holder, key)));
                holder.triggers.iter().for_each(|trigger| visit(Self::Trigger(holder, trigger)));
                holder.rules.iter().for_each(|rule| visit(Self::Rule(holder, rule)));
                holder.policies.iter().for_each(|policy| visit(Self::Policy(holder, policy)));
            }
            Self::Column(holder, column) => {
                column.not_null.iter().for_each(|not_null| visit(Self::NotNull(holder, column, not_null)));
                column.default.iter().for_each(|default| visit(Self::Default(holder, column, default)));
                column.identity.iter().for_each(|identity| visit(Self::Identity(holder, column, identity)));
            }
            Self::Index(holder, index) if index.attached => visit(Self::IndexAttachment(holder, index)),
            Self::Namespace(_) | Self::Extension(_) | Self::DefaultGrants(_) | Self::Verbatim(_) => {}
            Self::Routine(_) | Self::Event(_) => {}
            Self::Label(..) | Self::Attribute(..) | Self::DomainDefault(..) | Self::DomainCheck(..) => {}
            Self::NotNull(..) | Self::Default(..) | Self::Identity(..) => {}
            Self::Check(..) | Self::Index(..) | Self::IndexAttachment(..) | Self::ForeignKey(..) => {}
            Self::Trigger(..) | Self::Rule(..) | Self::Policy(..) => {}
            Self::SequenceOwner(..) | Self::Parents(..) => {}
        }
    }

    /// The name of a part that has one of its own.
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

    /// This item and everything inside it.
    pub fn flatten(self) -> Vec<Self> {
        let mut items = Vec::new();
        self.walk(&mut |item| items.push(item));
        items
    }
}
