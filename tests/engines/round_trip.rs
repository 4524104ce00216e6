//! Migrates one case up and down on a real server. A failure names its check in brackets.

use anyhow::{Context, Result, bail, ensure};

use crate::case::{Case, Expectation, Query};
use crate::hazard_queries;
use crate::hints::Hints;
use crate::json_plan::JsonPlan;
use crate::offline::{self, Plans};
use crate::rows::{Direction, RowCheck, Snapshot};
use crate::server::{Catalog, ClientMode, Database, Owners, Server};
use crate::workbench::{AFTER, Workbench};

pub fn check(case: &Case, bench: &Workbench, server: &dyn Server) -> Result<()> {
    let owners = if case.has_flag("--owners") { Owners::Compared } else { Owners::Ignored };
    let round_trip =
        RoundTrip { case, bench, owners, hints: Hints::in_schema(&case.after).since(&case.before) };

    let fresh = server.create_database()?;
    fresh.run(&case.outcome()).context("[load] the server refuses the new schema")?;
    let wanted = fresh.dump(owners)?;
    let mut database = server.create_database()?;
    database.run(&case.before).context("[load] the server refuses the old schema")?;
    if !case.rows.is_empty() {
        database.run(&case.rows).context("[load] the server refuses the rows")?;
    }
    let original = database.catalog(owners)?;

    let departures = original.differences_from(&wanted.catalog);
    match case.expectation {
        Expectation::NoPlan => {
            ensure!(departures.is_empty(), "[load] the server sees a difference:{departures}")
        }
        Expectation::Plan => ensure!(!departures.is_empty(), "[load] the server sees no difference"),
        Expectation::AnyPlan | Expectation::Refusal(_) => {}
    }

    let plans = Plans::checked(case, bench).context("[plan]")?;
    if let Some(json) = &plans.json {
        hazard_queries::check(case, json, &*database).context("[finds]")?;
    }
    if let Some(message) = &case.fails_with {
        for &mode in database.client_modes() {
            let refused =
                round_trip.expect_failure(&*database.duplicate()?, mode, &plans.up, message, &original);
            refused.with_context(|| format!("[fails] with a client that {mode:?}\n{}\n", plans.up))?;
        }
        // Only the rows make the plan fail, so the other checks run without them.
        database = server.create_database()?;
        database.run(&case.before)?;
    }
    round_trip.migrate(&*database, plans, &original, &wanted.catalog)?;
    round_trip.check_dump(wanted.sql.as_deref()).context("[dump]")?;
    fresh.url().map_or(Ok(()), |url| bench.expect_no_difference(&url, AFTER)).context("[live]")
}

struct RoundTrip<'a> {
    case: &'a Case,
    bench: &'a Workbench,
    owners: Owners,
    hints: Hints,
}

