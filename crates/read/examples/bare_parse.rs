//! Parses PostgreSQL files with sqlparser and does nothing else, as a baseline for `cargo xtask bench`.

use std::error::Error;
use std::{env, fs};

use sqlparser::dialect::PostgreSqlDialect;
use sqlparser::parser::Parser;

fn main() -> Result<(), Box<dyn Error>> {
    let mut count = 0;
    for path in env::args_os().skip(1) {
        // One statement at a time is faster than a whole file at once.
        for statement in fs::read_to_string(path)?.split_inclusive(";\n") {
            count += Parser::parse_sql(&PostgreSqlDialect {}, statement)?.len();
        }
    }
    println!("{count} statements");
    Ok(())
}
