//! The examples in the README and under `docs`. Those in Rust are doctests.

#[cfg(unix)]
mod shell;
#[cfg(unix)]
mod stages;

use std::fs;
use std::path::Path;

use crate::sandbox::Sandbox;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn pages() -> Vec<String> {
    let manual = fs::read_dir(Path::new(ROOT).join("docs")).unwrap();
    let names = manual.map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    names.filter(|name| name.ends_with(".md")).chain(["README.md".to_owned()]).collect()
}

fn blocks(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(Path::new(ROOT).join(page)).unwrap().replace("\r\n", "\n");
    let opened = text.split(&format!("\n```{language}\n")).skip(1).map(str::to_owned).collect::<Vec<_>>();
    opened.iter().map(|rest| rest.split("```").next().unwrap().to_owned()).collect()
}

fn plan(dialect: &str, old: &str, new: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("old.sql", old);
    sandbox.run_with_stdin(&format!("diff old.sql - --dialect {dialect}"), new).succeeds()
}

#[test]
fn each_toml_file_is_read() {
    // The tests of plug-ins load that page's.
    for page in pages().iter().filter(|page| *page != "docs/plugins.md") {
        for block in blocks(page, "toml") {
            let sandbox = Sandbox::project();
            if block.contains("[[files]]") {
                sandbox.write("versions/1.2/version.toml", &block);
                assert!(sandbox.run("version list").blocks().starts_with("1.2  2025-01-31 09:30:00 UTC"));
            } else if block.contains("[sha256]") {
                sandbox.write("schema.sql", "");
                sandbox.write("migrations/.ddlplan/0009_foxes.toml", &block);
                assert!(sandbox.run("migration check").blocks().contains("0009_foxes"));
            } else {
                // The page of the jobs adds to a source that that of the warehouse declares.
                let source =
                    if page == "docs/jobs.md" { "[sources.shop]\ndialect = 'postgres'\n" } else { "" };
                sandbox.write("ddlplan.toml", &format!("{block}{source}"));
                sandbox.run_with_stdin("diagram - --dialect postgres", "").succeeds();
            }
        }
    }
}

#[test]
fn each_piece_of_sql_is_read() {
    const SHOP: &str = "CREATE TABLE orders (fax text);\n";
    const LAKE: &str = "CREATE DATABASE shop;\nCREATE TABLE shop.orders (quantity INT);\n";
    for page in pages() {
        let (dialect, start) = if page == "docs/hive.md" { ("hive", LAKE) } else { ("postgres", SHOP) };
        for block in blocks(&page, "sql") {
            assert!(plan(dialect, "", &format!("{start}{block}")).contains("orders"));
        }
    }
}

#[test]
fn the_hints_rename() {
    let readme =
        plan("postgres", "CREATE TABLE customers (name text NOT NULL)", &blocks("README.md", "sql")[0]);
    assert!(readme.contains("RENAME COLUMN name TO full_name"), "{readme}");

    let old = "CREATE TYPE tier AS ENUM ('basic', 'premium'); CREATE SCHEMA billing;
        CREATE TABLE clients (\"Name\" text, tier tier); CREATE TABLE bills (id int);";
    let renames = plan("postgres", old, &blocks("docs/plans.md", "sql")[0]);
    assert!(renames.matches("RENAME").count() == 4 && !renames.contains("DROP"), "{renames}");

    let old = "CREATE TABLE bills (total int, total_new numeric, payer text, payee text);";
    let taken = plan("postgres", old, &blocks("docs/plans.md", "sql")[1]);
    assert!(taken.contains("_swapping") && taken.contains("DROP COLUMN total_dropped;"), "{taken}");
}

#[test]
fn the_plans_are_as_shown() {
    let drop = plan("postgres", "CREATE TABLE orders (id int, fax text)", "CREATE TABLE orders (id int)");
    assert!(drop.contains(&blocks("docs/plans.md", "sql")[2]), "{drop}");

    let orders = |columns: &str| format!("CREATE TABLE shop.orders ({columns}) PARTITIONED BY (day DATE)");
    let hive = plan(
        "hive",
        &orders("quantity INT"),
        &orders("quantity BIGINT, note STRING COMMENT 'From the buyer'"),
    );
    assert!(blocks("docs/hive.md", "sql")[0].lines().all(|line| hive.contains(line)), "{hive}");
}

#[test]
fn the_comment_accepts_its_hazard() {
    let sandbox = Sandbox::project();
    sandbox.write("old.sql", "CREATE TABLE orders (id int, fax text);");
    sandbox.write("new.sql", &format!("{}CREATE TABLE orders (id int);", blocks("docs/review.md", "sql")[0]));
    assert!(sandbox.run("review old.sql new.sql").succeeds().contains("drop-column"));
}
