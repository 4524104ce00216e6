//! `apply`: its checks, its lock, and what a failure or a kill leaves.

use std::io::{BufRead, BufReader, Read, Write};
use std::ops::ControlFlow;
use std::process::{Child, Stdio};

use ddlplan::{Database, DiffOptions, Event, Plan, ReviewOptions, Schema};

use crate::site::{ALL, MYSQL, NEW, POSTGRES, Run, Site};

crate::scenarios![
    a_plan_is_applied_once_and_keeps_the_rows on ALL,
    a_hazard_blocks_and_a_dry_run_changes_nothing on ALL,
    it_asks_first on ALL,
    violating_rows_stop_it_before_it_starts on ALL,
    a_schema_that_changes_meanwhile_stops_it on ALL,
    a_failure_at_each_statement_keeps_the_rows_and_says_what_is_left on ALL,
    so_does_one_in_an_online_plan on POSTGRES,
    a_statement_that_the_server_refuses_is_reverted on ALL,
    a_drop_that_has_run_is_owned_up_to on MYSQL,
    a_killed_process_is_finished_by_running_it_again on ALL,
    of_two_at_once_one_finds_nothing_to_do on ALL,
    waiting_for_the_lock_has_an_end on ALL,
];

const APPLY: &str = "apply new.sql --to URL --yes --allow drop-column";

fn expect_new(site: &Site) {
    site.expect_schema("new.sql");
    assert_eq!(site.rows("SELECT id, port, weight FROM ships ORDER BY id"), ["1|1|90", "2|2|10"]);
    assert_eq!(site.rows("SELECT id, name FROM ports ORDER BY id"), ["1|Oslo", "2|Riga"]);
}

fn expect_old(site: &Site) {
    site.expect_schema("old.sql");
    assert_eq!(site.rows("SELECT id, port, tons FROM ships ORDER BY id"), ["1|1|90", "2|2|10"]);
    assert_eq!(site.rows("SELECT id, name FROM ports ORDER BY id"), ["1|Oslo", "2|Riga"]);
}

fn has_fax(site: &Site) -> bool {
    site.rows("SELECT fax FROM ports WHERE id = 1") == ["555"]
}

pub fn planned(site: &Site, options: &DiffOptions) -> (Database, Plan) {
    planned_from(site, "new.sql", options)
}

fn planned_from(site: &Site, file: &str, options: &DiffOptions) -> (Database, Plan) {
    let mut database = site.database();
    let wanted =
        Schema::parse(database.dialect(), &std::fs::read_to_string(site.path(file)).unwrap()).unwrap();
    let plan = database.plan(&wanted, options).unwrap();
    (database, plan)
}

/// Reads the process's stderr up to the end of the `count`th `text`.
pub fn await_output(child: &mut Child, text: &str, count: usize) {
    let (mut seen, mut byte) = (Vec::new(), [0]);
    for _ in 0..count {
        seen.clear();
        while !seen.ends_with(text.as_bytes()) {
            let read = child.stderr.as_mut().unwrap().read(&mut byte).unwrap();
            assert_eq!(read, 1, "no {text:?} after: {}", String::from_utf8_lossy(&seen));
            seen.extend(byte);
        }
    }
}

fn a_plan_is_applied_once_and_keeps_the_rows(site: &Site) {
    site.populate();
    let run = site.run(APPLY).exits(0, &["crews (", "now has the schema"]);
    assert!(
        run.stderr.lines().any(|line| line.starts_with("  CREATE TABLE") && line.ends_with("s)")),
        "{run:?}"
    );
    expect_new(site);
    assert_eq!(site.run(APPLY).exits(0, &["needs no change"]).stdout, "");
}

fn a_hazard_blocks_and_a_dry_run_changes_nothing(site: &Site) {
    site.populate();
    site.run("apply new.sql --to URL --yes")
        .exits(1, &["blocked drop-column", "ports.fax", "--allow drop-column"]);
    site.run("apply new.sql --to URL --dry-run").exits(1, &["blocked drop-column"]);
    site.run("apply new.sql --to URL --dry-run --allow data-loss").exits(0, &["crews ("]);
    expect_old(site);
    assert!(has_fax(site));
}

fn answered(site: &Site, meanwhile: impl FnOnce(), answer: &str) -> Run {
    let mut child =
        site.command("apply new.sql --to URL --allow drop-column").stdin(Stdio::piped()).spawn().unwrap();
    await_output(&mut child, "[y/N] ", 1);
    meanwhile();
    child.stdin.take().unwrap().write_all(answer.as_bytes()).unwrap();
    child.wait_with_output().unwrap().into()
}

fn it_asks_first(site: &Site) {
    site.populate();
    site.run("apply new.sql --to URL --allow drop-column").exits(2, &["--yes"]);
    answered(site, || {}, "\n").exits(1, &["nothing was done"]);
    expect_old(site);
    answered(site, || {}, "y\n").exits(0, &["now has the schema"]);
    expect_new(site);
}

fn violating_rows_stop_it_before_it_starts(site: &Site) {
    site.populate();
    site.execute(&["INSERT INTO ships VALUES (3, 77, 5)"]);
    let run = site.run(APPLY).exits(1, &["rows are at fault", "3 | 77 | 5", "SELECT"]);
    assert!(!run.stderr.contains(" ms)"), "{run:?}");
}

