//! Migrates one case up and down on Hive or Spark. A failure names its check in brackets.
//!
//! There is only one metastore, so the checks run on it in sequence. Other engines use copies of the database.

use anyhow::{Context, Result, ensure};

use super::{Metastore, Scratch};
use crate::case::{Case, Expectation};
use crate::engine::Engine;
use crate::hints::Hints;
use crate::json_plan::JsonPlan;
use crate::offline::Plans;
use crate::rows::{Direction, Label, RowCheck, Snapshot, StoredColumn, StoredTable};
use crate::server::Catalog;
use crate::words::normalized;
use crate::workbench::{AFTER, Workbench};

/// Prefixes of the table properties that the engine maintains itself, and that are not part of the definition.
const ENGINE_MAINTAINED: [&str; 10] = [
    "COLUMN_STATS",
    "SORTBUCKETCOLSPREFIX",
    "last_modified_",
    "num",
    "rawDataSize",
    "serde serialization.format",
    "spark.sql.partitionProvider",
    "spark.sql.statistics",
    "totalSize",
    "transient_",
];

pub fn check(case: &Case, bench: &Workbench, metastore: &Metastore) -> Result<()> {
    let Plans { up, json } = Plans::checked(case, bench).context("[plan]")?;
    let wanted = {
        let fresh = RoundTrip { case, engine: bench.engine, scratch: metastore.scratch()? };
        fresh.run(&case.outcome()).context("[load] the engine refuses the new schema")?;
        if case.dump_differs.is_none() {
            bench.write("dump.sql", &fresh.dump()?)?;
            bench.expect_no_difference("dump.sql", AFTER).context("[dump]")?;
        }
        fresh.catalog()?
    };

    let round_trip = RoundTrip { case, engine: bench.engine, scratch: metastore.scratch()? };
    round_trip.run(&case.before).context("[load] the engine refuses the old schema")?;
    if !case.rows.is_empty() {
        round_trip.scratch.spark(&case.rows).context("[load] Spark refuses the rows")?;
    }
    let original = round_trip.catalog()?;
    let departures = original.differences_from(&wanted);
    if matches!(case.expectation, Expectation::NoPlan) {
        ensure!(departures.is_empty(), "[load] the engine sees a difference:{departures}");
        return Ok(());
    }
    ensure!(!departures.is_empty(), "[load] the engine sees no difference");

    let queries = json.iter().flat_map(JsonPlan::hazards).filter_map(|hazard| hazard.query.as_deref());
    let found = round_trip.run(&queries.collect::<Vec<_>>().join("\n")).context("[finds]")?.lines().count();
    ensure!(case.finds.is_none_or(|rows| rows == found), "[finds] the hazards' queries find {found} rows");

    round_trip.apply(&up, Direction::Up, &wanted).context("[up]")?;
    for query in &case.queries {
        let answer = round_trip.run(&format!("{};", query.sql)).context("[query]")?;
        let rows: Vec<_> = answer.lines().collect();
        ensure!(rows == query.expected, "[query] `{}` gives {rows:?}, not {:?}", query.sql, query.expected);
    }
    let Some(json) = json else { return Ok(()) };
    let undo = json.undo_script(bench.engine);
    round_trip.apply(&undo, Direction::Down, &original).context("[undo]")?;
    // The down script is usually the same as the undo script, and then need not run again.
    if !case.has_flag("--skip-drops") && normalized(&bench.down()?) != normalized(&undo) {
        round_trip.run(&up).context("[up] after the undo")?;
        round_trip.apply(&bench.down()?, Direction::Down, &original).context("[down]")?;
    }
    Ok(())
}

struct RoundTrip<'a> {
    case: &'a Case,
    engine: Engine,
    scratch: Scratch<'a>,
}

impl RoundTrip<'_> {
    fn run(&self, script: &str) -> Result<String> {
        self.scratch.run(self.engine, script)
    }

    /// Runs `script`, which must lead to `schema` and keep the rows.
    fn apply(&self, script: &str, direction: Direction, schema: &Catalog) -> Result<()> {
        let rows = self.snapshot()?;
        self.run(script).with_context(|| format!("the engine refuses the script\n{script}\n"))?;
        let departures = self.catalog()?.differences_from(schema);
        ensure!(departures.is_empty(), "the script leads to another schema:{departures}\n\n{script}");
        let row_check = RowCheck {
            direction,
            hints: &Hints::in_schema(&self.case.after),
            rewritten: &self.case.rewritten,
        };
        row_check
            .expect_kept(&rows, &self.snapshot()?)
            .with_context(|| format!("rows are lost by\n{script}\n"))
    }

    fn catalog(&self) -> Result<Catalog> {
        let mut facts = self.scratch.query("facts", "")?;
        facts.retain(|fact| !ENGINE_MAINTAINED.iter().any(|start| fact[1].starts_with(start)));
        // Spark stores a removed comment as an empty one.
        Ok(Catalog(facts.iter().map(|fact| fact.join(" ").replace(r#""comment":"""#, "")).collect()))
    }

    /// Returns each table and view as `SHOW CREATE TABLE` prints it.
    fn dump(&self) -> Result<String> {
        let (mut dump, facts) = (String::new(), self.scratch.query("facts", "")?);
        for database in facts.iter().filter(|fact| fact[1] == "database") {
            dump += &format!("CREATE DATABASE IF NOT EXISTS `{}`;\n", database[0]);
        }
        for table in self.scratch.query("tables", "")? {
            let name = format!("{}.{}", table[0], table[1]);
            let has_source =
                facts.iter().any(|fact| fact[0] == name && fact[1] == "spark.sql.sources.provider");
            let form = if self.engine == Engine::Spark && !has_source { "AS SERDE" } else { "" };
            dump += &self.run(&format!("SHOW CREATE TABLE `{}`.`{}` {form};", table[0], table[1]))?;
            dump += ";\n";
        }
        Ok(dump)
    }

    /// Reads the rows of every table with the case's engine.
    fn snapshot(&self) -> Result<Snapshot> {
        let mut snapshot = Snapshot::default();
        let label = |name: &str| Label { id: None, name: name.trim().to_owned() };
        let tables = if self.case.rows.is_empty() { Vec::new() } else { self.scratch.query("tables", "")? };
        for table in tables.iter().filter(|table| table[2] != "VIRTUAL_VIEW") {
            let name = format!("`{}`.`{}`", table[0], table[1]);
            let rows = self.scratch.query(self.engine.name(), &format!("SELECT * FROM {name};"))?;
            let column = |(position, name)| StoredColumn {
                label: label(name),
                data_type: String::new(),
                generated: false,
                values: rows
                    .iter()
                    .map(|row: &Vec<String>| {
                        row.get(position).filter(|value: &&String| *value != "NULL").cloned()
                    })
                    .collect(),
            };
            let columns =
                self.run(&format!("SHOW COLUMNS IN {name};"))?.lines().enumerate().map(column).collect();
            snapshot.0.push(StoredTable { label: label(&table[1]), columns, counter: None });
        }
        Ok(snapshot)
    }
}
