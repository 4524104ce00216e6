//! Looks up the objects that a statement names, and reports missing objects and duplicate names.

use ddlplan_model::{Case, Column, Item, Name, Object, ObjectId, Origin, Part, QualifiedName, Relation};

use crate::session::ExternalNames;
use crate::{ReadError, Recovery, Requirement, Result, Session, WrittenName};

impl Session<'_> {
    pub fn find_relation(&self, written: &WrittenName) -> Result<&Relation> {
        let name = self.scope(None).relation_name(written.namespace.as_ref(), &written.name);
        let found = self.schema.relation(&name).filter(|_| !self.is_temporary(written));
        found.ok_or_else(|| self.missing("table", written, name, Requirement::Definition))
    }

    /// Looks up a table, view, sequence or index.
    pub fn find_relation_like(
        &self,
        noun: &str,
        written: &WrittenName,
        requirement: Requirement,
    ) -> Result<ObjectId> {
        let name = self.scope(None).relation_name(written.namespace.as_ref(), &written.name);
        match self.schema.relation_of_index(&name) {
            _ if self.is_temporary(written) => Err(self.missing(noun, written, name, requirement)),
            Some(container) => Ok(ObjectId::part(&container.name, Part::Index, &name.name)),
            None if self.schema.relation(&name).is_some() => Ok(ObjectId::Relation(name)),
            None if self.schema.sequence(&name).is_some() => Ok(ObjectId::Sequence(name)),
            None => Err(self.missing(noun, written, name, requirement)),
        }
    }

    pub fn find_type(&self, written: &WrittenName, requirement: Requirement) -> Result<QualifiedName> {
        let name = self.scope(None).type_name(written.namespace.as_ref(), &written.name);
        if self.schema.user_type(&name).is_some() {
            Ok(name)
        } else {
            Err(self.missing("type", written, name, requirement))
        }
    }

    /// Returns the relation that the current statement has already found, or has just created.
    pub fn relation(&self, name: &QualifiedName, origin: Origin) -> Result<&Relation> {
        self.schema
            .relation(name)
            .ok_or_else(|| ReadError::new(origin, format!("table {name} does not exist"), "create it first"))
    }

    pub fn is_temporary(&self, written: &WrittenName) -> bool {
        written.namespace.is_none() && self.temporary.contains(&written.name)
    }

    /// Returns the error for a missing object, with the way to recover from it.
    pub fn missing(
        &self,
        noun: &str,
        written: &WrittenName,
        name: QualifiedName,
        requirement: Requirement,
    ) -> ReadError {
        let error = ReadError::new(
            written.origin,
            format!("{noun} {name} does not exist"),
            "create it, or correct the name",
        );
        error.with(match self.schema.verbatim_defining(&name) {
            _ if self.is_temporary(written) => Recovery::Skip,
            Some(verbatim) => Recovery::Keep(Some(Item::Verbatim(verbatim).id())),
            None if self.is_external(&name)
                || (written.namespace.is_some() && written.namespace == self.names().system_namespace) =>
            {
                Recovery::Keep(None)
            }
            None => Recovery::Await(vec![name], requirement),
        })
    }

    /// Returns the error for a missing part of `container`. A deferred statement may still add the part.
    pub fn missing_part(
        &self,
        noun: &str,
        container: &QualifiedName,
        name: &Name,
        origin: Origin,
    ) -> ReadError {
        ReadError::new(origin, format!("{container} has no {noun} {name}"), "create it, or correct the name")
            .with(Recovery::Await(vec![container.clone()], Requirement::Definition))
    }

    pub fn is_external(&self, name: &QualifiedName) -> bool {
        match self.external {
            ExternalNames::Listed(names) => names.contains(name),
            ExternalNames::AllBut(wanted) => {
                wanted.relation(name).is_none() && wanted.user_type(name).is_none()
            }
        }
    }

    /// Returns whether an object that no statement defines could still exist in the database.
    pub(crate) fn may_be_external(&self, name: &QualifiedName, requirement: Requirement) -> bool {
        let declared = |namespace: &Name| match self.schema.object(&ObjectId::Namespace(namespace.clone())) {
            Some(Object::Namespace(found)) => *found.declared,
            _ => false,
        };
        let brings_objects = |object: &Object| match object {
            Object::Verbatim(verbatim) => verbatim.defines.is_none(),
            other => matches!(other, Object::Extension(_)),
        };
        let elsewhere = name.namespace.as_ref().is_some_and(|namespace| !declared(namespace));
        self.schema.relation(name).is_none()
            && !self.is_external(name)
            && (elsewhere
                || (requirement == Requirement::Existence
                    && self.schema.objects().any(|(_, object)| brings_objects(object))))
    }

    /// Fails if a relation, sequence, index or composite type already has this name.
    pub fn claim_relation_name(&self, name: &QualifiedName, origin: Origin) -> Result<()> {
        let is_composite = self.schema.user_type(name).is_some_and(|found| found.attributes().is_some());
        if self.schema.has_relation_name(&self.schema.relation_spelling(name.clone())) || is_composite {
            Err(ReadError::duplicate("relation", name, origin))
        } else {
            Ok(())
        }
    }

    /// Fails if a type, including a table's row type, already has this name.
    pub fn claim_type_name(&self, name: &QualifiedName, origin: Origin) -> Result<()> {
        let taken = self.schema.user_type(name).is_some() || self.schema.relation(name).is_some();
        if taken { Err(ReadError::duplicate("type", name, origin)) } else { Ok(()) }
    }
}

impl ReadError {
    pub fn duplicate(noun: &str, name: &dyn std::fmt::Display, origin: Origin) -> Self {
        Self::new(
            origin,
            format!("{noun} {name} already exists"),
            "remove one of the two definitions, or rename it",
        )
        .with(Recovery::Duplicate)
    }

    /// Returns whether the statement is well formed, and failed only because an object is missing, duplicate or
    /// unmodelled.
    pub fn is_about_an_object(&self) -> bool {
        !matches!(self.recovery(), Recovery::None)
    }

    pub fn is_duplicate(&self) -> bool {
        matches!(self.recovery(), Recovery::Duplicate)
    }

    /// Returns whether the error is about a missing object, which `IF EXISTS` suppresses.
    pub fn is_missing(&self) -> bool {
        matches!(self.recovery(), Recovery::Await(..) | Recovery::Keep(None))
    }
}

impl WrittenName {
    /// Returns the column of `relation` that this names.
    pub fn column_in<'r>(&self, relation: &'r Relation) -> Result<&'r Column> {
        self.column_of(relation, Case::Significant)
    }

    pub fn column_of<'r>(&self, relation: &'r Relation, case: Case) -> Result<&'r Column> {
        relation.find_column(&self.name, case).ok_or_else(|| {
            let nearest = relation.column_names().min_by_key(|name| strsim::levenshtein(name, &self.name));
            let remedy = match nearest.filter(|name| strsim::levenshtein(name, &self.name) <= 2) {
                Some(name) => format!("did you mean {name}?"),
                None => "add the column, or correct the name".to_owned(),
            };
            ReadError::new(self.origin, format!("{} has no column {}", relation.name, self.name), remedy)
        })
    }
}
