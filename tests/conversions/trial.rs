//! Runs the plan between two definitions of a table on each edge value, and sees what becomes of it.

use anyhow::{Context, Result, ensure};
use ddlplan::{Dialect, DiffOptions, Hazard, Schema, Step};

use crate::catalog::{Catalog, Table};
use crate::engine::{Engine, Persistence, Session, dialect_of};
use crate::report::{Expectations, Observation, Outcome, Report};
use crate::sample::is_sampled;
use crate::survival::{Kind, Value, survives};

/// One definition of the table, with the samples that it accepts.
struct Subject {
    table: Table,
    schema: Schema,
    rows: Vec<Row>,
}

struct Row {
    kind: Kind,
    sql: String,
    stored: Option<Value>,
}

struct Bench {
    engine: Engine,
    session: Box<dyn Session>,
    dialect: Dialect,
    catalog: Catalog,
    report: Report,
}

pub fn type_pairs(engine: Engine) -> Result<()> {
    let mut bench = Bench::new(engine)?;
    let tables = bench.catalog.tables.clone();
    let subjects = tables.into_iter().map(|table| bench.subject(table)).collect::<Result<Vec<_>>>()?;
    for (row, old) in subjects.iter().enumerate() {
        for (column, new) in subjects.iter().enumerate() {
            if row != column && (engine == Engine::Sqlite || is_sampled(row + column)) {
                bench.convert(old, &new.table, &new.schema)?;
            }
        }
    }
    bench.report.finish(&format!("{engine:?}, {} types", subjects.len()))
}

/// Moves a column of each type from InnoDB to each other storage engine of the server.
pub fn storage_engines(engine: Engine) -> Result<()> {
    let mut bench = Bench::new(engine)?;
    let query = "SELECT engine FROM information_schema.engines WHERE support = 'YES'";
    let names = bench.session.first_column(query)?;
    for (row, table) in bench.catalog.tables.clone().into_iter().enumerate() {
        // The CSV engine has no nullable columns.
        let stored_by = |name: &str| {
            let column = table.label.trim_end_matches(" NULL");
            Table::new(
                table.kind,
                format!("CREATE TABLE t (id int NOT NULL, c {column} NOT NULL) ENGINE={name}"),
            )
        };
        let old = bench.subject(stored_by("InnoDB"))?;
        for (_, name) in (row..).zip(&names).filter(|(position, _)| is_sampled(*position)) {
            let new = stored_by(name);
            bench.convert(&old, &new, &bench.schema(&new)?)?;
        }
    }
    bench.report.finish(&format!("{engine:?}, {} storage engines", names.len()))
}

impl Bench {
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

    /// Offers the table a null and every sample, and keeps those that it stores.
    fn subject(&mut self, table: Table) -> Result<Subject> {
        let mut offers =
            Vec::from_iter((!table.sql.contains("NOT NULL")).then(|| (table.kind, "NULL".to_owned())));
        offers.extend(self.catalog.samples.iter().map(|sample| {
            let expression = sample.source.strip_prefix('=').map(str::to_owned);
            (sample.kind, expression.unwrap_or_else(|| self.session.literal(&sample.source)))
        }));
        self.session.execute(&self.session.recreate(&table, Persistence::Temporary))?;
        for (id, (_, sql)) in offers.iter().enumerate() {
            // Most types reject most samples.
            let _ = self.session.execute(&format!("INSERT INTO t (id, c) VALUES ({id}, {sql})"));
        }
        let stored = self.session.read(&table)?.into_iter();
        let rows = stored.map(|(id, stored)| Row { kind: offers[id].0, sql: offers[id].1.clone(), stored });
        let rows: Vec<_> = rows.collect();
        ensure!(rows.iter().any(|row| row.stored.is_some()), "no sample suits {}", table.label);
        Ok(Subject { schema: self.schema(&table)?, table, rows })
    }

    fn convert(&mut self, old: &Subject, new: &Table, schema: &Schema) -> Result<()> {
        let pair = format!("{} -> {}", old.table.label, new.label);
        let plan = ddlplan::diff(&old.schema, schema, &DiffOptions::default()).context(pair.clone())?;
        // An R*Tree has a second coordinate, whose hazards must not stand in for those of `c`.
        let hazards = plan.steps().iter().flat_map(Step::hazards);
        let hazards: Vec<_> = hazards.filter(|hazard| !hazard.message().contains("t.low")).collect();

        let mut rows: Vec<&Row> = Vec::new();
        for row in old.rows.iter().filter(|row| suits(row.kind, old.table.kind) || suits(row.kind, new.kind))
        {
            if rows.iter().all(|earlier| earlier.stored != row.stored) {
                rows.push(row);
            }
        }
        let mut run = Run { session: &mut *self.session, old, new, script: plan.to_sql(), is_fresh: false };
        let observations = run.observe(&rows, &hazards).context(pair.clone())?;
        let expectations = Expectations {
            // The query runs before the plan, which may have yet to create the new composite type.
            has_query: new.kind != Kind::Record || old.table.kind == Kind::Record,
            // Unrelated types may block on any ground. SQLite 3.40 rounds floats that the built-in version does not.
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

/// One plan, run as often as it takes to judge each value by itself.
struct Run<'r> {
    session: &'r mut dyn Session,
    old: &'r Subject,
    new: &'r Table,
    script: String,
    /// Whether `t` has its old definition.
    is_fresh: bool,
}

impl Run<'_> {
    fn observe(&mut self, rows: &[&Row], hazards: &[&Hazard]) -> Result<Vec<Observation>> {
        // Only a type of the same kind may be changed in place.
        let is_alike = self.old.table.kind == self.new.kind;
        self.load(rows, if is_alike { Persistence::Permanent } else { Persistence::Temporary })?;
        let queries: Vec<_> = hazards.iter().filter_map(|hazard| hazard.query()).collect();
        let found_together = self.found_ids(&queries);
        let outcomes_together = self.outcomes(rows)?;
        self.is_fresh &= !is_alike;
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
        let clear = if self.is_fresh {
            "DELETE FROM t;".to_owned()
        } else {
            self.session.recreate(&self.old.table, persistence)
        };
        let values: Vec<_> =
            rows.iter().enumerate().map(|(id, row)| format!("({id}, {})", row.sql)).collect();
        self.is_fresh = true;
        self.session.execute(&format!("{clear} INSERT INTO t (id, c) VALUES {}", values.join(", ")))
    }

    /// The `id` of each row that the hazards' queries find. `None` if a query stops with an error or selects no `id`.
    fn found_ids(&mut self, queries: &[&str]) -> Option<Vec<String>> {
        let ids = queries.iter().map(|query| {
            query.starts_with("SELECT * FROM t WHERE").then(|| self.session.first_column(query).ok())?
        });
        Some(ids.collect::<Option<Vec<_>>>()?.concat())
    }

    /// An error counts as a find, as it does in `apply`. So a broken query is a false alarm for the null.
    fn finds_any(&mut self, queries: &[&str]) -> bool {
        queries.iter().any(|query| !self.session.first_column(query).is_ok_and(|rows| rows.is_empty()))
    }

    /// `None` if the plan fails.
    fn outcomes(&mut self, rows: &[&Row]) -> Result<Option<Vec<Outcome>>> {
        if !self.script.is_empty() && self.session.execute(&self.script).is_err() {
            return Ok(None);
        }
        self.is_fresh = false;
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
