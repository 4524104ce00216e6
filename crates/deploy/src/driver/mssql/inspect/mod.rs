//! Writes a database as SQL, from the `sys` views. Only [`Catalog::read`] needs a server.

mod catalog;
mod column;
mod constraint;
mod index;
mod module;
mod objects;
mod table;

use self::catalog::Catalog;
use super::client::Client;
use crate::Result;
use crate::driver::Inspection;
use crate::driver::record::Record;

#[derive(Default)]
struct InspectionWriter(Inspection);

impl InspectionWriter {
    fn statement(&mut self, sql: &str) {
        self.0.sql += &format!("{sql}\nGO\n\n");
    }

    fn leave_out(&mut self, what: &str) {
        self.0.warnings.push(format!("{what} is left out"));
    }

    /// Returns `body`, with a warning if it is null. That happens if it is encrypted, or the user may not read it.
    fn readable<'b>(&mut self, body: Option<&'b str>, what: &str) -> Option<&'b str> {
        if body.is_none() {
            self.leave_out(&format!("{what}, whose definition cannot be read,"));
        }
        body
    }
}

pub fn inspect(client: &mut Client, history_schema: &str) -> Result<Inspection> {
    Catalog::read(history_schema, |sql| client.records(sql)).map(|catalog| write_out(&catalog))
}

fn write_out(catalog: &Catalog) -> Inspection {
    let mut writer = InspectionWriter::default();
    catalog.schemas.iter().for_each(|schema| writer.statement(&objects::schema(schema)));
    catalog.types.iter().for_each(|user_type| table::create_type(&mut writer, catalog, user_type));
    catalog.sequences.iter().for_each(|sequence| writer.statement(&objects::sequence(sequence)));
    catalog.tables.iter().for_each(|table| table::create(&mut writer, catalog, table));
    catalog.tables.iter().for_each(|table| constraint::add_all(&mut writer, catalog, table));
    catalog.synonyms.iter().for_each(|synonym| writer.statement(&objects::synonym(synonym)));
    catalog.modules.iter().for_each(|module| module::create(&mut writer, catalog, module));

    // The reader refuses a description or a grant for an object that is not there.
    let is_written = |schema: &str, name: &str| {
        let has_name = |module: &&Record| module.text("name") == name && module.text("schema_name") == schema;
        catalog.modules.iter().find(has_name).is_none_or(|module| module.get("definition").is_some())
    };
    for description in &catalog.descriptions {
        if is_written(description.text("schema_name"), description.text("object_name")) {
            objects::describe(&mut writer, description);
        }
    }
    for grant in
        catalog.grants.iter().filter(|grant| is_written(grant.text("schema_name"), grant.text("name")))
    {
        objects::grant(&mut writer, grant);
    }
    for omission in &catalog.omissions {
        writer.leave_out(&format!("{} {}", omission.text("kind"), omission.text("name")));
    }
    writer.0
}

#[cfg(test)]
mod tests;
