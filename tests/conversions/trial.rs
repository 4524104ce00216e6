//! Runs the plan between two definitions of a table on each edge value, and records the outcome.

use anyhow::{Context, Result, ensure};
use ddlplan::{Dialect, DiffOptions, Hazard, Schema, Step};

use crate::catalog::{Catalog, Table};
use crate::engine::{Engine, Persistence, Session, dialect_of};
use crate::report::{Expectations, Observation, Outcome, Report};
use crate::sample::is_sampled;
use crate::survival::{Kind, Value, survives};

/// One definition of the table, with the samples that it accepts.
struct SampledTable {
    table: Table,
    schema: Schema,
    rows: Vec<Row>,
}

struct Row {
    kind: Kind,
    sql: String,
    stored: Option<Value>,
}

struct Harness {
    engine: Engine,
    session: Box<dyn Session>,
    dialect: Dialect,
    catalog: Catalog,
    report: Report,
}

pub fn type_pairs(engine: Engine) -> Result<()> {
    let mut harness = Harness::new(engine)?;
    let tables = harness.catalog.tables.clone();
    let sampled_tables =
        tables.into_iter().map(|table| harness.sampled_table(table)).collect::<Result<Vec<_>>>()?;
    for (row, old) in sampled_tables.iter().enumerate() {
        for (column, new) in sampled_tables.iter().enumerate() {
            if row != column && (engine == Engine::Sqlite || is_sampled(row + column)) {
                harness.convert(old, &new.table, &new.schema)?;
            }
        }
    }
    harness.report.finish(&format!("{engine:?}, {} types", sampled_tables.len()))
}

/// Moves a column of each type from InnoDB to each other storage engine of the server.
pub fn storage_engines(engine: Engine) -> Result<()> {
    let mut harness = Harness::new(engine)?;
    let query = "SELECT engine FROM information_schema.engines WHERE support = 'YES'";
    let names = harness.session.first_column(query)?;
    for (row, table) in harness.catalog.tables.clone().into_iter().enumerate() {
        // The CSV engine has no nullable columns.
        let stored_by = |name: &str| {
            let column = table.label.trim_end_matches(" NULL");
            Table::new(
                table.kind,
                format!("CREATE TABLE t (id int NOT NULL, c {column} NOT NULL) ENGINE={name}"),
            )
        };
        let old = harness.sampled_table(stored_by("InnoDB"))?;
        for (_, name) in (row..).zip(&names).filter(|(position, _)| is_sampled(*position)) {
            let new = stored_by(name);
            harness.convert(&old, &new, &harness.schema(&new)?)?;
        }
    }
    harness.report.finish(&format!("{engine:?}, {} storage engines", names.len()))
}

impl Harness {
    fn new(engine: Engine) -> Result<Self> {
        let (mut session, catalog) = (engine.connect()?, engine.catalog()?);
        if !catalog.setup.is_empty() {
            session.execute(&catalog.setup)?;
        }
        Ok(Self { engine, dialect: dialect_of(&*session)?, session, catalog, report: Report::default() })
    }

    fn schema(&self, table: &Table) -> Result<Schema> {
        Ok(Schema::parse(&self.dialect, &format!("{}{};", self.catalog.setup, table.sql))?)
    }

    /// Tries to insert a null and every sample into the table, and keeps the ones that it accepts.
    fn sampled_table(&mut self, table: Table) -> Result<SampledTable> {
        let mut candidates =
            Vec::from_iter((!table.sql.contains("NOT NULL")).then(|| (table.kind, "NULL".to_owned())));
        candidates.extend(self.catalog.samples.iter().map(|sample| {
            let expression = sample.source.strip_prefix('=').map(str::to_owned);
            (sample.kind, expression.unwrap_or_else(|| self.session.literal(&sample.source)))
        }));
        self.session.execute(&self.session.recreate(&table, Persistence::Temporary))?;
        for (id, (_, sql)) in candidates.iter().enumerate() {
            // Most types reject most samples.
            let _ = self.session.execute(&format!("INSERT INTO t (id, c) VALUES ({id}, {sql})"));
        }
        let stored = self.session.read(&table)?.into_iter();
        let rows =
            stored.map(|(id, stored)| Row { kind: candidates[id].0, sql: candidates[id].1.clone(), stored });
        let rows: Vec<_> = rows.collect();
        ensure!(rows.iter().any(|row| row.stored.is_some()), "no sample suits {}", table.label);
        Ok(SampledTable { schema: self.schema(&table)?, table, rows })
    }

