//! Writes a database as SQL.
//!
//! `information_schema` lists the objects. It leaves parts of them out and garbles others, such as the strings in a
//! routine, so most are then asked for with `SHOW CREATE`, all in one query.

mod catalog;
mod definition;
mod programs;
mod rights;
mod table;

use self::catalog::Catalog;
use self::definition::{Definition, Script};
use super::server::Server;
use super::text::{literal, string};
use super::wire::Wire;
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

pub fn inspect(wire: &mut Wire, server: Server, database: &str) -> Result<Inspection> {
    let current = SETTINGS.map(|(name, _)| format!("@@session.{name} AS {name}")).join(", ");
    let before = wire.record(&format!("SELECT {current} LIMIT 1"))?;
    wire.execute(&assignments(SETTINGS))?;
    let inspection = write_out(wire, server, database);
    let restored = wire.execute(&assignments(SETTINGS.map(|(name, _)| (name, before.text(name)))));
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

/// As `CREATE DATABASE` takes them.
pub fn database_defaults(wire: &mut Wire, database: &str) -> Result<String> {
    let own = wire.record(&format!(
        "SELECT * FROM information_schema.schemata WHERE schema_name = {} LIMIT 1",
        literal(database)
    ))?;
    Ok(format!(
        "CHARACTER SET {} COLLATE {}",
        own.text("default_character_set_name"),
        own.text("default_collation_name")
    ))
}

fn write_out(wire: &mut Wire, server: Server, database: &str) -> Result<Inspection> {
    let mut script = Script::new(database, &database_defaults(wire, database)?);
    let catalog = Catalog::read(wire, database)?;
    // Converting a table's text would garble a binary default. The others are kept in their authors' encodings.
    for (definitions, encoding) in [(tables(&catalog), "binary"), (other_objects(&catalog), "utf8mb4")] {
        wire.execute(&assignments([("character_set_results", encoding)]))?;
        let questions: Vec<_> = definitions.iter().filter_map(|own| own.question(database)).collect();
        let mut answers = wire.definitions(&questions, server)?.into_iter();
        definitions.into_iter().try_for_each(|definition| script.add(definition, &mut answers))?;
    }
    let mut inspection = script.finish();
    inspection.warnings.extend(rights::warnings(&wire.rows("SHOW GRANTS", usize::MAX)?, database));
    Ok(inspection)
}

fn tables(catalog: &Catalog) -> Vec<Definition> {
    catalog
        .tables
        .iter()
        .map(table::definition)
        .chain(catalog.doubtful_columns.iter().map(table::doubt))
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
