//! Adds the identities, sequences and tables that key generation strategies need.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};

use super::Mapper;
use super::columns::bare_type;
use super::entities::{Entity, Strategy};
use super::names::schema_of;
use super::properties::{Property, Role};
use super::types::varchar;
use crate::diagnostics::Result;
use crate::java::{Annotation, ClassKind, scalars};
use crate::orm_schema::{Column, Ident, ObjectName, OrmSchema, Sequence, Table};
use crate::settings::AutoKeys;

const GENERATORS: [&str; 3] = ["SequenceGenerator", "TableGenerator", "GenericGenerator"];
const ALLOCATION_SIZE: i64 = 50;
/// The strategies of Hibernate's `@GenericGenerator` that need nothing from the database.
const IN_APPLICATION: [&str; 6] =
    ["assigned", "foreign", "increment", "uuid", "uuid2", "org.hibernate.id.UUIDGenerator"];

enum Generation<'p> {
    Application,
    Identity,
    Sequence(Option<&'p Annotation>),
    Table(Option<&'p Annotation>),
}

impl<'p> Mapper<'p> {
    pub fn add_generators(&self, entity: &'p Entity<'p>, orm_schema: &mut OrmSchema) -> Result<()> {
        for property in &entity.properties {
            let origin = property.attribute.origin;
            let is_root_key =
                property.is_key && entity.parent.is_none() && matches!(property.role(), Role::Basic);
            if !is_root_key && property.attribute.has("GeneratedValue") {
                let message =
                    format!("{} has @GeneratedValue, but is not a basic @Id of a root entity", property.path);
                return Err(Diagnostic::at(origin, message, "remove the annotation"));
            }
            let needs_none = self.maps_id_relation(entity, property).is_some()
                || !(entity.is_stored() || entity.has_subclasses);
            if !is_root_key || needs_none {
                continue;
            }
            let column = self.basic_column(property)?;
            match self.generation(entity, property, &column)? {
                Generation::Application => {}
                _ if !scalars::is_number(&column.sql_type) => {
                    let message =
                        format!("this strategy makes numbers, but {} is {}", property.path, column.sql_type);
                    return Err(Diagnostic::at(
                        origin,
                        message,
                        "make it a Long, or choose another strategy",
                    ));
                }
                Generation::Identity => self.add_identity(entity, &column, orm_schema)?,
                Generation::Sequence(declared) => self.add_sequence(entity, declared, origin, orm_schema)?,
                Generation::Table(declared) => add_counter_table(declared, origin, orm_schema),
            }
        }
        Ok(())
    }

    fn generation(
        &self,
        entity: &'p Entity<'p>,
        property: &Property<'p>,
        column: &Column,
    ) -> Result<Generation<'p>> {
        let generated = property.attribute.get("GeneratedValue");
        let identity = property.attribute.get("Identity").or(entity.annotation("Identity"));
        let is_sole_key =
            !property.is_embedded() && entity.properties.iter().filter(|other| other.is_key).count() == 1;
        // Ebean generates a single key even without `@GeneratedValue`.
        if generated.is_none() && !(self.is_ebean() && is_sole_key) {
            return Ok(Generation::Application);
        }
        let strategy = identity
            .and_then(|annotation| annotation.constant("type"))
            .or(generated.and_then(|annotation| annotation.constant("strategy")));
        Ok(match strategy {
            Some("IDENTITY") => Generation::Identity,
            Some("UUID" | "APPLICATION") => Generation::Application,
            _ => match (self.generator(entity, property, generated)?, strategy) {
                (declared @ Some(annotation), _) if annotation.is("SequenceGenerator") => {
                    Generation::Sequence(declared)
                }
                (declared @ Some(annotation), _) if annotation.is("TableGenerator") => {
                    Generation::Table(declared)
                }
                (Some(generic), _) => generic_generation(generic)?,
                (None, Some("SEQUENCE")) => Generation::Sequence(identity),
                (None, Some("TABLE")) => Generation::Table(None),
                _ if !scalars::is_number(&column.sql_type) => Generation::Application,
                _ if self.settings.auto_keys == Some(AutoKeys::Sequence) || spans_tables(entity) => {
                    Generation::Sequence(identity)
                }
                _ => Generation::Identity,
            },
        })
    }

    /// Returns the generator that a key uses. Generator names are global, but the nearest declaration wins.
    fn generator(
        &self,
        entity: &'p Entity<'p>,
        property: &Property<'p>,
        generated: Option<&Annotation>,
    ) -> Result<Option<&'p Annotation>> {
        let is_generator = |annotation: &&Annotation| GENERATORS.contains(&annotation.name.simple());
        let of_classes = entity.declaring_classes.iter().flat_map(|class| &class.annotations.understood);
        let packages = self.program.classes.iter().filter(|class| class.kind == ClassKind::Package);
        let of_package = packages.filter(|package| package.package() == entity.class.package());
        let nearby = property.attribute.annotations().chain(of_classes);
        let mut nearby =
            nearby.chain(of_package.flat_map(|package| &package.annotations.understood)).filter(is_generator);
        let Some((name, origin)) =
            generated.and_then(|annotation| Some((annotation.text("generator")?, annotation.origin)))
        else {
            return Ok(nearby.find(|annotation| self.is_ebean() || annotation.text("name").is_none()));
        };
        let everywhere = self.program.classes.iter().flat_map(|class| {
            let members = class.fields.iter().chain(&class.methods).map(|member| &member.annotations);
            members
                .chain([&class.annotations])
                .flat_map(|annotations| &annotations.understood)
                .filter(is_generator)
        });
        let found = nearby.chain(everywhere).find(|annotation| annotation.text("name") == Some(name));
        found.map(Some).ok_or_else(|| {
            let remedy = "declare it with @SequenceGenerator or @TableGenerator, or add the file that does";
            Diagnostic::at(origin, format!("the generator {name} is not declared"), remedy)
        })
    }

    fn add_identity(&self, entity: &'p Entity<'p>, key: &Column, orm_schema: &mut OrmSchema) -> Result<()> {
        if spans_tables(entity) {
            let message = "IDENTITY would give the same key to rows of several tables in this hierarchy";
            return Err(Diagnostic::at(key.origin, message, "use SEQUENCE or TABLE"));
        }
        let columns =
            orm_schema.table_mut(&self.table_name(entity)).into_iter().flat_map(|table| &mut table.columns);
        for column in columns.filter(|column| column.name == key.name) {
            // A `columnDefinition` may already declare the identity.
            let clauses = column.sql_type[bare_type(&column.sql_type).len()..].to_ascii_uppercase();
            column.is_identity = !clauses.contains("AUTO_INCREMENT") && !clauses.contains("IDENTITY");
        }
        Ok(())
    }

    /// Adds the sequence for a key. The provider fetches the next value itself, so the column gets no default.
    fn add_sequence(
        &self,
        entity: &'p Entity<'p>,
        declared: Option<&Annotation>,
        origin: Origin,
        orm_schema: &mut OrmSchema,
    ) -> Result<()> {
        let explicit =
            declared.and_then(|annotation| annotation.text("sequenceName").or(annotation.text("name")));
        let name_for = |table: &Ident| Ident {
            text: format!("{table}_{}", self.naming.table_word("SEQ")),
            is_quoted: table.is_quoted,
        };
        let mut former_names = Vec::new();
        let name = match explicit {
            Some(name) => ObjectName::written(name).with_default_schema(schema_of(declared)),
            None => {
                let table = self.table_name(entity);
                former_names = orm_schema.derived_former_names(&table, name_for);
                ObjectName { name: name_for(&table.name), schema: schema_of(declared).or(table.schema) }
            }
        };
        let number = |element| declared?.number(element);
        let allocates =
            !self.is_ebean() || declared.is_some_and(|annotation| annotation.is("SequenceGenerator"));
        let increment = number("allocationSize").unwrap_or(if allocates { ALLOCATION_SIZE } else { 1 });
        let (start, origin) =
            (number("initialValue").unwrap_or(1), declared.map_or(origin, |annotation| annotation.origin));
        match orm_schema.sequences.iter().find(|sequence| sequence.name == name) {
            _ if increment < 1 => {
                return Err(Diagnostic::at(origin, "`allocationSize` is less than 1", "give a positive one"));
            }
            Some(known) if (known.start, known.increment) != (start, increment) => {
                let message = format!("the sequence {name} is declared twice, with different numbers");
                return Err(Diagnostic::at(
                    origin,
                    message,
                    "give both one `initialValue` and `allocationSize`",
                ));
            }
            Some(_) => {}
            None => orm_schema.sequences.push(Sequence { name, origin, former_names, start, increment }),
        }
        Ok(())
    }
}

