//! Checks that the root package builds with each of its features alone, and that none brings in another's dependencies.

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::process;

/// Each heavy dependency, with the only features that may bring it in.
const HEAVY: [(&str, &[&str]); 9] = [
    ("clap", &["cli"]),
    ("lettre", &["warehouse"]),
    ("mysql", &["mysql"]),
    ("postgres", &["postgres", "warehouse"]),
    ("rusqlite", &["sqlite", "warehouse"]),
    ("rustls", &["mssql", "mysql", "postgres", "warehouse"]),
    ("tiberius", &["mssql"]),
    ("tokio", &["mssql", "postgres", "warehouse"]),
    ("tree-sitter", &["orm"]),
];

pub fn run() -> Result<()> {
    let metadata = process::run(process::cargo().args(["metadata", "--no-deps", "--format-version=1"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let root =
        metadata["packages"].as_array().into_iter().flatten().find(|package| package["name"] == "ddlplan");
    let features = root.and_then(|root| root["features"].as_object()).context("cargo lists no features")?;
    let alone = features.keys().map(String::as_str).filter(|feature| *feature != "default");
    [""].into_iter().chain(alone).try_for_each(check)
}

/// Checks the build with only `feature`, which is empty for the planner alone.
fn check(feature: &str) -> Result<()> {
    eprintln!("Checking the features [{feature}]");
    let selection = ["--package=ddlplan", "--locked", "--no-default-features", "--features", feature];
    let tree =
        process::run(process::cargo().args(["tree", "--edges=normal", "--prefix=none"]).args(selection))?;
    for (dependency, features) in HEAVY {
        let is_used = tree.lines().any(|line| line.split(' ').next() == Some(dependency));
        ensure!(
            is_used == features.contains(&feature),
            "with the features [{feature}], {dependency} is used: {is_used}"
        );
    }
    let status =
        process::cargo().args(["clippy", "--quiet"]).args(selection).args(["--", "-Dwarnings"]).status();
    ensure!(status.context("cannot run cargo")?.success(), "the features [{feature}] do not build cleanly");
    Ok(())
}
