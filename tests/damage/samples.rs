//! Reads the fixtures as sample input.

use std::fs;
use std::path::Path;

/// Each dialect, with the folders of fixtures that it reads.
pub const DIALECTS: [(&str, &[&str]); 14] = [
    ("ansi", &["standard"]),
    ("db2", &["standard", "db2"]),
    ("derby", &["standard", "derby"]),
    ("h2", &["standard", "h2"]),
    ("hive", &["hive"]),
    ("hsqldb", &["standard", "hsqldb"]),
    ("mariadb", &["mysql"]),
    ("mssql", &["standard", "mssql"]),
    ("mysql", &["mysql"]),
    ("nuodb", &["standard", "nuodb"]),
    ("oracle", &["standard", "oracle"]),
    ("postgres", &["postgres"]),
    ("spark", &["spark", "hive"]),
    ("sqlite", &["sqlite"]),
];

/// Returns the new schema of every case in a folder of fixtures. The folder need not exist.
pub fn scripts(folder: &str) -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(folder);
    let entries = fs::read_dir(folder).into_iter().flatten();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let text: String = paths.iter().map(|path| fs::read_to_string(path).unwrap() + "\n").collect();
    let script = |case: &str| {
        case.lines()
            .filter_map(|line| line.strip_prefix("+ ").or(line.strip_prefix("  ")))
            .collect::<Vec<_>>()
            .join("\n")
    };
    text.split("case: ").map(script).filter(|script| !script.is_empty()).collect()
}
