//! The identity of everything that a plan can create, change or drop.

use std::fmt;
use std::hash::{Hash, Hasher};

use serde::Deserialize;

use crate::{DataType, GrantClass, GrantScope, Name, QualifiedName};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ObjectId {
    Namespace(Name),
    Extension(Name),
    Type(QualifiedName),
    Sequence(QualifiedName),
    Routine(QualifiedName, Signature),
    Event(QualifiedName),
    Relation(QualifiedName),
    DefaultGrants(GrantScope),
    /// Unmodelled DDL, identified by [`Verbatim::identity`](crate::Verbatim::identity).
    Verbatim(Name),
    /// Something inside a relation, type or sequence.
    Part(QualifiedName, Part, Name),
}

/// An id that consists of one name hashes like that name, so an object can be looked up without building an id.
impl Hash for ObjectId {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Self::Namespace(name) | Self::Extension(name) | Self::Verbatim(name) => name.hash(state),
            Self::Type(name) | Self::Sequence(name) | Self::Event(name) | Self::Relation(name) => {
                name.hash(state)
            }
            Self::Routine(name, signature) => (name, signature).hash(state),
            Self::DefaultGrants(scope) => scope.hash(state),
            Self::Part(container, part, name) => (container, part, name).hash(state),
        }
    }
}

/// What distinguishes a routine from others with the same name.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Signature {
    Inputs(Box<[DataType]>),
    /// The function of that name, on engines without overloading. A procedure can have the same name.
    Function,
    Procedure,
}

/// The kinds of part that can have their own step. An unnamed part uses its column's name, or an empty name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Part {
    Column,
    NotNull,
    Default,
    Identity,
    Check,
    Index,
    IndexAttachment,
    Parents,
    ForeignKey,
    Trigger,
    Rule,
    Policy,
    Label,
    Attribute,
    DomainDefault,
    DomainCheck,
    SequenceOwner,
}

impl ObjectId {
    pub fn part(container: &QualifiedName, part: Part, name: &Name) -> Self {
        Self::Part(container.clone(), part, name.clone())
    }

    pub fn column(relation: &QualifiedName, name: &Name) -> Self {
        Self::part(relation, Part::Column, name)
    }

    /// Returns the id of the top-level object that contains this part, or this id if it is top-level.
    pub fn top_level(&self) -> Self {
        let Self::Part(name, part, _) = self else { return self.clone() };
        match part {
            Part::Label | Part::Attribute | Part::DomainDefault | Part::DomainCheck => {
                Self::Type(name.clone())
            }
            Part::SequenceOwner => Self::Sequence(name.clone()),
            Part::Column
            | Part::NotNull
            | Part::Default
            | Part::Identity
            | Part::Check
            | Part::Index
            | Part::IndexAttachment
            | Part::Parents
            | Part::ForeignKey
            | Part::Trigger
            | Part::Rule
            | Part::Policy => Self::Relation(name.clone()),
        }
    }

    /// Returns the name of the top-level object, if it is in a namespace.
    pub fn qualified_name(&self) -> Option<&QualifiedName> {
        match self {
            Self::Type(name) | Self::Sequence(name) | Self::Routine(name, _) | Self::Relation(name) => {
                Some(name)
            }
            Self::Event(name) | Self::Part(name, ..) => Some(name),
            Self::Namespace(_) | Self::Extension(_) | Self::DefaultGrants(_) | Self::Verbatim(_) => None,
        }
    }

    /// Returns the column's name, if this is a column or a part of one.
    pub fn column_name(&self) -> Option<&Name> {
        let Self::Part(_, Part::Column | Part::NotNull | Part::Default | Part::Identity, name) = self else {
            return None;
        };
        Some(name)
    }

    /// Returns the name that a rename would replace.
    pub fn name(&self) -> Option<QualifiedName> {
        match self {
            Self::Namespace(name) | Self::Part(_, _, name) => Some(QualifiedName::bare(name.clone())),
            Self::Type(name)
            | Self::Sequence(name)
            | Self::Routine(name, _)
            | Self::Event(name)
            | Self::Relation(name) => Some(name.clone()),
            Self::Extension(_) | Self::DefaultGrants(_) | Self::Verbatim(_) => None,
        }
    }

