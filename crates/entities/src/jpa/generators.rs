//! What each way of making keys needs from the database.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};

use super::Mapper;
use super::columns::bare_type;
use super::entities::{Entity, Strategy};
use super::names::schema_of;
use super::slots::{Role, Slot};
use super::types::varchar;
use crate::design::{Column, Design, Ident, ObjectName, Sequence, Table};
use crate::findings::Result;
use crate::java::{Annotation, ClassKind, scalars};
use crate::settings::AutoKeys;

const GENERATORS: [&str; 3] = ["SequenceGenerator", "TableGenerator", "GenericGenerator"];
const ALLOCATION_SIZE: i64 = 50;
/// The strategies of Hibernate's `@GenericGenerator` that need nothing.
const IN_APPLICATION: [&str; 6] =
    ["assigned", "foreign", "increment", "uuid", "uuid2", "org.hibernate.id.UUIDGenerator"];

enum Generation<'p> {
    Application,
    Identity,
    Sequence(Option<&'p Annotation>),
    Table(Option<&'p Annotation>),
}

impl<'p> Mapper<'p> {
    pub fn add_generators(&self, entity: &'p Entity<'p>, design: &mut Design) -> Result<()> {
        for slot in &entity.slots {
            let origin = slot.attribute.origin;
            let is_own_key = slot.is_key && entity.parent.is_none() && matches!(slot.role(), Role::Basic);
            if !is_own_key && slot.attribute.has("GeneratedValue") {
                let message =
                    format!("{} has @GeneratedValue, but is no basic @Id of a root entity", slot.path);
                return Err(Diagnostic::at(origin, message, "remove the annotation"));
            }
            let needs_none =
                self.key_giver(entity, slot).is_some() || !(entity.is_stored() || entity.has_heirs);
            if !is_own_key || needs_none {
                continue;
            }
            let column = self.basic_column(slot)?;
            match self.generation(entity, slot, &column)? {
                Generation::Application => {}
                _ if !scalars::is_number(&column.sql_type) => {
                    let message =
                        format!("this strategy makes numbers, but {} is {}", slot.path, column.sql_type);
                    return Err(Diagnostic::at(
                        origin,
                        message,
                        "make it a Long, or choose another strategy",
                    ));
                }
                Generation::Identity => self.number(entity, &column, design)?,
                Generation::Sequence(declared) => self.add_sequence(entity, declared, origin, design)?,
                Generation::Table(declared) => add_counter_table(declared, origin, design),
            }
        }
        Ok(())
    }

    fn generation(&self, entity: &'p Entity<'p>, slot: &Slot<'p>, column: &Column) -> Result<Generation<'p>> {
        let generated = slot.attribute.get("GeneratedValue");
        let identity = slot.attribute.get("Identity").or(entity.annotation("Identity"));
        let is_sole_key = !slot.is_embedded() && entity.slots.iter().filter(|own| own.is_key).count() == 1;
        // Ebean numbers a key without being asked.
        if generated.is_none() && !(self.is_ebean() && is_sole_key) {
            return Ok(Generation::Application);
        }
        let strategy = identity
            .and_then(|own| own.constant("type"))
            .or(generated.and_then(|own| own.constant("strategy")));
        Ok(match strategy {
            Some("IDENTITY") => Generation::Identity,
            Some("UUID" | "APPLICATION") => Generation::Application,
            _ => match (self.generator(entity, slot, generated)?, strategy) {
                (declared @ Some(own), _) if own.is("SequenceGenerator") => Generation::Sequence(declared),
                (declared @ Some(own), _) if own.is("TableGenerator") => Generation::Table(declared),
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

    /// A name holds for the whole model, but the nearest declaration wins.
    fn generator(
        &self,
        entity: &'p Entity<'p>,
        slot: &Slot<'p>,
        generated: Option<&Annotation>,
    ) -> Result<Option<&'p Annotation>> {
        let is_generator = |own: &&Annotation| GENERATORS.contains(&own.name.simple());
        let of_layers = entity.layers.iter().flat_map(|class| &class.annotations.understood);
        let packages = self.program.classes.iter().filter(|class| class.kind == ClassKind::Package);
        let of_package = packages.filter(|package| package.package() == entity.class.package());
        let nearby = slot.attribute.annotations().chain(of_layers);
        let mut nearby =
            nearby.chain(of_package.flat_map(|own| &own.annotations.understood)).filter(is_generator);
        let Some((name, origin)) = generated.and_then(|own| Some((own.text("generator")?, own.origin)))
        else {
            return Ok(nearby.find(|own| self.is_ebean() || own.text("name").is_none()));
        };
        let everywhere = self.program.classes.iter().flat_map(|class| {
            let members = class.fields.iter().chain(&class.methods).map(|member| &member.annotations);
            members.chain([&class.annotations]).flat_map(|own| &own.understood).filter(is_generator)
        });
        let found = nearby.chain(everywhere).find(|own| own.text("name") == Some(name));
        found.map(Some).ok_or_else(|| {
            let remedy = "declare it with @SequenceGenerator or @TableGenerator, or add the file that does";
            Diagnostic::at(origin, format!("the generator {name} is not declared"), remedy)
        })
    }

    fn number(&self, entity: &'p Entity<'p>, key: &Column, design: &mut Design) -> Result<()> {
        if spans_tables(entity) {
            let message = "IDENTITY would give the same key to rows of several tables in this hierarchy";
            return Err(Diagnostic::at(key.origin, message, "use SEQUENCE or TABLE"));
        }
        let columns =
            design.table_mut(&self.table_name(entity)).into_iter().flat_map(|table| &mut table.columns);
        for column in columns.filter(|own| own.name == key.name) {
            // A `columnDefinition` may say so already.
            let clauses = column.sql_type[bare_type(&column.sql_type).len()..].to_ascii_uppercase();
            column.is_identity = !clauses.contains("AUTO_INCREMENT") && !clauses.contains("IDENTITY");
        }
        Ok(())
    }

    /// The provider draws the numbers itself, so the column gets no default.
    fn add_sequence(
        &self,
        entity: &'p Entity<'p>,
        declared: Option<&Annotation>,
        origin: Origin,
        design: &mut Design,
    ) -> Result<()> {
        let stated = declared.and_then(|own| own.text("sequenceName").or(own.text("name")));
        let after = |table: &Ident| Ident {
            text: format!("{table}_{}", self.naming.table_word("SEQ")),
            is_quoted: table.is_quoted,
        };
        let mut former_names = Vec::new();
        let name = match stated {
            Some(name) => ObjectName::written(name).or_in(schema_of(declared)),
            None => {
                let table = self.table_name(entity);
                former_names = design.named_after_former(&table, after);
                ObjectName { name: after(&table.name), schema: schema_of(declared).or(table.schema) }
            }
        };
        let number = |element| declared?.number(element);
        let allocates = !self.is_ebean() || declared.is_some_and(|own| own.is("SequenceGenerator"));
        let increment = number("allocationSize").unwrap_or(if allocates { ALLOCATION_SIZE } else { 1 });
        let (start, origin) =
            (number("initialValue").unwrap_or(1), declared.map_or(origin, |own| own.origin));
        match design.sequences.iter().find(|own| own.name == name) {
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
            None => design.sequences.push(Sequence { name, origin, former_names, start, increment }),
        }
        Ok(())
    }
}

fn spans_tables(root: &Entity<'_>) -> bool {
    root.strategy == Strategy::TablePerClass && root.has_heirs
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

/// JPA leaves the default names to the provider. These are Hibernate's.
fn add_counter_table(declared: Option<&Annotation>, origin: Origin, design: &mut Design) {
    let stated = |element, usual| Ident::written(declared.and_then(|own| own.text(element)).unwrap_or(usual));
    let name = ObjectName { schema: schema_of(declared), name: stated("table", "hibernate_sequences") };
    let (key, value) = (stated("pkColumnName", "sequence_name"), stated("valueColumnName", "next_val"));
    let origin = declared.map_or(origin, |own| own.origin);
    // One of that name with other columns is then refused as mapped twice.
    if !design
        .table_mut(&name)
        .is_some_and(|table| [&key, &value].iter().all(|own| table.column(own).is_some()))
    {
        design.tables.push(Table::of_counters(name, Column::new(key, varchar(None), origin), value));
    }
}
