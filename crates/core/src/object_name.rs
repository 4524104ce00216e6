//! Identifies the object that a step changes.

use std::fmt;

use ddlplan_model::{Kind, ObjectId, Target};

/// The kind and the name of a database object, or of a part of one. It displays as `column orders.fax`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ObjectName(pub(crate) Target);

/// The kind of a database object, or of a part of one that has steps of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ObjectKind {
    /// A schema, or what MySQL and Hive call a database.
    Schema,
    /// A PostgreSQL extension.
    Extension,
    /// An enum or a composite type.
    Type,
    /// A domain.
    Domain,
    /// A label of an enum type.
    EnumLabel,
    /// An attribute of a composite type.
    Attribute,
    /// A sequence.
    Sequence,
    /// The `OWNED BY` link from a sequence to a column.
    SequenceOwner,
    /// A function.
    Function,
    /// A stored procedure.
    Procedure,
    /// An aggregate function.
    Aggregate,
    /// A scheduled event of MySQL or MariaDB.
    Event,
    /// A table or a partition.
    Table,
    /// A view.
    View,
    /// A materialized view.
    MaterializedView,
    /// A column.
    Column,
    /// The `NOT NULL` of a column.
    NotNull,
    /// The default of a column or a domain.
    Default,
    /// The identity of a column.
    Identity,
    /// A primary key, or a unique, exclusion, check or foreign key constraint.
    Constraint,
    /// An index.
    Index,
    /// The attachment of a partition's index to its parent's index.
    IndexAttachment,
    /// The link from a child table or a partition to its parents.
    Inheritance,
    /// A trigger.
    Trigger,
    /// A PostgreSQL rewrite rule.
    Rule,
    /// A row security policy.
    Policy,
    /// The privileges of `ALTER DEFAULT PRIVILEGES`.
    DefaultPrivileges,
    /// An object that ddlplan does not model, and keeps as the statements that were written for it.
    Unmodelled,
}

impl ObjectName {
    /// Returns the kind of the object.
    pub fn kind(&self) -> ObjectKind {
        match self.0.kind {
            Kind::Namespace => ObjectKind::Schema,
            Kind::Extension => ObjectKind::Extension,
            Kind::Type => ObjectKind::Type,
            Kind::Domain => ObjectKind::Domain,
            Kind::Label => ObjectKind::EnumLabel,
            Kind::Attribute => ObjectKind::Attribute,
            Kind::Sequence => ObjectKind::Sequence,
            Kind::SequenceOwner => ObjectKind::SequenceOwner,
            Kind::Function => ObjectKind::Function,
            Kind::Procedure => ObjectKind::Procedure,
            Kind::Aggregate => ObjectKind::Aggregate,
            Kind::Event => ObjectKind::Event,
            Kind::Table => ObjectKind::Table,
            Kind::View => ObjectKind::View,
            Kind::MaterializedView => ObjectKind::MaterializedView,
            Kind::Column => ObjectKind::Column,
            Kind::NotNull => ObjectKind::NotNull,
            Kind::Default => ObjectKind::Default,
            Kind::Identity => ObjectKind::Identity,
            Kind::Constraint => ObjectKind::Constraint,
            Kind::Index => ObjectKind::Index,
            Kind::IndexAttachment => ObjectKind::IndexAttachment,
            Kind::Inheritance => ObjectKind::Inheritance,
            Kind::Trigger => ObjectKind::Trigger,
            Kind::Rule => ObjectKind::Rule,
            Kind::Policy => ObjectKind::Policy,
            Kind::DefaultGrants => ObjectKind::DefaultPrivileges,
            Kind::Verbatim => ObjectKind::Unmodelled,
        }
    }

    /// Returns the name of the schema that holds the object, or `None` for the default schema.
    pub fn schema(&self) -> Option<&str> {
        match &self.0.id {
            ObjectId::DefaultGrants(scope) => scope.namespace.as_deref(),
            id => id.qualified_name()?.namespace.as_deref(),
        }
    }

    /// Returns the name of the table, view, type or sequence that the object is a part of, as a column is.
    pub fn parent(&self) -> Option<&str> {
        let ObjectId::Part(parent, ..) = &self.0.id else { return None };
        Some(&parent.name)
    }

    /// Returns the object's name, without quotes, schema or parent.
    ///
    /// The default, the `NOT NULL` and the identity of a column have that column's name. Default privileges, an
    /// inheritance and an unmodelled object have none.
    pub fn name(&self) -> Option<&str> {
        let name = match &self.0.id {
            ObjectId::Namespace(name) | ObjectId::Extension(name) | ObjectId::Part(_, _, name) => name,
            id => &id.qualified_name()?.name,
        };
        Some(name.as_str()).filter(|name| !name.is_empty())
    }
}

impl fmt::Display for ObjectName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