    /// Returns this id with another name. Only top-level objects can change their namespace.
    pub fn with_name(&self, name: QualifiedName) -> Self {
        match self {
            Self::Namespace(_) => Self::Namespace(name.name),
            Self::Type(_) => Self::Type(name),
            Self::Sequence(_) => Self::Sequence(name),
            Self::Routine(_, signature) => Self::Routine(name, signature.clone()),
            Self::Relation(_) => Self::Relation(name),
            Self::Event(_) => Self::Event(name),
            Self::Part(container, part, _) => Self::Part(container.clone(), *part, name.name),
            Self::Extension(_) | Self::DefaultGrants(_) | Self::Verbatim(_) => self.clone(),
        }
    }
}

impl fmt::Display for ObjectId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Namespace(name) | Self::Extension(name) | Self::Verbatim(name) => name.fmt(f),
            Self::Type(name) | Self::Sequence(name) | Self::Relation(name) => name.fmt(f),
            Self::Event(name) | Self::Routine(name, Signature::Function | Signature::Procedure) => {
                name.fmt(f)
            }
            Self::Routine(name, Signature::Inputs(signature)) => {
                let types: Vec<_> = signature.iter().map(DataType::to_string).collect();
                write!(f, "{name}({})", types.join(", "))
            }
            Self::DefaultGrants(GrantScope { namespace, class, .. }) => {
                write!(f, "on {}", class.plural())?;
                namespace.iter().try_for_each(|namespace| write!(f, " in {namespace}"))
            }
            Self::Part(container, _, name) if name.is_empty() => container.fmt(f),
            Self::Part(container, _, name) => write!(f, "{container}.{name}"),
        }
    }
}

impl GrantClass {
    pub fn plural(self) -> &'static str {
        match self {
            Self::Namespace => "schemas",
            Self::Table => "tables",
            Self::Column => "columns",
            Self::Sequence => "sequences",
            Self::Routine => "functions",
            Self::Type => "types",
        }
    }
}

/// The kind of an object, as SQL and users name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Namespace,
    Extension,
    Type,
    Domain,
    Label,
    Attribute,
    Sequence,
    SequenceOwner,
    Function,
    Procedure,
    Aggregate,
    Event,
    Table,
    View,
    MaterializedView,
    Column,
    NotNull,
    Default,
    Identity,
    Constraint,
    Index,
    IndexAttachment,
    Inheritance,
    Trigger,
    Rule,
    Policy,
    DefaultGrants,
    Verbatim,
}

impl Kind {
    /// Returns the kind's name in lower case, which is the SQL term if there is one.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Namespace => "schema",
            Self::Extension => "extension",
            Self::Type => "type",
            Self::Domain => "domain",
            Self::Label => "enum label",
            Self::Attribute => "attribute",
            Self::Sequence => "sequence",
            Self::SequenceOwner => "sequence owner",
            Self::Function => "function",
            Self::Procedure => "procedure",
            Self::Aggregate => "aggregate",
            Self::Event => "event",
            Self::Table => "table",
            Self::View => "view",
            Self::MaterializedView => "materialized view",
            Self::Column => "column",
            Self::NotNull => "not null",
            Self::Default => "default",
            Self::Identity => "identity",
            Self::Constraint => "constraint",
            Self::Index => "index",
            Self::IndexAttachment => "index attachment",
            Self::Inheritance => "inheritance",
            Self::Trigger => "trigger",
            Self::Rule => "rule",
            Self::Policy => "policy",
            Self::DefaultGrants => "default privileges",
            Self::Verbatim => "statement",
        }
    }

    pub fn grant_class(self) -> Option<GrantClass> {
        match self {
            Self::Namespace => Some(GrantClass::Namespace),
            Self::Table | Self::View | Self::MaterializedView => Some(GrantClass::Table),
            Self::Column => Some(GrantClass::Column),
            Self::Sequence => Some(GrantClass::Sequence),
            Self::Function | Self::Procedure | Self::Aggregate => Some(GrantClass::Routine),
            Self::Type | Self::Domain => Some(GrantClass::Type),
            Self::Extension | Self::Event | Self::DefaultGrants | Self::Verbatim => None,
            Self::Label | Self::Attribute | Self::SequenceOwner | Self::Inheritance => None,
            Self::NotNull | Self::Default | Self::Identity | Self::Constraint => None,
            Self::Index | Self::IndexAttachment | Self::Trigger | Self::Rule | Self::Policy => None,
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.noun())
    }
}

/// An object's kind and id, which are enough to name it in a statement or a message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target {
    pub kind: Kind,
    pub id: ObjectId,
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.kind == Kind::Verbatim { self.id.fmt(f) } else { write!(f, "{} {}", self.kind, self.id) }
    }
}