fn spans_tables(root: &Entity<'_>) -> bool {
    root.strategy == Strategy::TablePerClass && root.has_subclasses
}

fn generic_generation(generator: &Annotation) -> Result<Generation<'static>> {
    match generator.text("strategy").unwrap_or("native") {
        "native" | "identity" => Ok(Generation::Identity),
        strategy if IN_APPLICATION.contains(&strategy) => Ok(Generation::Application),
        strategy => Err(Diagnostic::at(
            generator.origin,
            format!("the strategy {strategy} may change the schema, and is not understood"),
            "use @SequenceGenerator or @TableGenerator; if it needs nothing of the database, set \
             `ignore = [\"GeneratedValue\"]` under [model] in ddlplan.toml",
        )),
    }
}

/// Adds the table of a `@TableGenerator`. JPA leaves the default names to the provider, so Hibernate's are used.
fn add_counter_table(declared: Option<&Annotation>, origin: Origin, orm_schema: &mut OrmSchema) {
    let explicit = |element, default| {
        Ident::written(declared.and_then(|annotation| annotation.text(element)).unwrap_or(default))
    };
    let name = ObjectName { schema: schema_of(declared), name: explicit("table", "hibernate_sequences") };
    let (key, value) = (explicit("pkColumnName", "sequence_name"), explicit("valueColumnName", "next_val"));
    let origin = declared.map_or(origin, |annotation| annotation.origin);
    // If a table of that name has other columns, adding this one makes it an error: the table is mapped twice.
    if !orm_schema
        .table_mut(&name)
        .is_some_and(|table| [&key, &value].iter().all(|column| table.column(column).is_some()))
    {
        orm_schema.tables.push(Table::of_counters(name, Column::new(key, varchar(None), origin), value));
    }
}
