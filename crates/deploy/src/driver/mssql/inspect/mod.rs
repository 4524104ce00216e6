//! Writes a database as SQL, from the `sys` views. Only [`Catalog::read`] needs a server.

mod catalog;
mod column;
mod constraint;
mod index;
mod module;
mod objects;
mod table;

use self::catalog::Catalog;
use super::wire::Wire;
use crate::Result;
use crate::driver::Inspection;
use crate::driver::record::Record;

#[derive(Default)]
struct Script(Inspection);

impl Script {
    fn statement(&mut self, sql: &str) {
        self.0.sql += &format!("{sql}\nGO\n\n");
    }

    fn leave_out(&mut self, what: &str) {
        self.0.warnings.push(format!("{what} is left out"));
    }

    /// `body` is null where it is encrypted, or where the user may not read it.
    fn readable<'b>(&mut self, body: Option<&'b str>, what: &str) -> Option<&'b str> {
        if body.is_none() {
            self.leave_out(&format!("{what}, whose definition cannot be read,"));
        }
        body
    }
}

pub fn inspect(wire: &mut Wire, history_schema: &str) -> Result<Inspection> {
    Catalog::read(history_schema, |sql| wire.records(sql)).map(|catalog| write_out(&catalog))
}

fn write_out(catalog: &Catalog) -> Inspection {
    let mut script = Script::default();
    catalog.schemas.iter().for_each(|schema| script.statement(&objects::schema(schema)));
    catalog.types.iter().for_each(|own| table::create_type(&mut script, catalog, own));
    catalog.sequences.iter().for_each(|sequence| script.statement(&objects::sequence(sequence)));
    catalog.tables.iter().for_each(|own| table::create(&mut script, catalog, own));
    catalog.tables.iter().for_each(|own| constraint::add_all(&mut script, catalog, own));
    catalog.synonyms.iter().for_each(|synonym| script.statement(&objects::synonym(synonym)));
    catalog.modules.iter().for_each(|own| module::create(&mut script, catalog, own));

    // The reader refuses a description or a grant for an object that is not there.
    let is_written = |schema: &str, name: &str| {
        let is_it = |own: &&Record| own.text("name") == name && own.text("schema_name") == schema;
        catalog.modules.iter().find(is_it).is_none_or(|module| module.get("definition").is_some())
    };
    for description in &catalog.descriptions {
        if is_written(description.text("schema_name"), description.text("object_name")) {
            objects::describe(&mut script, description);
        }
    }
    for grant in catalog.grants.iter().filter(|own| is_written(own.text("schema_name"), own.text("name"))) {
        objects::grant(&mut script, grant);
    }
    for omission in &catalog.omissions {
        script.leave_out(&format!("{} {}", omission.text("kind"), omission.text("name")));
    }
    script.0
}

#[cfg(test)]
mod tests;
