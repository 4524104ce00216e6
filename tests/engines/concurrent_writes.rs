//! A row that another session writes while a plan copies a table or column is either rejected or kept.

use anyhow::{Result, ensure};
use ddlplan::{Dialect, DiffOptions, Schema};
use libtest_mimic::Trial;

use crate::engine::Engine;
use crate::server::Server;
use crate::target::Target;

const OLD: &str = "CREATE TABLE bins (id integer, size varchar(9) DEFAULT '7', CHECK (id > 0));";
const WITHOUT_CHECK: &str = "CREATE TABLE bins (id integer, size varchar(9) DEFAULT '7');";
const RETYPED: &str = "CREATE TABLE bins (id integer, size char(1) DEFAULT '7', CHECK (id > 0));";

pub fn trials(target: &Target) -> Vec<Trial> {
    // These dialects cannot drop an unnamed check, so they copy the table. Derby also copies a column to retype it.
    let changes: &[_] = match target.engine {
        Engine::H2 => &[("table", "h2:1", WITHOUT_CHECK)],
        Engine::Hsqldb => &[("table", "hsqldb", WITHOUT_CHECK)],
        Engine::Derby => &[("table", "derby", WITHOUT_CHECK), ("column", "derby", RETYPED)],
        _ => &[],
    };
    let trial = |&(what, dialect, new): &(&str, &'static str, &'static str)| {
        let name = format!("{}::concurrent_writes::a_copied_{what}_loses_none", target.name());
        crate::engine_trial(name, &target.server, move |server| write_at_each_point(server, dialect, new))
    };
    changes.iter().map(trial).collect()
}

fn write_at_each_point(server: &dyn Server, dialect: &str, new: &str) -> Result<()> {
    let dialect: Dialect = dialect.parse()?;
    let plan = ddlplan::diff(
        &Schema::parse(&dialect, OLD)?,
        &Schema::parse(&dialect, new)?,
        &DiffOptions::default(),
    )?;
    let statements: Vec<_> = plan.steps().iter().flat_map(|step| step.sql().to_vec()).collect();
    let mut refusals = 0;
    for point in 1..statements.len() {
        let database = server.create_database()?;
        database
            .run(&format!("{OLD}\nINSERT INTO bins VALUES (1, '1');\n{}", statements[..point].join("\n")))?;
        let mut expected = vec!["1|1"];
        for (write, row) in [
            ("INSERT INTO bins (id, size) VALUES (2, '2');", "2|2"),
            ("INSERT INTO bins (id) VALUES (3);", "3|7"),
        ] {
            match database.run(write) {
                Ok(_) => expected.push(row),
                Err(_) => refusals += 1,
            }
        }
        database.run(&statements[point..].join("\n"))?;
        let rows = database.run("SELECT id, size FROM bins ORDER BY id;")?;
        ensure!(rows.lines().eq(expected), "after {}, the rows come to:\n{rows}", statements[point - 1]);
    }
    ensure!(refusals > 0, "the plan copies nothing:\n{}", plan.to_sql());
    Ok(())
}
