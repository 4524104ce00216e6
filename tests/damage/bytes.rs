//! Files that are spliced, truncated or given stray bytes either parse or get an error with a location. None panics.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::{env, fs};

use ddlplan::{Dialect, DiffOptions, Error, Schema, SqlFile};
use ddlplan_core::DialectExt;
use ddlplan_workspace::SchemaText;
use fastrand::Rng;

use crate::samples::{DIALECTS, scripts};

/// Space-separated byte sequences that are special to lexers, clients or decoders.
const SPECIALS: &[u8] = b"' \" ` [ ] ( ) , ; . \\ $$ $a$ $1 /* */ /*!50003 -- # // q' N' E' U&' x' 0x 1e :: @ - * () '' \"\" \
    \nGO\n \n/\n \nDELIMITER\t \n\\.\n --\t@renamed\tfrom= ${ $( \r \n \t \xFF \xE9 \xC2\xA0 \xC3\xA9 \xF0\x9F\x90\x88 \
    \xEF\xBB\xBF 99999999999999999999 4294967295 0 -1 \tBEGIN\t \tEND\t \tCASE\t \tNULL\t \tAS\t < > &amp; </";

fn setting(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().unwrap())
}

fn mutant(rng: &mut Rng, samples: &[String]) -> Vec<u8> {
    let specials: Vec<_> = SPECIALS.split(|byte| *byte == b' ').collect();
    let words = |rng: &mut Rng| -> Vec<&[u8]> {
        let sample = samples[rng.usize(..samples.len())].as_bytes();
        sample.chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()).collect()
    };
    let mut tokens = words(rng);
    for _ in 0..rng.usize(1..=3) {
        let start = rng.usize(..=tokens.len());
        let end = if rng.u8(..12) == 0 { tokens.len() } else { tokens.len().min(start + rng.usize(..4)) };
        let replacement = match rng.u8(..4) {
            0 => Vec::new(),
            1 => {
                let other = words(rng);
                other[rng.usize(..other.len())..].iter().copied().take(rng.usize(1..16)).collect()
            }
            _ => vec![specials[rng.usize(..specials.len())]],
        };
        tokens.splice(start..end, replacement);
    }
    tokens.concat()
}

/// Returns a line for each mutant of `samples` on which `read` panics or returns an error without a location.
fn faults(name: &str, samples: &[String], read: impl Fn(SqlFile) -> Result<Schema, Error>) -> Vec<String> {
    let mut rng = Rng::with_seed(setting("DDLPLAN_TEST_FUZZ_SEED", 1));
    let fault = |bytes: Vec<u8>| {
        let outcome = || read(SqlFile::new(name, bytes.clone())).map_err(|error| (error.to_string(), error));
        let what = match catch_unwind(AssertUnwindSafe(outcome)) {
            Err(_) => "a panic".to_owned(),
            Ok(Err((shown, error))) if error.diagnostic().location().is_none() => shown,
            Ok(_) => return None,
        };
        Some(format!("{name}: {what}: {}", bytes.escape_ascii()))
    };
    (0..setting("DDLPLAN_TEST_FUZZ_ROUNDS", 500))
        .map(|_| mutant(&mut rng, samples))
        .filter_map(fault)
        .collect()
}

#[test]
fn sql() {
    let of_dialect = |(name, folders): &(&str, &[&str])| {
        let dialect: Dialect = name.parse().unwrap();
        let samples: Vec<_> = folders.iter().flat_map(|folder| scripts(folder)).collect();
        faults(name, &samples, |file| {
            // Planning an invalid schema may return an error, but must not panic.
            let plan = |schema: &Schema| {
                drop(ddlplan::diff(&Schema::empty(&dialect), schema, &DiffOptions::default()))
            };
            Schema::read(&dialect, &[file]).inspect(plan)
        })
    };
    let faults: Vec<_> = DIALECTS.iter().flat_map(of_dialect).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn leaving_out_rows_changes_neither_schemas_nor_errors() {
    let mut rng = Rng::with_seed(setting("DDLPLAN_TEST_FUZZ_SEED", 1));
    let inserts = "INSERT INTO a VALUES (1, 'x;'),\n(2, 'y');\n\nINSERT INTO a VALUES (3, 'z');\n";
    let dialect_parts = [
        ("postgres", "COPY a FROM stdin;\n1\tx\n\\.\n"),
        ("mysql", ""),
        ("sqlite", ""),
        ("h2", ""),
        ("hive", "SET a=b;\n"),
        (
            "db2",
            "--#SET TERMINATOR @\nINSERT INTO a VALUES (1)@\nINSERT INTO a VALUES (2)@\n--#SET TERMINATOR ;\n",
        ),
        (
            "oracle",
            "CREATE PROCEDURE p AS BEGIN\nINSERT INTO a VALUES (1);\nINSERT INTO a VALUES (2);\nEND;\n/\n",
        ),
        (
            "mssql",
            "GO\nINSERT a VALUES (1)\nGO\nIF 1 = 1\nINSERT a VALUES (2)\nINSERT [a] (n) VALUES (3)\nGO\n\
             CREATE PROC p AS\nINSERT a VALUES (4)\nINSERT a VALUES (5)\nGO\nINSERT a VALUES (6)\nGO\n",
        ),
    ];
    for (name, rows) in dialect_parts {
        let dialect: Dialect = name.parse().unwrap();
        let dump =
            [format!("CREATE TABLE a (n int, t text);\n{inserts}{rows}CREATE TABLE b (n int);\n{inserts}")];
        let outcome = |bytes: &[u8]| match Schema::read(&dialect, &[SqlFile::new(name, bytes)]) {
            Ok(schema) => Ok(schema.to_sql(&DiffOptions::default()).ok()),
            Err(error) => Err(error.diagnostic().location().map(|place| (place.line(), place.column()))),
        };
        for _ in 0..setting("DDLPLAN_TEST_FUZZ_ROUNDS", 500) {
            let whole = mutant(&mut rng, &dump);
            // Invalid UTF-8 fails a batch that has more than inserts, but only if the row that contains it is kept.
            if name == "mssql" && str::from_utf8(&whole).is_err() {
                continue;
            }
            let rest = ddlplan_read::without_rows(&whole[..], dialect.engine(), None).unwrap();
            assert_eq!(outcome(&rest), outcome(&whole), "{name}: {}", whole.escape_ascii());
        }
    }
}

#[test]
fn java() {
    let entries = |folder: PathBuf| fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let models = entries(Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures/entities/java"));
    let mut paths: Vec<_> = models.filter(|path| path.is_dir()).flat_map(entries).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "java"));
    paths.sort();
    let samples: Vec<_> = paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let faults = faults("Model.java", &samples, read_model);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn castor() {
    let sample =
        |name| fs::read_to_string(format!("{}/fixtures/castor/{name}.xml", env!("CARGO_MANIFEST_DIR")));
    let samples = ["before", "after", "places"].map(|name| sample(name).unwrap());
    let faults = faults("mapping.xml", &samples, read_model);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

fn read_model(file: SqlFile) -> Result<Schema, Error> {
    SchemaText::single(file.name().to_owned(), file.bytes().to_vec()).parse(&"ansi".parse()?, &mut Vec::new())
}
