//! Adds the identities, sequences and tables that Castor's key generators need.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};

use super::mapping::{Class, Generator};
use super::tables::Mapper;
use crate::diagnostics::{Diagnostics, Result};
use crate::orm_schema::{Column, Ident, ObjectName, OrmSchema, Sequence, Table};

const KINDS: &str = "IDENTITY, SEQUENCE, HIGH-LOW, MAX and UUID";
const DEFAULT_SEQUENCE: &str = "{0}_seq";

/// A generator as one class uses it.
struct Usage<'a> {
    origin: Origin,
    declared: Option<&'a Generator>,
}

impl<'a> Mapper<'a> {
    pub fn key_generator(
        &self,
        class: &'a Class,
        orm_schema: &mut OrmSchema,
        diagnostics: &mut Diagnostics,
    ) -> Result<()> {
        let Some(alias) = &class.key_generator else { return Ok(()) };
        let declared =
            self.mapping.generators.iter().find(|generator| generator.alias.eq_ignore_ascii_case(alias));
        let kind = declared.map_or(alias, |generator| &generator.kind).to_ascii_uppercase();
        let usage = Usage { origin: declared.map_or(class.origin, |generator| generator.origin), declared };
        let error = |message: String, remedy: &str| Err(Diagnostic::at(class.origin, message, remedy));

        let key = self.key(class, class.origin)?;
        let [column] = &key.columns[..] else {
            return error(format!("{kind} cannot make a key of several columns"), "remove `key-generator`");
        };
        let has_type =
            |words: &[&str]| words.iter().any(|word| column.sql_type.to_ascii_uppercase().contains(word));
        let actual_type = format!("the identity {} is {}", column.name, column.sql_type);
        match kind.as_str() {
            "UUID" if has_type(&["CHAR", "CLOB"]) => {}
            "UUID" => {
                return error(
                    format!("UUID makes text, but {actual_type}"),
                    "give it the type char or varchar, or choose another generator",
                );
            }
            "IDENTITY" | "HIGH-LOW" | "MAX" if !has_type(&["INT", "NUMERIC", "DECIMAL"]) => {
                return error(
                    format!("{kind} makes numbers, but {actual_type}"),
                    "give it the type integer or bigint, or choose another generator",
                );
            }
            "MAX" => {}
            "IDENTITY" => edit(orm_schema, key.table, &column.name, |identity| {
                identity.is_identity = true;
                if !has_type(&["INT"]) {
                    identity.sql_type = "BIGINT".to_owned();
                }
            }),
            "SEQUENCE" => usage.sequence(key.table, &column.name, orm_schema, diagnostics)?,
            "HIGH-LOW" => usage.counter_table(orm_schema)?,
            _ => {
                return error(
                    format!("the key generator {alias} is not known"),
                    &format!("declare it with <key-generator>, as one of {KINDS}"),
                );
            }
        }
        Ok(())
    }
}

impl Usage<'_> {
    /// Adds the sequence for a key. Castor fetches the next value itself, so the column gets no default.
    fn sequence(
        &self,
        table: &ObjectName,
        column: &Ident,
        orm_schema: &mut OrmSchema,
        diagnostics: &mut Diagnostics,
    ) -> Result<()> {
        let pattern = self.parameter("sequence").unwrap_or(DEFAULT_SEQUENCE);
        let name_for = |table: &Ident| {
            ObjectName::written(&pattern.replace("{0}", &table.text).replace("{1}", &column.text))
        };
        let name = name_for(&table.name)
            .with_default_schema(table.schema.clone().filter(|_| pattern.starts_with("{0}")));
        let increment = self.parameter("increment").map_or(Ok(1), str::parse).map_err(|_| {
            Diagnostic::at(self.origin, "the parameter `increment` is not an integer", "correct it")
        })?;
        if self.parameter("trigger") == Some("true") {
            let message = format!(
                "the mapping expects a trigger to fill {table}.{column} from {name}, and does not define it"
            );
            diagnostics.warn(self.origin, message, "give that trigger with `--own FILE`");
        }
        if !orm_schema.sequences.iter().any(|existing| existing.name == name) {
            let mut former_names = orm_schema.derived_former_names(table, |former| name_for(former).name);
            former_names.retain(|former| *former != name.name);
            orm_schema.sequences.push(Sequence {
                name,
                origin: self.origin,
                former_names,
                start: 1,
                increment,
            });
        }
        Ok(())
    }

    fn counter_table(&self, orm_schema: &mut OrmSchema) -> Result<()> {
        let required = |name| {
            let remedy = "declare the generator with the parameters `table`, `key-column` and `value-column`";
            self.parameter(name)
                .ok_or_else(|| Diagnostic::at(self.origin, format!("HIGH-LOW lacks its `{name}`"), remedy))
        };
        let name = ObjectName::written(required("table")?);
        let (key, value) =
            (Ident::written(required("key-column")?), Ident::written(required("value-column")?));
        if orm_schema.table_mut(&name).is_none() {
            orm_schema.tables.push(Table::of_counters(
                name,
                Column::new(key, "VARCHAR(128)", self.origin),
                value,
            ));
        }
        Ok(())
    }

    fn parameter(&self, name: &str) -> Option<&str> {
        self.declared?.parameters.get(name).map(String::as_str)
    }
}

fn edit(orm_schema: &mut OrmSchema, table: &ObjectName, column: &Ident, change: impl FnMut(&mut Column)) {
    let columns = orm_schema.table_mut(table).into_iter().flat_map(|table| &mut table.columns);
    columns.filter(|existing| existing.name == *column).for_each(change);
}