fn a_schema_that_changes_meanwhile_stops_it(site: &Site) {
    site.populate();
    let meddle = || site.execute(&["CREATE TABLE meddled (id integer)"]);
    answered(site, meddle, "yes\n").exits(1, &["changed since the plan was made", "meddled"]);
    site.execute(&["DROP TABLE meddled"]);
    expect_old(site);
    answered(site, || drop(site.run(APPLY).exits(0, &[])), "yes\n").exits(0, &["needs no change"]);
}

/// Each failure is followed by the same `apply` from wherever it has left the database.
fn fail_at_each_statement(site: &Site, options: &DiffOptions) {
    let allowed = ReviewOptions::default().allow("drop-column").unwrap();
    let mut site = Site::new(site.engine);
    site.populate();
    for fatal in 0.. {
        let (mut database, plan) = planned(&site, options);
        let mut position = 0;
        database.listen(move |event| {
            position += usize::from(matches!(event, Event::Running { .. }));
            if position == fatal + 1 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        let Err(error) = database.apply(&plan, &allowed) else {
            assert!(fatal >= plan.steps().len(), "only {fatal} statements have run");
            return expect_new(&site);
        };
        let account = error.to_string();
        if account.contains("the schema is as it was") {
            assert!(planned_from(&site, "old.sql", options).1.is_empty(), "at {fatal}: {account}");
            assert_eq!(site.rows("SELECT id, port, tons FROM ships ORDER BY id"), ["1|1|90", "2|2|10"]);
            assert!(
                has_fax(&site) || account.contains("could not bring back the values of ports.fax"),
                "{account}"
            );
            site.execute(&["UPDATE ports SET fax = '555' WHERE id = 1"]);
            continue;
        }
        assert!(
            account.contains("steps are committed") && account.contains("because"),
            "at {fatal}: {account}"
        );
        let (mut database, rest) = planned(&site, options);
        assert!(database.apply(&rest, &allowed).unwrap());
        assert_eq!(site.rows("SELECT id, port, weight FROM ships ORDER BY id"), ["1|1|90", "2|2|10"]);
        site = Site::new(site.engine);
        site.populate();
    }
}

fn a_failure_at_each_statement_keeps_the_rows_and_says_what_is_left(site: &Site) {
    fail_at_each_statement(site, &DiffOptions::default());
}

fn so_does_one_in_an_online_plan(site: &Site) {
    fail_at_each_statement(site, &DiffOptions::default().online(true));
}

fn a_statement_that_the_server_refuses_is_reverted(site: &Site) {
    site.populate();
    site.execute(&["INSERT INTO ports VALUES (3, 'Oslo', NULL)"]);
    // Narrowing the column again would take a stronger lock than widening it did.
    let new: Vec<_> = NEW.iter().map(|statement| statement.replace("varchar(40)", "varchar(20)")).collect();
    site.write("new.sql", &new.iter().map(String::as_str).collect::<Vec<_>>());
    for online in ["", " --online"] {
        site.run(&format!("{APPLY} --allow may-fail{online}")).exits(2, &["the schema is as it was"]);
        site.expect_schema("old.sql");
        assert!(has_fax(site));
    }
    site.execute(&["DELETE FROM ports WHERE id = 3"]);
    site.run(&format!("{APPLY} --online")).exits(0, &[]);
    expect_new(site);
}

fn a_drop_that_has_run_is_owned_up_to(site: &Site) {
    site.execute(&["CREATE TABLE a (id integer)", "CREATE TABLE b (id integer)"]);
    site.write("new.sql", &[]);
    let (mut database, plan) = planned(site, &DiffOptions::default());
    let mut drops = 0;
    database.listen(move |event| {
        drops += usize::from(matches!(event, Event::Running { sql, .. } if sql.starts_with("DROP")));
        if drops == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    let error = database.apply(&plan, &ReviewOptions::default().allow("data-loss").unwrap()).unwrap_err();
    assert!(error.to_string().contains("could not bring back the rows of"), "{error}");
    assert_eq!(site.rows("SHOW TABLES"), ["a", "b"]);
}

fn a_killed_process_is_finished_by_running_it_again(site: &Site) {
    for (statements, online) in [(1, ""), (3, ""), (4, ""), (3, " --online"), (5, " --online")] {
        let (site, command) = (Site::new(site.engine), format!("{APPLY}{online}"));
        site.populate();
        let mut child = site.command(&command).spawn().unwrap();
        await_output(&mut child, "s)\n", statements);
        child.kill().unwrap();
        child.wait().unwrap();
        site.run(&command).exits(0, &[]);
        expect_new(&site);
    }
}

fn of_two_at_once_one_finds_nothing_to_do(site: &Site) {
    site.populate();
    let mut holder = site.database();
    holder.lock().unwrap();
    let mut both = [APPLY; 2].map(|arguments| site.command(arguments).spawn().unwrap());
    for child in &mut both {
        let first =
            BufReader::with_capacity(1, child.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
        assert!(first.contains("waiting for another deployment"), "{first}");
    }
    holder.unlock().unwrap();
    let runs = both.map(|child| Run::from(child.wait_with_output().unwrap()).exits(0, &[]));
    for outcome in ["now has the schema", "needs no change"] {
        assert_eq!(runs.iter().filter(|run| run.stderr.contains(outcome)).count(), 1, "{runs:?}");
    }
    expect_new(site);
}

fn waiting_for_the_lock_has_an_end(site: &Site) {
    site.populate();
    let mut holder = site.database();
    holder.lock().unwrap();
    site.run(&format!("{APPLY} --wait 0")).exits(2, &["another deployment"]);
    expect_old(site);
}
