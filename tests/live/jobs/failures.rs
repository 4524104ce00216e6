use std::thread;
use std::time::Duration;

use super::rig::{HENS, Rig};
use crate::site::{Engine, Site};

pub fn one_failure_leaves_its_table_alone_and_the_others_go_on(site: &Site) {
    let rig = Rig::new(site, &["CREATE TABLE eggs (weight integer)", HENS], "");
    rig.source.execute(&["INSERT INTO eggs VALUES (60)", "INSERT INTO hens VALUES (1, 'Ada', NULL)"]);
    rig.run("recon source").exits(0, &[]);
    rig.source
        .execute(&["INSERT INTO eggs VALUES (55), ('heavy')", "INSERT INTO hens VALUES (2, 'Bea', NULL)"]);
    rig.run("recon source").exits(2, &["weight holds \"heavy\"", "failed for farm_eggs"]);
    assert_eq!(rig.rows("SELECT weight FROM recon.farm_eggs"), ["60"]);
    assert_eq!(rig.rows("SELECT count(*) FROM recon.farm_hens"), ["2"]);
    rig.run("recon status eggs").exits(0, &["failed", "heavy", "none"]);

    rig.events(&["01 10:00:00 1 insert 1 Ada"]);
    rig.run("merge run 2025-01-01")
        .exits(2, &["set `key = [", "under [sources.farm.tables.eggs]", "1 inserted"]);
    rig.events(&["01 11:00:00 2 update 1 Ida", "01 12:00:00 3 upsert 2 Bea"]);
    rig.run("merge run hens 2025-01-01").exits(2, &["another action"]);
    assert_eq!(rig.hens(), ["1|Ada"]);
}

pub fn a_killed_run_loses_nothing_and_keeps_others_out_while_it_lives(site: &Site) {
    let rig = Rig::new(site, &[HENS], "");
    rig.source.execute(&["INSERT INTO hens VALUES (1, 'Ada', NULL)"]);
    rig.events(&["01 10:00:00 1 insert 1 Ada"]);
    for command in ["recon source", "merge run 2025-01-01"] {
        rig.run(command).exits(0, &[]);
    }
    rig.source.execute(&["UPDATE hens SET name = 'Ida'"]);
    rig.events(&["01 11:00:00 2 update 1 Ida"]);

    for (command, table) in [("recon source", "recon.farm_hens"), ("merge run 2025-01-01", "curr.farm_hens")]
    {
        let names = || rig.rows(&format!("SELECT name FROM {table}"));
        let stall = Stall::new(&rig, table);
        let mut child = rig.command(command).spawn().unwrap();
        while !stall.is_reached() {
            assert!(child.try_wait().unwrap().is_none(), "{:?}", child.wait_with_output());
            thread::sleep(Duration::from_millis(20));
        }
        rig.run("recon check --wait 0").exits(2, &["another run still has this table"]);
        child.kill().unwrap();
        child.wait().unwrap();
        stall.end();
        assert_eq!(names(), ["Ada"]);
        rig.run(&format!("{} status", &command[..5])).exits(0, &["unfinished"]);
        rig.run(command).exits(0, &[]);
        assert_eq!(names(), ["Ida"]);
    }
}

/// A trigger that holds a job up after it has removed the old rows, and before it commits.
struct Stall<'r> {
    rig: &'r Rig<'r>,
    table: &'r str,
}

impl<'r> Stall<'r> {
    fn new(rig: &'r Rig<'r>, table: &'r str) -> Self {
        rig.execute(&match rig.warehouse.engine {
            // The rows that it spills make the file grow, which shows from outside.
            Engine::Sqlite => format!(
                "CREATE TABLE IF NOT EXISTS ballast (filler); CREATE TRIGGER stall BEFORE INSERT ON {table} BEGIN
                   INSERT INTO ballast VALUES (zeroblob(8000000));
                   SELECT count(*) FROM (WITH RECURSIVE forever (n) AS (SELECT 1 UNION ALL SELECT n FROM forever) SELECT n FROM forever);
                 END"
            ),
            _ => format!(
                "CREATE OR REPLACE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(600); RETURN NULL; END';
                 CREATE TRIGGER stall BEFORE INSERT ON {table} EXECUTE FUNCTION stall()"
            ),
        });
        Self { rig, table }
    }

    const SLEEPERS: &'static str =
        "FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'";

    fn is_reached(&self) -> bool {
        match self.rig.warehouse.engine {
            Engine::Sqlite => self.rig.warehouse.path("site.db").metadata().unwrap().len() > 2_000_000,
            _ => !self.rig.rows(&format!("SELECT pid {}", Self::SLEEPERS)).is_empty(),
        }
    }

    fn end(self) {
        if self.rig.warehouse.engine == Engine::Sqlite {
            return self.rig.execute("DROP TRIGGER stall");
        }
        // Its session then finds that the client is gone.
        self.rig.execute(&format!("SELECT pg_cancel_backend(pid) {}", Self::SLEEPERS));
        self.rig.execute(&format!("DROP TRIGGER stall ON {}", self.table));
    }
}
