//! Writes a database as SQL.
//!
//! `information_schema` lists the objects. It omits some details and garbles others, such as the strings in a
//! routine, so most objects are then fetched with `SHOW CREATE`, all in one query.

mod catalog;
mod definition;
mod programs;
mod rights;
mod table;

use self::catalog::Catalog;
use self::definition::{Definition, InspectionWriter};
use super::client::Client;
use super::server::Server;
use super::text::{literal, string};
use crate::Result;
use crate::driver::Inspection;

/// The settings that change how the server prints its catalog, with the values that an inspection needs.
const SETTINGS: [(&str, &str); 6] = [
    ("character_set_client", "utf8mb4"),
    ("character_set_results", "utf8mb4"),
    ("sql_mode", ""),
    ("sql_quote_show_create", "1"),
    ("sql_select_limit", "18446744073709551615"),
    ("time_zone", "+00:00"),
];

pub fn inspect(client: &mut Client, server: Server, database: &str) -> Result<Inspection> {
    let current = SETTINGS.map(|(name, _)| format!("@@session.{name} AS {name}")).join(", ");
    let before = client.record(&format!("SELECT {current} LIMIT 1"))?;
    client.execute(&assignments(SETTINGS))?;
    let inspection = write_out(client, server, database);
    let restored = client.execute(&assignments(SETTINGS.map(|(name, _)| (name, before.text(name)))));
    inspection.and_then(|inspection| restored.map(|()| inspection))
}

fn assignments<const N: usize>(settings: [(&str, &str); N]) -> String {
    let assignment = |(name, value): (&str, &str)| match value.parse::<u64>() {
        Ok(number) => format!("{name} = {number}"),
        Err(_) if name == "character_set_results" && value.is_empty() => format!("{name} = NULL"),
        Err(_) => format!("{name} = {}", string(value)),
    };
    format!("SET SESSION {}", settings.map(assignment).join(", "))
}

/// Returns the database's character set and collation, as clauses of `CREATE DATABASE`.
pub fn database_defaults(client: &mut Client, database: &str) -> Result<String> {
    let schema = client.record(&format!(
        "SELECT * FROM information_schema.schemata WHERE schema_name = {} LIMIT 1",
        literal(database)
    ))?;
    Ok(format!(
        "CHARACTER SET {} COLLATE {}",
        schema.text("default_character_set_name"),
        schema.text("default_collation_name")
    ))
}

fn write_out(client: &mut Client, server: Server, database: &str) -> Result<Inspection> {
    let mut writer = InspectionWriter::new(database, &database_defaults(client, database)?);
    let catalog = Catalog::read(client, database)?;
    // Tables are read as bytes, since converting them would garble a binary default. Other objects are stored in
    // their authors' encodings, so they must be converted.
    for (definitions, encoding) in [(tables(&catalog), "binary"), (other_objects(&catalog), "utf8mb4")] {
        client.execute(&assignments([("character_set_results", encoding)]))?;
        let queries: Vec<_> =
            definitions.iter().filter_map(|definition| definition.show_create(database)).collect();
        let mut answers = client.definitions(&queries, server)?.into_iter();
        definitions.into_iter().try_for_each(|definition| writer.add(definition, &mut answers))?;
    }
    let mut inspection = writer.finish();
    inspection.warnings.extend(rights::warnings(&client.rows("SHOW GRANTS", usize::MAX)?, database));
    Ok(inspection)
}

fn tables(catalog: &Catalog) -> Vec<Definition> {
    catalog
        .tables
        .iter()
        .map(table::definition)
        .chain(catalog.garbled_columns.iter().map(table::garbled_warning))
        .collect()
}

fn other_objects(catalog: &Catalog) -> Vec<Definition> {
    let routines = catalog.routines.iter().map(programs::routine);
    let views = catalog.views.iter().map(|view| programs::view(view, &catalog.database));
    let triggers = catalog.triggers.iter().map(programs::trigger);
    let events = catalog.events.iter().map(programs::event);
    routines.chain(views).chain(triggers).chain(events).collect()
}

#[cfg(test)]
mod tests;
