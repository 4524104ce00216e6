//! Parses names and resolves them to objects.

use ddlplan_model::{
    DiagnosticExt, GrantClass, Item, Kind, Name, Namespace, Object, ObjectId, Origin, Part, QualifiedName,
    Relation, Target,
};
use ddlplan_read::grammar::{object_kind, role, target};
use ddlplan_read::{Cursor, ReadError, Requirement, Result, TokenKind, WrittenName};

use super::{Condition, Reader};
use crate::standard::constraints::constraints;

/// Parses an unqualified name. Reserved words are accepted, since they vary with the server's version and mode.
pub fn local(cursor: &mut Cursor<'_>) -> Result<WrittenName> {
    Ok(WrittenName { origin: cursor.origin(), namespace: None, name: cursor.label()? })
}

impl Reader<'_, '_> {
    /// Fails if a name is too long. These engines reject such names instead of truncating them.
    pub(super) fn check_lengths(&self, cursor: &Cursor<'_>) -> Result<()> {
        let (mut ahead, limit) = (cursor.clone(), self.session.names().max_bytes);
        while let Some(kind) = ahead.kind_at(0) {
            let quotes = if kind == TokenKind::QuotedName { 2 } else { 0 };
            if matches!(kind, TokenKind::Word | TokenKind::QuotedName)
                && ahead.text_at(0).len() > limit + quotes
            {
                return Err(ahead.error(format!("this name is longer than {limit} bytes"), "shorten it"));
            }
            ahead.advance();
        }
        Ok(())
    }

    /// Parses a qualified name, and spells its namespace as it was declared.
    pub fn name(&self, cursor: &mut Cursor<'_>) -> Result<WrittenName> {
        let mut written = cursor.written_label()?;
        written.namespace = written.namespace.map(|namespace| self.namespace_spelling(namespace));
        Ok(written)
    }

    pub fn namespace_spelling(&self, name: Name) -> Name {
        let (schema, case) = (&self.session.schema, self.session.names().naming.relations);
        if case.matters()
            || self.session.names().namespace(name.clone()).is_none()
            || schema.object(&ObjectId::Namespace(name.clone())).is_some()
        {
            return name;
        }
        let same = |(id, _): (&ObjectId, &Object)| match id {
            ObjectId::Namespace(declared) if case.same(declared, &name) => Some(declared.clone()),
            _ => None,
        };
        schema.objects().find_map(same).unwrap_or(name)
    }

    pub(super) fn table_named(&self, written: &WrittenName) -> Result<QualifiedName> {
        Ok(self.session.find_relation(written)?.name.clone())
    }

    /// Returns a column's name as the table declares it. The error for a missing column allows a retry, since a
    /// deferred statement may still add it.
    pub fn column_in(&self, table: &Relation, written: &WrittenName) -> Result<Name> {
        match written.column_of(table, self.session.names().naming.others) {
            Ok(column) => Ok(column.name.clone()),
            Err(problem) if self.session.schema.relation(&table.name).is_none() => Err(problem),
            Err(problem) => {
                let awaited = self.session.missing_part("column", &table.name, &written.name, written.origin);
                Err(awaited.map(|diagnostic| {
                    diagnostic.with_remedy(problem.diagnostic.remedy().unwrap_or_default())
                }))
            }
        }
    }