impl RoundTrip<'_> {
    fn migrate(
        &self,
        database: &dyn Database,
        plans: Plans,
        original: &Catalog,
        wanted: &Catalog,
    ) -> Result<()> {
        let Self { case, bench, .. } = self;
        let Plans { up, json } = plans;
        if up.is_empty() {
            let departures = original.differences_from(wanted);
            ensure!(departures.is_empty(), "[up] the plan is empty, but the schemas differ:{departures}");
            let down = bench.down().context("[down]")?;
            ensure!(down.is_empty(), "[down] only the down migration has a plan:\n{down}");
            return Ok(());
        }

        if let Some(json) = &json {
            self.step_through(database, &up, json, original, wanted)?;
        }
        self.apply(database, &up, Direction::Up, wanted).context("[up]")?;
        // Queries may insert rows that would break the down migration, so they run on a copy.
        if !case.queries.is_empty() {
            let copy = database.duplicate()?;
            case.queries
                .iter()
                .try_for_each(|query| check_query(&*copy, query))
                .with_context(|| format!("[query]\n{up}"))?;
        }

        // A plan that skips drops does not reach `after`, which is where `--down` starts from.
        if json.is_some() && !case.has_flag("--skip-drops") {
            let down = bench.down().context("[down]")?;
            self.apply(database, &down, Direction::Down, original).context("[down]")?;
        }
        offline::check_replay(case, bench, &up).context("[replay]")
    }

    /// Runs the default plan and the online plan on copies of `database`, and reverts them with each step's undo.
    fn step_through(
        &self,
        database: &dyn Database,
        up: &str,
        default_plan: &JsonPlan,
        original: &Catalog,
        wanted: &Catalog,
    ) -> Result<()> {
        let up_and_undo = |plan: &JsonPlan, script: &str| {
            let copy = database.duplicate()?;
            copy.observe(plan)
                .unwrap_or_else(|| copy.run(script).map(drop))
                .with_context(|| format!("[locks]\n{script}\n"))?;
            self.apply(&*copy, &plan.undo_script(self.bench.engine), Direction::Down, original)
                .context("[undo]")
        };
        let online = self.bench.online_json().context("[online]")?;
        if online.has_steps_of(default_plan) {
            return up_and_undo(default_plan, up);
        }
        let script = self.bench.online()?;
        self.apply(&*database.duplicate()?, &script, Direction::Up, wanted).context("[online]")?;
        // On the other engines the online plan only adds a clause, so it covers the default plan too.
        if self.bench.engine.rolls_back_ddl() {
            up_and_undo(default_plan, up)?;
        }
        up_and_undo(&online, &script).context("[online]")
    }

    /// Runs `script`, which must lead to `schema` and keep the rows.
    fn apply(
        &self,
        database: &dyn Database,
        script: &str,
        direction: Direction,
        schema: &Catalog,
    ) -> Result<()> {
        let rows = self.snapshot(database)?;
        database.run(script).with_context(|| format!("the server refuses the script\n{script}\n"))?;
        let departures = database.catalog(self.owners)?.differences_from(schema);
        ensure!(departures.is_empty(), "the script leads to another schema:{departures}\n\n{script}");
        let kept = self.row_check(direction).expect_kept(&rows, &self.snapshot(database)?);
        kept.with_context(|| format!("rows are lost by\n{script}\n"))
    }

    /// Runs `up`, which must fail with `message` and lose no data.
    fn expect_failure(
        &self,
        database: &dyn Database,
        mode: ClientMode,
        up: &str,
        message: &str,
        schema: &Catalog,
    ) -> Result<()> {
        let earlier = database.snapshot()?;
        let Err(refusal) = database.run_in(mode, up) else { bail!("the server accepts the plan") };
        let refusal = format!("{refusal:#}");
        // Inside an outer transaction, a plan may refuse to run before it reaches the rows.
        let explained = mode == ClientMode::InsideTransaction || refusal.contains(message);
        ensure!(explained, "the server's message lacks `{message}`:\n{refusal}");

        let later = database.snapshot()?;
        if self.bench.engine.rolls_back_ddl() {
            let departures = database.catalog(self.owners)?.differences_from(schema);
            ensure!(departures.is_empty(), "the schema has changed:{departures}\n\n{refusal}");
            ensure!(earlier == later, "the rows were {earlier:?}, but are {later:?}\n\n{refusal}");
        }
        self.row_check(Direction::Up).expect_all_kept(&earlier, &later)
    }

    fn row_check(&self, direction: Direction) -> RowCheck<'_> {
        RowCheck { direction, hints: &self.hints, rewritten: &self.case.rewritten }
    }

    fn snapshot(&self, database: &dyn Database) -> Result<Snapshot> {
        if self.case.rows.is_empty() { Ok(Snapshot::default()) } else { database.snapshot() }
    }

    /// Checks that ddlplan finds no difference between the server's dump and the new schema.
    fn check_dump(&self, dump: Option<&str>) -> Result<()> {
        let Some(dump) = dump.filter(|_| self.case.dump_differs.is_none()) else { return Ok(()) };
        self.bench.write("dump.sql", dump)?;
        self.bench.expect_no_difference("dump.sql", AFTER)
    }
}

fn check_query(database: &dyn Database, query: &Query) -> Result<()> {
    let answer = database.run(&query.sql)?;
    let rows: Vec<_> = answer.lines().collect();
    ensure!(rows == query.expected, "`{}` gives {rows:?}, not {:?}", query.sql, query.expected);
    Ok(())
}
