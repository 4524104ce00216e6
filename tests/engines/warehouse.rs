//! Runs the files generated from `schemas/warehouse` on Hive and Spark, and validates the XML against its XSD.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use anyhow::{Result, ensure};
use libtest_mimic::Trial;
use tempfile::TempDir;

use crate::client::setting;
use crate::engine::Engine;
use crate::engine_trial;
use crate::metastore::{METASTORE, Metastore};

const OLD_ROWS: &str = "
    INSERT INTO incr.shop_orders PARTITION (dw_day = '2025-01-31')
    VALUES ('insert', TIMESTAMP '2025-01-31 09:30:00', 1, 2147483647, 3, 'paid', 999999.99, TIMESTAMP '2025-01-31 09:29:59.25');
    INSERT INTO curr.shop_customers VALUES (TIMESTAMP '2025-02-01 02:00:00', 3, 'Zoë', '555', DATE '1990-05-17', true);";
/// A row that is valid only in the later version. It goes into a partition that the earlier version created.
const NEW_ROW: &str = "
    INSERT INTO incr.shop_orders PARTITION (dw_day = '2025-01-31')
    VALUES ('insert', TIMESTAMP '2025-01-31 23:00:00', 2, 5000000000, 3, 'open', 1234567890.12, NULL, 'SPRING');";
const QUERIES: [(&str, &[&str]); 2] = [
    (
        "SELECT id, total, CAST(changed_at AS STRING), coupon, dw_day FROM incr.shop_orders;",
        &[
            "2147483647|999999.99|2025-01-31 09:29:59.25|NULL|2025-01-31",
            "5000000000|1234567890.12|NULL|SPRING|2025-01-31",
        ],
    ),
    ("SELECT id, name, fax, born_on, email FROM curr.shop_customers;", &["3|Zoë|555|1990-05-17|NULL"]),
];
const TABLES: [&str; 4] = ["depot_parcels", "shop_customers", "shop_orders", "shop_refunds"];

pub fn trials() -> Vec<Trial> {
    let on = |engine: Engine| {
        engine_trial(
            format!("{}::warehouse::old_rows_outlive_the_alter", engine.name()),
            &METASTORE,
            move |metastore| alter(metastore, engine),
        )
    };
    let xmllint = setting("XMLLINT_BIN").map(|folder| Arc::new(Path::new(&folder).join("xmllint")));
    vec![
        on(Engine::Hive),
        on(Engine::Spark),
        engine_trial("xmllint::warehouse::pipeline".to_owned(), &xmllint, validate),
    ]
}

fn alter(metastore: &Metastore, engine: Engine) -> Result<()> {
    let script = |command: &[&str]| -> Result<String> {
        let (_folder, files) = generate(&[command, &["--dialect", engine.dialect()]].concat())?;
        Ok(files.iter().map(fs::read_to_string).collect::<Result<_, _>>()?)
    };
    let names =
        TABLES.iter().flat_map(|table| ["incr", "recon", "curr"].map(|layer| format!("{layer}.{table}")));
    let describe: String = names.map(|name| format!("DESCRIBE {name};\n")).collect();

    let scratch = metastore.scratch()?;
    scratch.run(engine, &script(&["generateDDL", "1.2"])?)?;
    scratch.spark(OLD_ROWS)?;
    scratch.run(engine, &script(&["generateAlterDDL", "1.2", "1.3"])?)?;
    scratch.spark(NEW_ROW)?;
    for reader in [engine, Engine::Spark] {
        for (query, expected) in QUERIES {
            let found = scratch.run(reader, query)?;
            let mut rows: Vec<_> = found.lines().collect();
            rows.sort_unstable();
            ensure!(rows == expected, "{} reads {rows:?}", reader.name());
        }
    }
    let altered = scratch.run(engine, &describe)?;
    drop(scratch);

    let scratch = metastore.scratch()?;
    scratch.run(engine, &script(&["generateDDL"])?)?;
    let created = scratch.run(engine, &describe)?;
    ensure!(
        altered == created && created.contains("coupon"),
        "altering gives\n{altered}\nand creating\n{created}"
    );
    Ok(())
}

fn validate(xmllint: &PathBuf) -> Result<()> {
    let (folder, mut files) = generate(&["generatePPLXML"])?;
    files.retain(|path| path.extension().is_some_and(|extension| extension == "xml"));
    ensure!(files.len() == 4 * TABLES.len(), "the files are {files:?}");
    let check = |files: &[PathBuf]| {
        Command::new(xmllint)
            .args(["--noout", "--schema"])
            .arg(folder.path().join("pipeline.xsd"))
            .args(files)
            .output()
    };
    let verdict = check(&files)?;
    ensure!(verdict.status.success(), "{}", String::from_utf8_lossy(&verdict.stderr));
    fs::write(&files[0], fs::read_to_string(&files[0])?.replace("type=\"date\"", "type=\"day\""))?;
    ensure!(!check(&files[..1])?.status.success(), "the XSD takes an unknown type");
    Ok(())
}

fn generate(arguments: &[&str]) -> Result<(TempDir, Vec<PathBuf>)> {
    let folder = tempfile::tempdir()?;
    crate::targets::plan(
        "schemas/warehouse",
        &[arguments, &["--out", &folder.path().to_string_lossy()]].concat(),
    )?;
    let files = fs::read_dir(&folder)?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    Ok((folder, files))
}
