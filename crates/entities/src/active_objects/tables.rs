//! The table of each interface.

use ddlplan_model::{Diagnostic, DiagnosticExt, Direction, Origin, ReferentialAction};
use rustc_hash::FxHashSet;

use super::properties::{self, Property};
use super::{ENTITY, is_entity};
use crate::comments::former_names;
use crate::design::{Column, ForeignKey, Ident, Index, IndexKind, ObjectName, Table};
use crate::findings::{Findings, Result};
use crate::java::scalars::{self, Scalar};
use crate::java::{Annotation, Class, ClassKind, Program};
use crate::naming::Naming;
use crate::settings::{Convention, Settings};

const USUAL_LENGTH: i64 = 255;
const UNLIMITED: i64 = -1;
/// For the column that says which table a polymorphic reference is to.
const TYPE_NAME: &str = "VARCHAR(127)";

pub struct Mapper<'p> {
    pub program: &'p Program,
    pub settings: &'p Settings,
    pub naming: Naming,
}

impl<'p> Mapper<'p> {
    /// The list of entities is not in the source, so an interface that is only extended counts as a base.
    pub fn tables(&self, findings: &mut Findings) -> Vec<Table> {
        let program = self.program;
        let entities: Vec<_> = program.classes.iter().filter(|class| is_entity(program, class)).collect();
        let parents = entities.iter().flat_map(|class| &class.interfaces);
        let extended: FxHashSet<_> = parents.filter_map(|parent| parent.class()).collect();
        let all_properties = entities.iter().flat_map(|class| properties::of(program, class));
        let referenced: FxHashSet<_> = all_properties.filter_map(|own| own.java_type.class()).collect();
        let has_table = |class: &&Class| {
            let is_base = extended.contains(&class.id) && !referenced.contains(&class.id);
            !class.annotations.has("Polymorphic") && (!is_base || class.annotations.has("Table"))
        };
        entities.into_iter().filter(has_table).filter_map(|class| self.table(class, findings)).collect()
    }

    fn table(&self, class: &'p Class, findings: &mut Findings) -> Option<Table> {
        let mut table = Table::new(self.table_name(class), class.origin);
        table.former_names = self.former(&class.comments, |name| match class.annotations.has("Table") {
            true => self.stated_table(name),
            false => self.naming.table(name),
        });
        if let Some(key) = findings.settle(self.key(class)) {
            table.primary_key.push(key.name.clone());
            table.columns.push(key);
        }
        let properties = properties::of(self.program, class);
        for property in properties.iter().filter(|own| !own.has("PrimaryKey")) {
            // An interface may declare `getID()` again.
            if property.name != "ID" || !table.primary_key.contains(&self.column_name(property)) {
                findings.settle(self.add_property(&mut table, property));
            }
        }
        for index in class.annotations.all("Index") {
            table.indexes.extend(findings.settle(self.index(&table.name, index, &properties)));
        }
        Some(table).filter(|table| !table.columns.is_empty())
    }

