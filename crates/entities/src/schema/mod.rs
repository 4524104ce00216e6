//! Builds the typed schema from the tables and sequences that a model maps.

mod columns;
mod constraints;
mod counters;
mod definitions;
mod names;

use ddlplan_model::{
    Diagnostic, Incidental, Meta, Namespace, Object, ObjectId, Origin, Persistence, QualifiedName, Relation,
    RelationBody, Schema, Sequence,
};
use ddlplan_read::{ReadError, Reading, Scope, Syntax};
use ddlplan_translate::Casing;
use rustc_hash::FxHashMap;

use self::names::Names;
use crate::diagnostics::Result;
use crate::orm_schema::{self, Ident, ObjectName, OrmSchema};

/// Builds and checks the schema. `syntax` is the syntax of standard SQL, and `file_count` is the number of the model's
/// files.
pub fn build(orm_schema: &OrmSchema, syntax: &dyn Syntax, file_count: usize) -> Result<(Reading, Casing)> {
    let mut builder = Builder {
        syntax,
        schema: syntax.empty_schema(),
        names: Names::new(syntax.names()),
        tables: orm_schema.tables.iter().map(|table| (table.name.key(), table)).collect(),
    };
    for sequence in &orm_schema.sequences {
        builder.add_sequence(sequence)?;
    }
    let tables =
        orm_schema.tables.iter().map(|table| builder.declare_table(table)).collect::<Result<Vec<_>>>()?;
    let tables = builder.define_columns(orm_schema.tables.iter().zip(tables).collect(), file_count)?;
    for (table, mut relation) in tables {
        builder.describe_columns(table, &mut relation);
        builder.add_constraints(table, &mut relation)?;
        builder.schema.insert(Object::Relation(relation));
    }
    // With no files, the reader only checks the whole schema: that foreign keys have their parents, and types exist.
    let reading = ddlplan_read::read_onto(&builder.schema, &[], syntax)?;
    Ok((reading, builder.names.into_casing()))
}

struct Builder<'a> {
    syntax: &'a dyn Syntax,
    schema: Schema,
    names: Names<'a>,
    /// The mapped tables, keyed by [`ObjectName::key`].
    tables: FxHashMap<String, &'a orm_schema::Table>,
}

impl Builder<'_> {
    fn scope(&self) -> Scope<'_> {
        Scope { syntax: self.syntax, schema: &self.schema, search_path: &[], relation: None }
    }

    fn add_sequence(&mut self, sequence: &orm_schema::Sequence) -> Result<()> {
        let (name, meta) = self.declare(&sequence.name, &sequence.former_names, sequence.origin)?;
        self.schema.insert(Object::Sequence(Sequence {
            name,
            definition: counters::sequence(sequence.start, sequence.increment),
            persistence: Persistence::Logged,
            owner: None,
            meta,
        }));
        Ok(())
    }

    /// Adds a table without columns, which keeps the table's place in the order of the schema, and returns a copy.
    fn declare_table(&mut self, table: &orm_schema::Table) -> Result<Relation> {
        let (name, mut meta) = self.declare(&table.name, &table.former_names, table.origin)?;
        meta.comment = table.comment.as_deref().and_then(stored_comment);
        let relation = Relation::new(name, RelationBody::Table(Default::default()), meta);
        self.schema.insert(Object::Relation(relation.clone()));
        Ok(relation)
    }

    /// Returns the name and the metadata of a new table or sequence. Fails if a sequence has that name.
    fn declare(
        &mut self,
        name: &ObjectName,
        former_names: &[Ident],
        origin: Origin,
    ) -> Result<(QualifiedName, Meta)> {
        let name = self.object_name(name, origin)?;
        if self.schema.sequence(&name).is_some() {
            return Err(duplicate("sequence", &name, origin));
        }
        let former_names =
            former_names.iter().map(|former| name.sibling(self.names.record(former))).collect();
        Ok((name, Meta { former_names: Incidental(former_names), ..Meta::at(origin) }))
    }

    /// Returns the name as the schema holds it, and adds its namespace if this is the first use of that.
    fn object_name(&mut self, name: &ObjectName, origin: Origin) -> Result<QualifiedName> {
        let namespace =
            name.schema.as_ref().map(|schema| self.names.namespace(schema, origin)).transpose()?;
        if let Some(namespace) = &namespace
            && self.schema.object(&ObjectId::Namespace(namespace.clone())).is_none()
        {
            self.schema.insert(Object::Namespace(Namespace::new(namespace.clone(), Meta::at(origin))));
        }
        Ok(QualifiedName { namespace, name: self.names.declare(&name.name, origin)? })
    }
}

/// Returns the comment to store, or `None` if it is empty.
fn stored_comment(text: &str) -> Option<Box<str>> {
    (!text.is_empty()).then(|| text.into())
}

fn duplicate(noun: &str, name: &dyn std::fmt::Display, origin: Origin) -> Diagnostic {
    ReadError::duplicate(noun, name, origin).into()
}
