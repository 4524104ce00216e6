//! The top-level objects of a schema.

use crate::{
    Column, DefaultGrants, Domain, Incidental, Item, Meta, Name, ObjectId, Options, Part, QualifiedName,
    Relation, Routine, ScheduledEvent, Sequence, StorageLocation, TypeBody, UserType,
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
    /// Whether the source creates the namespace, rather than only putting objects in it. Plans drop only declared ones.
    pub declared: Incidental<bool>,
    pub settings: NamespaceSettings,
    pub meta: Meta,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct NamespaceSettings {
    /// The folder that contains the folders of the namespace's tables.
    pub location: StorageLocation,
    pub properties: Options,
}

impl Namespace {
    /// Creates a namespace that the source declares.
    pub fn new(name: Name, meta: Meta) -> Self {
        Self { name, declared: Incidental(true), settings: NamespaceSettings::default(), meta }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Extension {
    pub name: Name,
    pub namespace: Option<Name>,
    pub version: Option<String>,
    /// Whether to install the extensions that it requires as well.
    pub cascade: Incidental<bool>,
    /// Whether the comment comes from a dump. A dump repeats an extension's built-in comment, so its absence on the
    /// other side is not a difference.
    pub comment_is_dumped: Incidental<bool>,
    pub meta: Meta,
}

/// DDL that is not modelled, and so is kept as written.
#[derive(Clone, Debug, PartialEq)]
pub struct Verbatim {
    /// The object's kind and name if the statement has them, and otherwise the statement's normal form.
    pub identity: Name,
    /// The name by which other objects may refer to the object.
    pub defines: Option<QualifiedName>,
    /// The statement that creates the object, followed by those that alter it.
    pub statements: Vec<VerbatimStatement>,
    /// The statement that drops the object, for kinds that hold no data.
    pub removal: Incidental<Option<String>>,
    /// The names that occur in the statements.
    pub mentions: Incidental<Vec<QualifiedName>>,
    /// Whether the DDL comes before every table in the source, in which case the tables may depend on it.
    pub precedes_tables: Incidental<bool>,
    pub meta: Meta,
}

#[derive(Clone, Debug, PartialEq)]
pub struct VerbatimStatement {
    pub text: Incidental<String>,
    pub normal: String,
    /// The search path in effect for the statement, or an empty list for the default path.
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

    /// Returns the name and the metadata of a part, if that kind of part has a name.
    pub fn part_mut(&mut self, part: Part, name: &Name) -> Option<(&mut Name, &mut Meta)> {
        macro_rules! find {
            ($parts:expr) => {
                $parts.iter_mut().find(|part| part.name == *name).map(|part| (&mut part.name, &mut part.meta))
            };
        }
        match part {
            Part::Column => find!(self.relation_mut()?.columns),
            Part::Check => find!(self.relation_mut()?.checks),
            Part::Index => find!(self.relation_mut()?.indexes),
            Part::ForeignKey => find!(self.relation_mut()?.foreign_keys),
            Part::Trigger => find!(self.relation_mut()?.triggers),
            Part::Rule => find!(self.relation_mut()?.rules),
            Part::Policy => find!(self.relation_mut()?.policies),
            Part::Label => {
                let TypeBody::Enum(labels) = self.type_body_mut()? else { return None };
                find!(labels)
            }
            Part::Attribute => find!(self.attributes_mut()?),
            Part::DomainCheck => find!(self.domain_mut()?.checks),
            Part::NotNull | Part::Default | Part::Identity | Part::DomainDefault => None,
            Part::IndexAttachment | Part::Parents | Part::SequenceOwner => None,
        }
    }

    /// Removes one part, but not its dependents. Returns `None` if such a part cannot be removed from this object.
    pub fn remove_part(&mut self, part: Part, name: &Name) -> Option<()> {
        match part {
            Part::Column => self.relation_mut()?.columns.retain(|column| column.name != *name),
            Part::Check => self.relation_mut()?.checks.retain(|check| check.name != *name),
            Part::Index => self.relation_mut()?.indexes.retain(|index| index.name != *name),
            Part::ForeignKey => self.relation_mut()?.foreign_keys.retain(|key| key.name != *name),
            Part::Trigger => self.relation_mut()?.triggers.retain(|trigger| trigger.name != *name),
            Part::Rule => self.relation_mut()?.rules.retain(|rule| rule.name != *name),
            Part::Policy => self.relation_mut()?.policies.retain(|policy| policy.name != *name),
            Part::NotNull => self.relation_mut()?.column_mut(name)?.not_null = None,
            Part::Default => {
                let column = self.relation_mut()?.column_mut(name)?;
                (column.default, column.default_name) = (None, None);
            }
            Part::Identity => self.relation_mut()?.column_mut(name)?.identity = None,
            Part::Attribute => self.attributes_mut()?.retain(|attribute| attribute.name != *name),
            Part::DomainCheck => self.domain_mut()?.checks.retain(|check| check.name != *name),
            Part::DomainDefault => self.domain_mut()?.default = None,
            Part::SequenceOwner => {
                let Self::Sequence(sequence) = self else { return None };
                sequence.owner = None;
            }
            Part::Label | Part::IndexAttachment | Part::Parents => return None,
        }
        Some(())
    }

    fn relation_mut(&mut self) -> Option<&mut Relation> {
        if let Self::Relation(relation) = self { Some(relation) } else { None }
    }

    fn type_body_mut(&mut self) -> Option<&mut TypeBody> {
        if let Self::Type(user_type) = self { Some(&mut user_type.body) } else { None }
    }

    fn attributes_mut(&mut self) -> Option<&mut Vec<Column>> {
        if let TypeBody::Composite(attributes) = self.type_body_mut()? { Some(attributes) } else { None }
    }

    fn domain_mut(&mut self) -> Option<&mut Domain> {
        if let TypeBody::Domain(domain) = self.type_body_mut()? { Some(domain) } else { None }
    }
}
