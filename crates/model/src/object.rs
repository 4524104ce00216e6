//! The top-level objects of a schema.

use crate::{
    DefaultGrants, Incidental, Item, Meta, Name, ObjectId, Options, Part, QualifiedName, Relation, Routine,
    ScheduledEvent, Sequence, StorageLocation, TypeBody, UserType,
};

#[derive(Clone, Debug, PartialEq)]
pub enum Object {
    Namespace(Namespace),
    Extension(Extension),
    Type(UserType),
    Sequence(Sequence),
    Routine(Routine),
    Event(ScheduledEvent),
    Relation(Relation),
    DefaultGrants(DefaultGrants),
    Verbatim(Verbatim),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Namespace {
    pub name: Name,
    /// False for one that the source puts objects in without creating it. Plans never drop those.
    pub declared: Incidental<bool>,
    pub settings: NamespaceSettings,
    pub meta: Meta,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct NamespaceSettings {
    /// The folder in which its tables get theirs.
    pub location: StorageLocation,
    pub properties: Options,
}

impl Namespace {
    /// One that a statement creates.
    pub fn new(name: Name, meta: Meta) -> Self {
        Self { name, declared: Incidental(true), settings: NamespaceSettings::default(), meta }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Extension {
    pub name: Name,
    pub namespace: Option<Name>,
    pub version: Option<String>,
    /// Whether to install what it requires as well.
    pub cascade: Incidental<bool>,
    /// A dump restates the comment that an extension comes with, so lacking that one is no difference.
    pub comment_is_dumped: Incidental<bool>,
    pub meta: Meta,
}

/// DDL that is not modelled, and so is kept whole.
#[derive(Clone, Debug, PartialEq)]
pub struct Verbatim {
    /// Its kind and name where the statement gives them, or else its normal form.
    pub identity: Name,
    /// The name by which other objects may use it.
    pub defines: Option<QualifiedName>,
    /// The statement that creates it, then those that amend it.
    pub statements: Vec<VerbatimStatement>,
    /// The statement that drops it, for kinds that hold no data.
    pub removal: Incidental<Option<String>>,
    /// Names that occur in it.
    pub mentions: Incidental<Vec<QualifiedName>>,
    /// Whether it stands before every table, which may then need what it does.
    pub precedes_tables: Incidental<bool>,
    pub meta: Meta,
}

#[derive(Clone, Debug, PartialEq)]
pub struct VerbatimStatement {
    pub text: Incidental<String>,
    pub normal: String,
    /// The search path that it was written under, unless that is the default.
    pub search_path: Vec<Option<Name>>,
}

impl Object {
    pub fn item(&self) -> Item<'_> {
        match self {
            Self::Namespace(namespace) => Item::Namespace(namespace),
            Self::Extension(extension) => Item::Extension(extension),
            Self::Type(user_type) => Item::Type(user_type),
            Self::Sequence(sequence) => Item::Sequence(sequence),
            Self::Routine(routine) => Item::Routine(routine),
            Self::Event(event) => Item::Event(event),
            Self::Relation(relation) => Item::Relation(relation),
            Self::DefaultGrants(grants) => Item::DefaultGrants(grants),
            Self::Verbatim(verbatim) => Item::Verbatim(verbatim),
        }
    }

    pub fn id(&self) -> ObjectId {
        self.item().id()
    }

    pub fn meta_mut(&mut self) -> &mut Meta {
        match self {
            Self::Namespace(Namespace { meta, .. })
            | Self::Extension(Extension { meta, .. })
            | Self::Type(UserType { meta, .. })
            | Self::Sequence(Sequence { meta, .. })
            | Self::Routine(Routine { meta, .. })
            | Self::Event(ScheduledEvent { meta, .. })
            | Self::Relation(Relation { meta, .. })
            | Self::DefaultGrants(DefaultGrants { meta, .. })
            | Self::Verbatim(Verbatim { meta, .. }) => meta,
        }
    }

    /// The name and attachments of a part that has its own.
    pub fn part_mut(&mut self, part: Part, name: &Name) -> Option<(&mut Name, &mut Meta)> {
        macro_rules! find {
            ($parts:expr) => {
                $parts.iter_mut().find(|part| part.name == *name).map(|part| (&mut part.name, &mut part.meta))
            };
        }
        match (self, part) {
            (Self::Relation(relation), Part::Column) => find!(relation.columns),
            (Self::Relation(relation), Part::Check) => find!(relation.checks),
            (Self::Relation(relation), Part::Index) => find!(relation.indexes),
            (Self::Relation(relation), Part::ForeignKey) => find!(relation.foreign_keys),
            (Self::Relation(relation), Part::Trigger) => find!(relation.triggers),
            (Self::Relation(relation), Part::Rule) => find!(relation.rules),
            (Self::Relation(relation), Part::Policy) => find!(relation.policies),
            (Self::Type(user_type), part) => match (&mut user_type.body, part) {
                (TypeBody::Enum(labels), Part::Label) => find!(labels),
                (TypeBody::Composite(attributes), Part::Attribute) => find!(attributes),
                (TypeBody::Domain(domain), Part::DomainCheck) => find!(domain.checks),
                _ => None,
            },
            _ => None,
        }
    }

    /// Takes out one part, and nothing that depends on it.
    pub fn remove_part(&mut self, part: Part, name: &Name) {
        match (self, part) {
            (Self::Relation(relation), Part::Column) => relation.columns.retain(|part| part.name != *name),
            (Self::Relation(relation), Part::Check) => relation.checks.retain(|part| part.name != *name),
            (Self::Relation(relation), Part::Index) => relation.indexes.retain(|part| part.name != *name),
            (Self::Relation(relation), Part::ForeignKey) => {
                relation.foreign_keys.retain(|part| part.name != *name)
            }
            (Self::Relation(relation), Part::Trigger) => relation.triggers.retain(|part| part.name != *name),
            (Self::Relation(relation), Part::Rule) => relation.rules.retain(|part| part.name != *name),
            (Self::Relation(relation), Part::Policy) => relation.policies.retain(|part| part.name != *name),
            (Self::Relation(relation), part) => match (relation.column_mut(name), part) {
                (Some(column), Part::NotNull) => column.not_null = None,
                (Some(column), Part::Default) => (column.default, column.default_name) = (None, None),
                (Some(column), Part::Identity) => column.identity = None,
                _ => {}
            },
            (Self::Type(user_type), part) => match (&mut user_type.body, part) {
                (TypeBody::Composite(attributes), Part::Attribute) => {
                    attributes.retain(|part| part.name != *name)
                }
                (TypeBody::Domain(domain), Part::DomainCheck) => {
                    domain.checks.retain(|part| part.name != *name)
                }
                (TypeBody::Domain(domain), Part::DomainDefault) => domain.default = None,
                _ => {}
            },
            (Self::Sequence(sequence), Part::SequenceOwner) => sequence.owner = None,
            _ => {}
        }
    }
}