    fn convert(&mut self, old: &SampledTable, new: &Table, schema: &Schema) -> Result<()> {
        let pair = format!("{} -> {}", old.table.label, new.label);
        let plan = ddlplan::diff(&old.schema, schema, &DiffOptions::default()).context(pair.clone())?;
        // An R*Tree has a second coordinate, whose hazards must not be counted as hazards of `c`.
        let hazards = plan.steps().iter().flat_map(Step::hazards);
        let hazards: Vec<_> = hazards.filter(|hazard| !hazard.message().contains("t.low")).collect();

        let mut rows: Vec<&Row> = Vec::new();
        for row in old.rows.iter().filter(|row| suits(row.kind, old.table.kind) || suits(row.kind, new.kind))
        {
            if rows.iter().all(|earlier| earlier.stored != row.stored) {
                rows.push(row);
            }
        }
        let mut run =
            Run { session: &mut *self.session, old, new, script: plan.to_sql(), has_old_definition: false };
        let observations = run.observe(&rows, &hazards).context(pair.clone())?;
        let expectations = Expectations {
            // The query runs before the plan, so the new composite type may not exist yet.
            has_query: new.kind != Kind::Record || old.table.kind == Kind::Record,
            // A cast between unrelated types may block for any reason. SQLite 3.40 rounds floats that the built-in
            // version does not.
            has_witness: (new.label == "text" || (old.table.kind == new.kind && new.kind != Kind::Geometry))
                && self.engine != Engine::Sqlite,
        };
        self.report.add(&pair, &hazards, &observations, expectations);
        Ok(())
    }
}

fn suits(sample: Kind, column: Kind) -> bool {
    let is_numeric = matches!(column, Kind::Float32 | Kind::Float64 | Kind::Money);
    sample == column || (sample == Kind::Number && is_numeric)
}

/// One plan, which is rerun as often as needed to get a separate outcome for each value.
struct Run<'r> {
    session: &'r mut dyn Session,
    old: &'r SampledTable,
    new: &'r Table,
    script: String,
    /// Whether `t` has its old definition.
    has_old_definition: bool,
}

impl Run<'_> {
    fn observe(&mut self, rows: &[&Row], hazards: &[&Hazard]) -> Result<Vec<Observation>> {
        // An in-place change needs a permanent table, and is only possible between types of the same kind.
        let is_same_kind = self.old.table.kind == self.new.kind;
        self.load(rows, if is_same_kind { Persistence::Permanent } else { Persistence::Temporary })?;
        let queries: Vec<_> = hazards.iter().filter_map(|hazard| hazard.query()).collect();
        let found_together = self.found_ids(&queries);
        let outcomes_together = self.outcomes(rows)?;
        self.has_old_definition &= !is_same_kind;
        let mut observations = Vec::new();
        for (id, row) in rows.iter().enumerate() {
            if found_together.is_none() || outcomes_together.is_none() {
                self.load(&[row], Persistence::Temporary)?;
            }
            let is_found = match &found_together {
                Some(ids) => ids.contains(&id.to_string()),
                None => self.finds_any(&queries),
            };
            let outcome = match &outcomes_together {
                Some(outcomes) => outcomes[id].clone(),
                None => {
                    self.outcomes(&[row])?.and_then(|mut outcomes| outcomes.pop()).unwrap_or(Outcome::Fails)
                }
            };
            let before = row.stored.as_ref().map_or("NULL".to_owned(), |value| value.text.clone());
            observations.push(Observation { before, outcome, is_found });
        }
        Ok(observations)
    }

    fn load(&mut self, rows: &[&Row], persistence: Persistence) -> Result<()> {
        let clear = if self.has_old_definition {
            "DELETE FROM t;".to_owned()
        } else {
            self.session.recreate(&self.old.table, persistence)
        };
        let values: Vec<_> =
            rows.iter().enumerate().map(|(id, row)| format!("({id}, {})", row.sql)).collect();
        self.has_old_definition = true;
        self.session.execute(&format!("{clear} INSERT INTO t (id, c) VALUES {}", values.join(", ")))
    }

    /// Returns the `id` of each row that the hazards' queries find, or `None` if a query fails or selects no `id`.
    fn found_ids(&mut self, queries: &[&str]) -> Option<Vec<String>> {
        let ids = queries.iter().map(|query| {
            query.starts_with("SELECT * FROM t WHERE").then(|| self.session.first_column(query).ok())?
        });
        Some(ids.collect::<Option<Vec<_>>>()?.concat())
    }

    /// Whether any query finds a row. An error counts as a match, as it does in `apply`, so a broken query shows up
    /// as a false alarm for the null value.
    fn finds_any(&mut self, queries: &[&str]) -> bool {
        queries.iter().any(|query| !self.session.first_column(query).is_ok_and(|rows| rows.is_empty()))
    }

    /// Runs the plan and returns the outcome for each row, or `None` if the plan fails.
    fn outcomes(&mut self, rows: &[&Row]) -> Result<Option<Vec<Outcome>>> {
        if !self.script.is_empty() && self.session.execute(&self.script).is_err() {
            return Ok(None);
        }
        self.has_old_definition = false;
        // A table that cannot be read any more has lost its rows.
        let after = self.session.read(self.new).unwrap_or_default();
        let outcome = |(id, row): (usize, &&Row)| match after.iter().find(|(kept, _)| *kept == id) {
            Some((_, value)) if survives(row.stored.as_ref(), value.as_ref()) => Outcome::Survives,
            Some((_, value)) => {
                Outcome::Becomes(value.as_ref().map_or("NULL".to_owned(), |value| value.text.clone()))
            }
            None => Outcome::Vanishes,
        };
        Ok(Some(rows.iter().enumerate().map(outcome).collect()))
    }
}
