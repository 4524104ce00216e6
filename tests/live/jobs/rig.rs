//! A project with one source, `farm`, whose warehouse is on a site.

use std::process::Command;

use crate::site::{Engine, Run, Site};

pub const HENS: &str = "CREATE TABLE hens (id integer PRIMARY KEY, name text, seen_at timestamp)";
pub const BY_DAY: &str = "[sources.farm.tables.hens]\ndate-column = 'seen_at'";

pub struct Rig<'s> {
    pub warehouse: &'s Site,
    pub source: Site,
}

impl<'s> Rig<'s> {
    pub fn new(warehouse: &'s Site, tables: &[&str], settings: &str) -> Self {
        Self::on(Engine::Sqlite, warehouse, tables, settings)
    }

    pub fn on(engine: Engine, warehouse: &'s Site, tables: &[&str], settings: &str) -> Self {
        let rig = Self { warehouse, source: Site::new(engine) };
        rig.source.execute(tables);
        let dialects =
            [rig.source.database().dialect().name().to_owned(), warehouse.warehouse_dialect().to_owned()];
        let [source, own] = dialects.map(|dialect| format!("dialect = '{dialect}'"));
        warehouse.write_text("ddlplan.toml", &format!("[warehouse]\n{own}\nurl-env = 'WAREHOUSE'\n[sources.farm]\n{source}\nurl-env = 'FARM'\n{settings}"));
        rig.run("updateVersion 1").exits(0, &[]);
        warehouse.run_generated(".", "generateDDL");
        rig
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.warehouse.command(arguments);
        command.env("WAREHOUSE", &self.warehouse.url).env("FARM", &self.source.url);
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.command(arguments).output().unwrap().into()
    }

    /// Tables are written as on PostgreSQL.
    pub fn sql(&self, text: &str) -> String {
        ["incr.", "recon.", "curr."]
            .iter()
            .fold(text.to_owned(), |text, schema| text.replace(schema, &self.warehouse.layer(schema)))
    }

    pub fn execute(&self, sql: &str) {
        self.warehouse.execute(&[&self.sql(sql)]);
    }

    pub fn rows(&self, query: &str) -> Vec<String> {
        self.warehouse.rows(&self.sql(query))
    }

    /// Each is `DAY TIME SEQUENCE ACTION ID NAME`, where the day is one of January 2025, on which the hen was seen.
    pub fn events(&self, events: &[&str]) {
        for event in events {
            let [day, time, sequence, action, id, name] = event.split(' ').collect::<Vec<_>>()[..] else {
                panic!("{event}")
            };
            self.execute(&format!(
                "INSERT INTO incr.farm_hens VALUES ('2025-01-{day}', '{action}', '2025-01-{day}T{time}Z', {sequence}, {id}, '{name}', '2025-01-{day} 00:00:00')"
            ));
        }
    }

    pub fn hens(&self) -> Vec<String> {
        self.rows("SELECT id, name FROM curr.farm_hens ORDER BY id")
    }
}
