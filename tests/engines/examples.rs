//! Builds cases from the example project in `schemas/`: one creates its first version, and one reaches each later one.

use std::fs;
use std::path::Path;

use anyhow::Result;

use crate::case::Case;
use crate::engine::Engine;

const SHOP_VERSIONS: [&str; 3] = ["1.1", "1.2", "1.3"];
const SHOP_ROWS: &str = "
    INSERT INTO customers VALUES (DEFAULT, 'ada@example.com', 'Ada');
    INSERT INTO products (sku, title, price) VALUES ('K-1', 'Kettle', 24.5);
    INSERT INTO orders (customer_id) VALUES (1);
    INSERT INTO order_lines VALUES (1, 1, 2, 24.5);";

pub fn cases() -> Result<Vec<Case>> {
    let mut cases: Vec<Case> = Vec::new();
    for version in SHOP_VERSIONS {
        let file = format!("schemas/shop/versions/{version}/schema.sql");
        let after = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(&file))?;
        let mut case = Case { after, ..Case::new(format!("shop::to_{version}"), file, &[Engine::Postgres]) };
        if let Some(previous) = cases.last() {
            case.before.clone_from(&previous.after);
            case.rows = SHOP_ROWS.to_owned();
        }
        cases.push(case);
    }
    Ok(cases)
}