    pub fn constraint_in(&self, table: &Relation, written: &WrittenName) -> Result<ObjectId> {
        let case = self.session.names().naming.others;
        let is_wanted = |name: &Name| case.same(name, &written.name);
        let has_name = |item: &Item<'_>| {
            item.part_name().is_some_and(is_wanted)
                || item.meta().is_some_and(|meta| meta.alias.as_deref().is_some_and(is_wanted))
        };
        let of_column = table.columns.iter().find_map(|column| {
            let not_null = column
                .not_null
                .as_ref()
                .and_then(|not_null| not_null.name.as_ref())
                .filter(|name| is_wanted(name))
                .map(|_| Part::NotNull);
            let part = not_null.or(column
                .default_name
                .as_deref()
                .filter(|name| is_wanted(name))
                .map(|_| Part::Default))?;
            Some(ObjectId::part(&table.name, part, &column.name))
        });
        (constraints(table).find(has_name).map(Item::id).or(of_column)).ok_or_else(|| {
            self.session.missing_part("constraint", &table.name, &written.name, written.origin)
        })
    }

    /// Finds a column, constraint, index or trigger of `table`.
    pub fn part_in(&self, table: &QualifiedName, kind: Kind, written: &WrittenName) -> Result<ObjectId> {
        let relation = self.session.relation(table, written.origin)?;
        let part = match kind {
            Kind::Column => return Ok(ObjectId::column(table, &self.column_in(relation, written)?)),
            Kind::Constraint => return self.constraint_in(relation, written),
            Kind::Index => Part::Index,
            _ => Part::Trigger,
        };
        let found = self.session.schema.item_in_any_case(&ObjectId::part(table, part, &written.name));
        found
            .map(Item::id)
            .ok_or_else(|| self.session.missing_part(kind.noun(), table, &written.name, written.origin))
    }

    /// Finds an index, constraint or trigger. `table` is needed only if such names are unique per table.
    pub fn part_named(
        &self,
        kind: Kind,
        written: &WrittenName,
        table: Option<&WrittenName>,
    ) -> Result<ObjectId> {
        if let Some(table) = table {
            return self.part_in(&self.table_named(table)?, kind, written);
        }
        let schema = &self.session.schema;
        let find = |name: &QualifiedName| match kind {
            Kind::Trigger => schema.namespace_wide_part(Part::Trigger, name).map(Item::id),
            Kind::Index => schema
                .relation_of_index(name)
                .map(|container| ObjectId::part(&container.name, Part::Index, &name.name)),
            _ => {
                let mut neighbours =
                    schema.relations().filter(|table| table.name.namespace == name.namespace);
                neighbours.find_map(|table| self.constraint_in(table, written).ok())
            }
        };
        let name = self
            .session
            .scope(None)
            .search(written.namespace.as_ref(), &written.name, |name| find(name).is_some());
        find(&name)
            .ok_or_else(|| self.session.missing(kind.noun(), written, name.clone(), Requirement::Definition))
    }

    pub(super) fn kind(&self, cursor: &mut Cursor<'_>) -> Result<Kind> {
        let kind = cursor.choose(&[("PROC", Kind::Procedure)]).or_else(|| object_kind(cursor));
        kind.ok_or_else(|| cursor.expected("a kind of object, such as `TABLE`"))
    }

    /// Parses the name of an object of this kind and finds the object. The name is consumed even if it is not found.
    pub fn target(&mut self, cursor: &mut Cursor<'_>, kind: Kind) -> Result<Target> {
        let id = match kind {
            Kind::Index | Kind::Trigger => {
                let mut written = self.name(cursor)?;
                let mut table = cursor.after("ON", |cursor| self.name(cursor))?;
                if kind == Kind::Index && table.is_none() && self.session.names().naming.local_indexes {
                    table = written.namespace.take().map(|name| WrittenName {
                        namespace: None,
                        name,
                        origin: written.origin,
                    });
                }
                self.part_named(kind, &written, table.as_ref())?
            }
            Kind::Constraint if self.session.names().naming.namespace_wide.contains(Part::Check) => {
                self.part_named(kind, &self.name(cursor)?, None)?
            }
            Kind::Column | Kind::Constraint => {
                let (table, part) = cursor.column_path()?;
                let table = self.table_named(&table)?;
                if kind == Kind::Column {
                    self.session.presume_column(&table, &part.name);
                }
                self.part_in(&table, kind, &part)?
            }
            Kind::Table | Kind::View | Kind::MaterializedView => {
                ObjectId::Relation(self.table_named(&self.name(cursor)?)?)
            }
            Kind::Sequence => {
                let written = self.name(cursor)?;
                self.session.find_relation_like("sequence", &written, Requirement::Definition)?
            }
            _ => return target(self.session, cursor, kind, Requirement::Definition),
        };
        Ok(Target { kind: self.session.schema.item(&id).map_or(kind, Item::kind), id })
    }

    /// Fails if a table, view or sequence is already called `name`. Indexes have a separate namespace.
    pub(super) fn check_name_is_free(&self, name: &QualifiedName, origin: Origin) -> Result<()> {
        let (schema, name) = (&self.session.schema, &self.session.schema.relation_spelling(name.clone()));
        let taken = schema.relation(name).map(|_| "table").or(schema.sequence(name).map(|_| "sequence"));
        taken.map_or(Ok(()), |noun| Err(ReadError::duplicate(noun, name, origin)))
    }

    pub(super) fn create_schema(&mut self, cursor: &mut Cursor<'_>) -> Result<()> {
        let condition = Condition::parse(cursor);
        cursor.eat("AUTHORIZATION");
        let WrittenName { name, origin, .. } = local(cursor)?;
        cursor.after("AUTHORIZATION", role)?;
        let name = self.namespace_spelling(name);
        let subject = QualifiedName::bare(name.clone());
        let mut meta =
            self.session.new_meta(GrantClass::Namespace, &subject, origin, cursor.statement_hints());
        match self.session.schema.object(&ObjectId::Namespace(name.clone())) {
            _ if self.session.names().namespace(name.clone()).is_none() => return Ok(()),
            Some(Object::Namespace(existing)) if *existing.declared => {
                return condition.tolerate(Err(ReadError::duplicate("schema", &name, origin)));
            }
            existing => meta.comment = existing.and_then(|object| object.item().meta()?.comment.clone()),
        }
        self.session.create(Object::Namespace(Namespace::new(name, meta)));
        Ok(())
    }
}
