//! Enums, domains and composite types.

use crate::{Check, Column, DataType, Expression, Kind, Meta, Name, Named, QualifiedName};

#[derive(Clone, Debug, PartialEq)]
pub struct UserType {
    pub name: QualifiedName,
    pub body: TypeBody,
    pub meta: Meta,
}

#[derive(Clone, Debug, PartialEq)]
pub enum TypeBody {
    Enum(Vec<Label>),
    Domain(Domain),
    Composite(Vec<Column>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub name: Name,
    pub meta: Meta,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Domain {
    pub base: DataType,
    pub collation: Option<Box<QualifiedName>>,
    pub not_null: bool,
    pub default: Option<Expression>,
    pub checks: Vec<Named<Check>>,
}

impl UserType {
    pub fn kind(&self) -> Kind {
        if self.domain().is_some() { Kind::Domain } else { Kind::Type }
    }

    pub fn domain(&self) -> Option<&Domain> {
        if let TypeBody::Domain(domain) = &self.body { Some(domain) } else { None }
    }

    pub fn labels(&self) -> Option<&[Label]> {
        if let TypeBody::Enum(labels) = &self.body { Some(labels) } else { None }
    }

    pub fn attributes(&self) -> Option<&[Column]> {
        if let TypeBody::Composite(attributes) = &self.body { Some(attributes) } else { None }
    }
}
