//! Builds the table of each interface.

use ddlplan_model::{Diagnostic, DiagnosticExt, Direction, Origin, ReferentialAction};
use rustc_hash::FxHashSet;

use super::properties::{self, Property};
use super::{ENTITY, is_entity};
use crate::comments::former_names;
use crate::diagnostics::{Diagnostics, Result};
use crate::java::scalars::{self, Scalar};
use crate::java::{Annotation, Class, ClassKind, Program};
use crate::naming::Naming;
use crate::orm_schema::{Column, ForeignKey, Ident, Index, IndexKind, ObjectName, Table};
use crate::settings::{Convention, Settings};

const DEFAULT_LENGTH: i64 = 255;
const UNLIMITED: i64 = -1;
/// The type of the column that names the target table of a polymorphic reference.
const TYPE_COLUMN_TYPE: &str = "VARCHAR(127)";

pub struct Mapper<'p> {
    pub program: &'p Program,
    pub settings: &'p Settings,
    pub naming: Naming,
}

impl<'p> Mapper<'p> {
    /// Returns the tables of all entities. The source has no list of entities, so an interface that is only extended
    /// counts as a base and gets no table.
    pub fn tables(&self, diagnostics: &mut Diagnostics) -> Vec<Table> {
        let program = self.program;
        let entities: Vec<_> = program.classes.iter().filter(|class| is_entity(program, class)).collect();
        let parents = entities.iter().flat_map(|class| &class.interfaces);
        let extended: FxHashSet<_> = parents.filter_map(|parent| parent.class()).collect();
        let all_properties = entities.iter().flat_map(|class| properties::of(program, class));
        let referenced: FxHashSet<_> =
            all_properties.filter_map(|property| property.java_type.class()).collect();
        let has_table = |class: &&Class| {
            let is_base = extended.contains(&class.id) && !referenced.contains(&class.id);
            !class.annotations.has("Polymorphic") && (!is_base || class.annotations.has("Table"))
        };
        entities.into_iter().filter(has_table).filter_map(|class| self.table(class, diagnostics)).collect()
    }

    fn table(&self, class: &'p Class, diagnostics: &mut Diagnostics) -> Option<Table> {
        let mut table = Table::new(self.table_name(class), class.origin);
        table.former_names = self.former(&class.comments, |name| match class.annotations.has("Table") {
            true => self.explicit_table_name(name),
            false => self.naming.table(name),
        });
        if let Some(key) = diagnostics.ok_or_record(self.key(class)) {
            table.primary_key.push(key.name.clone());
            table.columns.push(key);
        }
        let properties = properties::of(self.program, class);
        for property in properties.iter().filter(|property| !property.has("PrimaryKey")) {
            // An interface may declare `getID()` again.
            if property.name != "ID" || !table.primary_key.contains(&self.column_name(property)) {
                diagnostics.ok_or_record(self.add_property(&mut table, property));
            }
        }
        for index in class.annotations.all("Index") {
            table.indexes.extend(diagnostics.ok_or_record(self.index(&table.name, index, &properties)));
        }
        Some(table).filter(|table| !table.columns.is_empty())
    }

    fn key(&self, class: &'p Class) -> Result<Column> {
        let keys: Vec<_> = properties::of(self.program, class)
            .into_iter()
            .filter(|property| property.has("PrimaryKey"))
            .collect();
        let error = |what: &str| {
            let message = format!("{} has {what}", class.name);
            Err(Diagnostic::at(
                class.origin,
                message,
                "mark one getter with @PrimaryKey, or only extend Entity",
            ))
        };
        match (&keys[..], self.program.library_supertype(class, &[ENTITY])) {
            ([], Some(_)) => {
                let column = Column::new(ident(self.apply_convention("ID")), "INTEGER", class.origin);
                Ok(Column { is_identity: true, ..column })
            }
            ([], None) => error("no primary key"),
            ([key], None) => self.column(key, self.sql_type(key)?),
            ([key], Some(_)) if key.name == "ID" => self.column(key, self.sql_type(key)?),
            _ => error("more than one primary key"),
        }
    }

    fn add_property(&self, table: &mut Table, property: &Property<'p>) -> Result<()> {
        let (name, origin) = (self.column_name(property), property.origin);
        if property.has("Unique") {
            table.add_index(IndexKind::Unique, std::slice::from_ref(&name), origin);
        }
        let related = self.related(property);
        if property.has("Indexed") || related.is_some() {
            table.add_index(IndexKind::Plain, std::slice::from_ref(&name), origin);
        }
        let Some(related) = related else {
            table.columns.push(self.column(property, self.sql_type(property)?)?);
            return Ok(());
        };
        let key = self.key(related)?;
        table.columns.push(self.column(property, key.sql_type)?);
        if related.annotations.has("Polymorphic") {
            let type_column = |name: &str| self.apply_convention(&format!("{name}Type"));
            let base_name = property.explicit_name().unwrap_or(&property.name);
            let mut column = Column::new(ident(type_column(base_name)), TYPE_COLUMN_TYPE, origin);
            // A former name taken literally can only refer to the id column, so the type column's is derived from it.
            let written = self.former(&property.comments(), str::to_owned);
            column.former_names = written.iter().map(|old| ident(type_column(&old.text))).collect();
            column.is_required = property.has("NotNull");
            table.columns.push(column);
        } else {
            table.add_foreign_key(ForeignKey {
                name: None,
                origin,
                columns: vec![name],
                table: self.table_name(related),
                referenced: vec![key.name],
                on_delete: ReferentialAction::NoAction,
                on_update: ReferentialAction::NoAction,
            });
        }
        Ok(())
    }

