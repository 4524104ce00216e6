//! Migrates `schemas/library` up and down through each version, and tests its columns' behaviour after every plan.

use anyhow::{Context, Result, ensure};

use super::{column, plan};
use crate::server::{Catalog, Database, Owners, Server};

const FOLDER: &str = "schemas/library";
const LONG_AGO: &str = "'2001-02-03 04:05:06'";

/// The names that one version uses for the objects that get renamed.
struct Version {
    name: &'static str,
    /// The name of the readers' table and of its key column.
    readers: (&'static str, &'static str),
    medium: &'static str,
    /// For each table with a timestamp that is set on update: the table, that column, and another column to update.
    stamped: [(&'static str, &'static str, &'static str); 2],
}

const FIRST: Version = Version {
    name: "@1",
    readers: ("members", "id"),
    medium: "binding",
    stamped: [("books", "changed", "title"), ("members", "changed", "name")],
};
const RENAMED: Version = Version {
    name: "@3",
    readers: ("readers", "card_number"),
    medium: "medium",
    stamped: [("books", "catalogue_entry_changed_at", "title"), ("readers", "changed", "name")],
};
const VERSIONS: [Version; 4] = [
    FIRST,
    Version { name: "@2", ..FIRST },
    RENAMED,
    Version { name: "@4", stamped: [RENAMED.stamped[0], ("authors", "changed", "name")], ..RENAMED },
];

/// Returns each plan with the version that it leads to: up, down and up again for each version, then from the last
/// version to the first and back in one plan each.
fn plan_sequence(dialect: &str) -> Result<Vec<(String, &'static Version)>> {
    let diff =
        |from: &Version, to: &Version| plan(FOLDER, &["diff", from.name, to.name, "--target", dialect]);
    let [first, .., last] = &VERSIONS;
    let mut plans = vec![(creation(first, dialect)?, first)];
    for (old, new) in VERSIONS.iter().zip(&VERSIONS[1..]) {
        let (up, down) =
            (diff(old, new)?, plan(FOLDER, &["diff", old.name, new.name, "--down", "--target", dialect])?);
        plans.extend([(up.clone(), new), (down, old), (up, new)]);
    }
    plans.extend([(diff(last, first)?, first), (diff(first, last)?, last)]);
    Ok(plans)
}

fn creation(version: &Version, dialect: &str) -> Result<String> {
    plan(FOLDER, &["create", version.name, "--target", dialect])
}

pub fn scripts(dialect: &str) -> Result<Vec<String>> {
    let mut scripts: Vec<_> = plan_sequence(dialect)?.into_iter().map(|(script, _)| script).collect();
    scripts.sort();
    scripts.dedup();
    Ok(scripts)
}

pub fn check(server: &dyn Server, dialect: &str) -> Result<()> {
    let database = server.create_database()?;
    for (turn, (script, version)) in (1..).zip(plan_sequence(dialect)?) {
        let context = || format!("on the way to {}, with:\n{script}", version.name);
        database.run(&script).with_context(context)?;
        // Every version has this column, and `exercise` leaves it set to `LONG_AGO`.
        let (table, stamp, _) = version.stamped[0];
        let moved = database.count(&format!("SELECT {stamp} FROM {table} WHERE {stamp} <> {LONG_AGO};"))?;
        ensure!(moved == 0, "the plan itself moves {table}.{stamp} {}", context());
        exercise(&*database, version, turn).with_context(context)?;

        let fresh = server.create_database()?;
        fresh.run(&creation(version, dialect)?)?;
        let departures = structure(&*database)?.differences_from(&structure(&*fresh)?);
        ensure!(departures.is_empty(), "it is not as if created anew:{departures}\n{}", context());
    }
    Ok(())
}

/// Reads the catalog without H2's views, which it prints in optimised form, and Derby's triggers, which depend on
/// column order. `exercise` tests both instead.
fn structure(database: &dyn Database) -> Result<Catalog> {
    let mut catalog = database.catalog(Owners::Ignored)?;
    catalog.0.retain(|fact| !fact.starts_with("view|PUBLIC|") && !fact.starts_with("trigger|APP."));
    Ok(catalog)
}

/// Inserts the `turn`th author, book and reader, and checks the generated keys, timestamps, enum and view.
fn exercise(database: &dyn Database, version: &Version, turn: usize) -> Result<()> {
    let Version { readers: (readers, card), medium, .. } = version;
    database.run(&format!(
        "INSERT INTO authors (name) VALUES ('Author');
         INSERT INTO {readers} (name) VALUES ('Reader');
         INSERT INTO books (author_id, isbn, title) VALUES (1, '{turn:013}', 'Title');"
    ))?;
    for (table, key, label) in [("authors", "id", "name"), (readers, card, "name"), ("books", "id", "title")]
    {
        // Older rows were relabelled below, so the new one has to come last.
        let labels =
            column(database, &format!("SELECT {label} FROM {table} WHERE {key} > 0 ORDER BY {key}"))?;
        let is_newest = labels.iter().position(|text| !text.starts_with("old")) == Some(turn - 1);
        ensure!(labels.len() == turn && is_newest, "{table} has {labels:?} after {turn} inserts");
        database.run(&format!("UPDATE {table} SET {label} = 'old';"))?;
    }

    for (table, stamp, other) in version.stamped {
        let from_long_ago =
            || database.count(&format!("SELECT {stamp} FROM {table} WHERE {stamp} = {LONG_AGO};"));
        database.run(&format!("UPDATE {table} SET {stamp} = {LONG_AGO}, {other} = 'old, with a time';"))?;
        ensure!(from_long_ago()? == turn, "{table}.{stamp} does not keep the time that it is given");
        database.run(&format!("UPDATE {table} SET {other} = 'old, without';"))?;
        let recent =
            database.count(&format!("SELECT {stamp} FROM {table} WHERE {stamp} > '2020-01-01 00:00:00';"))?;
        ensure!(recent == turn, "{table}.{stamp} does not move on update");
    }

    ensure!(
        database.count(&format!("SELECT id FROM books WHERE {medium} = 'paperback';"))? == turn,
        "a label is lost"
    );
    ensure!(
        database.run(&format!("UPDATE books SET {medium} = 'scroll';")).is_err(),
        "an unknown label is taken"
    );
    if version.name != FIRST.name {
        database.run(&format!(
            "DELETE FROM loans; INSERT INTO loans VALUES ({turn}, 1, 1, '2020-01-01', NULL);
             UPDATE books SET title = 'old';"
        ))?;
        let lent = column(database, "SELECT book FROM open_loans")?;
        ensure!(lent == ["old (0000000000001)"], "the view gives {lent:?}");
    }
    database.run(&format!("UPDATE books SET {} = {LONG_AGO};", version.stamped[0].1)).map(drop)
}
