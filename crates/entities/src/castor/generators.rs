//! What each key generator needs from the database.

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};

use super::mapping::{Class, Generator};
use super::tables::Mapper;
use crate::design::{Column, Design, Ident, ObjectName, Sequence, Table};
use crate::findings::{Findings, Result};

const KINDS: &str = "IDENTITY, SEQUENCE, HIGH-LOW, MAX and UUID";
const USUAL_SEQUENCE: &str = "{0}_seq";

/// A generator as one class uses it.
struct Usage<'a> {
    origin: Origin,
    declared: Option<&'a Generator>,
}

impl<'a> Mapper<'a> {
    pub fn key_generator(
        &self,
        class: &'a Class,
        design: &mut Design,
        findings: &mut Findings,
    ) -> Result<()> {
        let Some(alias) = &class.key_generator else { return Ok(()) };
        let declared = self.mapping.generators.iter().find(|own| own.alias.eq_ignore_ascii_case(alias));
        let kind = declared.map_or(alias, |own| &own.kind).to_ascii_uppercase();
        let usage = Usage { origin: declared.map_or(class.origin, |own| own.origin), declared };
        let refusal = |message: String, remedy: &str| Err(Diagnostic::at(class.origin, message, remedy));

        let key = self.key(class, class.origin)?;
        let [column] = &key.columns[..] else {
            return refusal(format!("{kind} cannot make a key of several columns"), "remove `key-generator`");
        };
        let has_type =
            |words: &[&str]| words.iter().any(|word| column.sql_type.to_ascii_uppercase().contains(word));
        let stated = format!("the identity {} is {}", column.name, column.sql_type);
        match kind.as_str() {
            "UUID" if has_type(&["CHAR", "CLOB"]) => {}
            "UUID" => {
                return refusal(
                    format!("UUID makes text, but {stated}"),
                    "give it the type char or varchar, or choose another generator",
                );
            }
            "IDENTITY" | "HIGH-LOW" | "MAX" if !has_type(&["INT", "NUMERIC", "DECIMAL"]) => {
                return refusal(
                    format!("{kind} makes numbers, but {stated}"),
                    "give it the type integer or bigint, or choose another generator",
                );
            }
            "MAX" => {}
            "IDENTITY" => edit(design, key.table, &column.name, |own| {
                own.is_identity = true;
                if !has_type(&["INT"]) {
                    own.sql_type = "BIGINT".to_owned();
                }
            }),
            "SEQUENCE" => usage.sequence(key.table, &column.name, design, findings)?,
            "HIGH-LOW" => usage.counter_table(design)?,
            _ => {
                return refusal(
                    format!("the key generator {alias} is not known"),
                    &format!("declare it with <key-generator>, as one of {KINDS}"),
                );
            }
        }
        Ok(())
    }
}

impl Usage<'_> {
    /// Castor draws the number itself, so the column has no default.
    fn sequence(
        &self,
        table: &ObjectName,
        column: &Ident,
        design: &mut Design,
        findings: &mut Findings,
    ) -> Result<()> {
        let pattern = self.parameter("sequence").unwrap_or(USUAL_SEQUENCE);
        let after = |table: &Ident| {
            ObjectName::written(&pattern.replace("{0}", &table.text).replace("{1}", &column.text))
        };
        let name = after(&table.name).or_in(table.schema.clone().filter(|_| pattern.starts_with("{0}")));
        let increment = self.parameter("increment").map_or(Ok(1), str::parse).map_err(|_| {
            Diagnostic::at(self.origin, "the parameter `increment` is no whole number", "correct it")
        })?;
        if self.parameter("trigger") == Some("true") {
            let message = format!(
                "the mapping expects a trigger to fill {table}.{column} from {name}, and does not define it"
            );
            findings.warn(self.origin, message, "give that trigger with `--own FILE`");
        }
        if !design.sequences.iter().any(|own| own.name == name) {
            let mut former_names = design.named_after_former(table, |former| after(former).name);
            former_names.retain(|former| *former != name.name);
            design.sequences.push(Sequence { name, origin: self.origin, former_names, start: 1, increment });
        }
        Ok(())
    }

    fn counter_table(&self, design: &mut Design) -> Result<()> {
        let required = |name| {
            let remedy = "declare the generator with the parameters `table`, `key-column` and `value-column`";
            self.parameter(name)
                .ok_or_else(|| Diagnostic::at(self.origin, format!("HIGH-LOW lacks its `{name}`"), remedy))
        };
        let name = ObjectName::written(required("table")?);
        let (key, value) =
            (Ident::written(required("key-column")?), Ident::written(required("value-column")?));
        if design.table_mut(&name).is_none() {
            design.tables.push(Table::of_counters(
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

fn edit(design: &mut Design, table: &ObjectName, column: &Ident, change: impl FnMut(&mut Column)) {
    let columns = design.table_mut(table).into_iter().flat_map(|table| &mut table.columns);
    columns.filter(|own| own.name == *column).for_each(change);
}