    fn column(&self, property: &Property<'p>, sql_type: String) -> Result<Column> {
        let value = |name: &str| {
            let given = property
                .get(name)
                .and_then(|annotation| Some((annotation.texts("value").next()?, annotation.origin)));
            given.map(|(text, origin)| scalars::value(text, &sql_type, origin)).transpose()
        };
        if let Some(annotation) = property.get("AutoIncrement").filter(|_| !scalars::is_integer(&sql_type)) {
            let message = format!("@AutoIncrement makes whole numbers, but {} is {sql_type}", property.name);
            return Err(Diagnostic::at(annotation.origin, message, "make it an int or a long"));
        }
        Ok(Column {
            former_names: self.former(&property.comments(), |name| self.by_convention(property, name)),
            is_required: property.has("NotNull"),
            default: value("Default")?,
            on_update: value("OnUpdate")?,
            is_identity: property.has("AutoIncrement"),
            ..Column::new(self.column_name(property), &sql_type, property.origin)
        })
    }

    fn sql_type(&self, property: &Property<'p>) -> Result<String> {
        let java_type = &property.java_type;
        let is_enum = self.program.class_of(java_type).is_some_and(|class| class.kind == ClassKind::Enum);
        let scalar = if is_enum { Some(Scalar::Text) } else { scalars::of(java_type) };
        let length = property.get("StringLength").and_then(|annotation| annotation.number("value"));
        Ok(match (scalar, length, scalars::configured(java_type, self.settings)) {
            (Some(Scalar::Text), Some(UNLIMITED), _) => "CLOB".to_owned(),
            (Some(Scalar::Text), Some(length), _) => varchar(length, property.origin)?,
            (_, _, Some(sql_type)) | (Some(Scalar::Fixed(sql_type)), ..) => sql_type.to_owned(),
            (Some(Scalar::Text), ..) => varchar(DEFAULT_LENGTH, property.origin)?,
            (Some(Scalar::Bytes), ..) => "BLOB".to_owned(),
            (Some(Scalar::Temporal), ..) => "TIMESTAMP".to_owned(),
            (Some(Scalar::Decimal | Scalar::BigInteger) | None, ..) => {
                return Err(scalars::unknown(java_type, property.origin));
            }
        })
    }

    fn index(&self, table: &ObjectName, index: &Annotation, properties: &[Property<'p>]) -> Result<Index> {
        let error = |message| Diagnostic::at(index.origin, message, "list getters in `methodNames`");
        let key = |method: &str| {
            let found = properties
                .iter()
                .find(|property| property.methods.iter().any(|accessor| accessor.name == method));
            let name = found.map(|property| self.column_name(property));
            let name = name.or_else(|| (method == "getID").then(|| ident(self.apply_convention("ID"))));
            let name = name.ok_or_else(|| error(format!("{method} is not the accessor of a column")))?;
            Ok((name, Direction::Ascending))
        };
        let keys: Vec<_> = index.texts("methodNames").map(key).collect::<Result<_>>()?;
        if keys.is_empty() {
            return Err(error("this index has no column".to_owned()));
        }
        // An index's name is unique only within its interface, so the table's name is added to it.
        let name =
            index.text("name").map(|name| Ident::plain(format!("index_{table}_{name}").to_lowercase()));
        Ok(Index { name, origin: index.origin, kind: IndexKind::Plain, keys })
    }

    fn related(&self, property: &Property<'p>) -> Option<&'p Class> {
        self.program.class_of(&property.java_type).filter(|class| is_entity(self.program, class))
    }

    fn table_name(&self, class: &Class) -> ObjectName {
        let explicit = class.annotations.get("Table").and_then(|table| table.text("value"));
        ident(explicit.map_or_else(|| self.naming.table(&class.name), |name| self.explicit_table_name(name)))
            .into()
    }

    /// Returns whether the naming convention also applies to explicit names. It does in Atlassian's products, which are
    /// recognized by their table prefix.
    fn converts_explicit_names(&self) -> bool {
        self.settings.table_prefix.as_deref().is_some_and(|prefix| prefix.starts_with("AO_"))
    }

    fn explicit_table_name(&self, name: &str) -> String {
        if self.converts_explicit_names() {
            self.naming.prefixed(&self.naming.table_word(name))
        } else {
            name.to_owned()
        }
    }

    fn column_name(&self, property: &Property<'p>) -> Ident {
        ident(match property.explicit_name() {
            Some(explicit) if self.converts_explicit_names() => self.apply_convention(explicit),
            Some(explicit) => explicit.to_owned(),
            None => self.by_convention(property, &property.name),
        })
    }

    fn by_convention(&self, property: &Property<'p>, name: &str) -> String {
        let base_name = self.apply_convention(name);
        match self.settings.columns {
            _ if self.related(property).is_none() => base_name,
            Some(Convention::AsWritten | Convention::CamelCase) => format!("{base_name}ID"),
            _ => format!("{base_name}_{}", self.apply_convention("ID")),
        }
    }

    fn apply_convention(&self, name: &str) -> String {
        self.naming.column(name)
    }

    fn former(&self, comments: &str, by_convention: impl Fn(&str) -> String) -> Vec<Ident> {
        former_names(comments, by_convention).into_iter().map(|name| ident(name.text)).collect()
    }
}

/// Returns an identifier that is quoted if it has capitals, because ActiveObjects quotes names on PostgreSQL.
fn ident(text: String) -> Ident {
    Ident { is_quoted: text.contains(char::is_uppercase), text }
}

fn varchar(length: i64, origin: Origin) -> Result<String> {
    match length {
        1.. => Ok(format!("VARCHAR({length})")),
        _ => Err(Diagnostic::at(
            origin,
            format!("{length} is not a valid length"),
            "give a positive one, or UNLIMITED",
        )),
    }
}
