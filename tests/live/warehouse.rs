//! The example's warehouse, on the engines that ddlplan connects to.

use std::fs;

use crate::site::{Engine, Site};

pub const WAREHOUSES: &[Engine] = &[Engine::Postgres15, Engine::Sqlite];
pub const EXAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/schemas/warehouse");

crate::scenarios![altering_keeps_the_rows_and_equals_creating on WAREHOUSES];

impl Site {
    pub fn warehouse_dialect(&self) -> &'static str {
        if self.engine == Engine::Sqlite { "sqlite" } else { "postgres" }
    }

    /// `table` is written as `incr.shop_orders`.
    pub fn layer(&self, table: &str) -> String {
        if self.engine == Engine::Sqlite { table.replace('.', "_") } else { table.to_owned() }
    }

    /// Runs what a `generate` command writes, last file first.
    pub fn run_generated(&self, project: &str, arguments: &str) {
        let mut command = self.command(&format!("{arguments} --dialect {}", self.warehouse_dialect()));
        let output = command.args(["-C", project, "--out"]).arg(self.path("out")).output().unwrap();
        for line in crate::site::Run::from(output).exits(0, &[]).stdout.lines().rev() {
            let path = line.trim_end_matches(|c: char| c != '.').to_owned() + "sql";
            self.execute(&[&fs::read_to_string(path).unwrap()]);
        }
    }
}

fn altering_keeps_the_rows_and_equals_creating(site: &Site) {
    let orders = site.layer("incr.shop_orders");
    site.run_generated(EXAMPLE, "generateDDL 1.2");
    site.execute(&[&format!(
        "INSERT INTO {orders} VALUES ('2025-01-31', 'insert', '2025-01-31 09:30:00', 1, 7, 3, 'paid', '19.90', NULL)"
    )]);
    site.run_generated(EXAMPLE, "generateAlterDDL 1.2 1.3");
    assert_eq!(site.rows(&format!("SELECT id, total, coupon FROM {orders}")), ["7|19.90|"]);

    let fresh = Site::new(site.engine);
    fresh.run_generated(EXAMPLE, "generateDDL");
    let [altered, created] =
        [site, &fresh].map(|own| own.run("inspect URL").exits(0, &["coupon", "shop_refunds"]).stdout);
    assert_eq!(altered, created);
}