    fn key(&self, class: &'p Class) -> Result<Column> {
        let keys: Vec<_> =
            properties::of(self.program, class).into_iter().filter(|own| own.has("PrimaryKey")).collect();
        let fault = |what: &str| {
            let message = format!("{} has {what}", class.name);
            Err(Diagnostic::at(
                class.origin,
                message,
                "mark one getter with @PrimaryKey, or only extend Entity",
            ))
        };
        match (&keys[..], self.program.library_supertype(class, &[ENTITY])) {
            ([], Some(_)) => {
                let column = Column::new(ident(self.spelled("ID")), "INTEGER", class.origin);
                Ok(Column { is_identity: true, ..column })
            }
            ([], None) => fault("no primary key"),
            ([key], None) => self.column(key, self.sql_type(key)?),
            ([key], Some(_)) if key.name == "ID" => self.column(key, self.sql_type(key)?),
            _ => fault("more than one primary key"),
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
            let type_column = |name: &str| self.spelled(&format!("{name}Type"));
            let own = property.stated_name().unwrap_or(&property.name);
            let mut column = Column::new(ident(type_column(own)), TYPE_NAME, origin);
            // The old name as it is written can only be that of the id column.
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
            let given = property.get(name).and_then(|own| Some((own.texts("value").next()?, own.origin)));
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
        let length = property.get("StringLength").and_then(|own| own.number("value"));
        Ok(match (scalar, length, scalars::configured(java_type, self.settings)) {
            (Some(Scalar::Text), Some(UNLIMITED), _) => "CLOB".to_owned(),
            (Some(Scalar::Text), Some(length), _) => varchar(length, property.origin)?,
            (_, _, Some(sql_type)) | (Some(Scalar::Fixed(sql_type)), ..) => sql_type.to_owned(),
            (Some(Scalar::Text), ..) => varchar(USUAL_LENGTH, property.origin)?,
            (Some(Scalar::Bytes), ..) => "BLOB".to_owned(),
            (Some(Scalar::Moment), ..) => "TIMESTAMP".to_owned(),
            (Some(Scalar::Decimal | Scalar::BigInteger) | None, ..) => {
                return Err(scalars::unknown(java_type, property.origin));
            }
        })
    }

    fn index(&self, table: &ObjectName, index: &Annotation, properties: &[Property<'p>]) -> Result<Index> {
        let fault = |message| Diagnostic::at(index.origin, message, "list getters in `methodNames`");
        let key = |method: &str| {
            let found = properties.iter().find(|own| own.methods.iter().any(|own| own.name == method));
            let name = found.map(|property| self.column_name(property));
            let name = name.or_else(|| (method == "getID").then(|| ident(self.spelled("ID"))));
            let name = name.ok_or_else(|| fault(format!("{method} is not the accessor of a column")))?;
            Ok((name, Direction::Ascending))
        };
        let keys: Vec<_> = index.texts("methodNames").map(key).collect::<Result<_>>()?;
        if keys.is_empty() {
            return Err(fault("this index has no column".to_owned()));
        }
        // The name need only differ from the others of its interface.
        let name =
            index.text("name").map(|name| Ident::plain(format!("index_{table}_{name}").to_lowercase()));
        Ok(Index { name, origin: index.origin, kind: IndexKind::Plain, keys })
    }

    fn related(&self, property: &Property<'p>) -> Option<&'p Class> {
        self.program.class_of(&property.java_type).filter(|class| is_entity(self.program, class))
    }

    fn table_name(&self, class: &Class) -> ObjectName {
        let stated = class.annotations.get("Table").and_then(|table| table.text("value"));
        ident(stated.map_or_else(|| self.naming.table(&class.name), |name| self.stated_table(name))).into()
    }

    /// Atlassian's products spell a stated name like any other, and are known by the prefix that they give to tables.
    fn respells_stated(&self) -> bool {
        self.settings.table_prefix.as_deref().is_some_and(|prefix| prefix.starts_with("AO_"))
    }

    fn stated_table(&self, name: &str) -> String {
        if self.respells_stated() {
            self.naming.prefixed(&self.naming.table_word(name))
        } else {
            name.to_owned()
        }
    }

    fn column_name(&self, property: &Property<'p>) -> Ident {
        ident(match property.stated_name() {
            Some(stated) if self.respells_stated() => self.spelled(stated),
            Some(stated) => stated.to_owned(),
            None => self.by_convention(property, &property.name),
        })
    }

    fn by_convention(&self, property: &Property<'p>, name: &str) -> String {
        let own = self.spelled(name);
        match self.settings.columns {
            _ if self.related(property).is_none() => own,
            Some(Convention::AsWritten | Convention::CamelCase) => format!("{own}ID"),
            _ => format!("{own}_{}", self.spelled("ID")),
        }
    }

    fn spelled(&self, name: &str) -> String {
        self.naming.column(name)
    }

    fn former(&self, comments: &str, by_convention: impl Fn(&str) -> String) -> Vec<Ident> {
        former_names(comments, by_convention).into_iter().map(|name| ident(name.text)).collect()
    }
}

/// ActiveObjects quotes names on PostgreSQL, so capitals are kept there.
fn ident(text: String) -> Ident {
    Ident { is_quoted: text.contains(char::is_uppercase), text }
}

fn varchar(length: i64, origin: Origin) -> Result<String> {
    match length {
        1.. => Ok(format!("VARCHAR({length})")),
        _ => {
            Err(Diagnostic::at(origin, format!("{length} is no length"), "give a positive one, or UNLIMITED"))
        }
    }
}
