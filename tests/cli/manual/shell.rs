//! The commands that the manual shows, run as they stand. A SQLite file takes the place of any server.

use super::{blocks, pages, stages};
use crate::sandbox::{Run, Sandbox};

/// The other programs that the manual names.
const STAND_INS: &str = r#"
    cargo() { if [ "$1" = run ]; then shift 3; ddlplan "$@"; fi; }
    pg_dump() { ddlplan create git:HEAD:schema.sql; }
    dot() { cat; }
    edit() { echo 'CREATE TABLE orders (id int);' >> "$1"; }
    EDITOR=edit
    export DEPOT_URL=sqlite:depot.db
"#;
const SERVERS: [(&str, &str); 2] =
    [("postgres://localhost/shop", "sqlite:shop.db"), ("postgres://localhost/postgres", "sqlite::memory:")];

/// Where each shell block of a page starts.
fn stages_of(page: &str) -> &'static [fn() -> Sandbox] {
    use stages::{checkout, deployed, edited, inspectable, models, warehouse};
    match page {
        "README.md" => &[checkout, Sandbox::new, edited, checkout, deployed, warehouse],
        "docs/commands.md" => &[edited, edited],
        "docs/online.md" | "docs/plugins.md" | "docs/review.md" => &[edited],
        "docs/targets.md" => &[checkout],
        "docs/databases.md" => &[inspectable],
        "docs/migrations.md" => &[Sandbox::new],
        "docs/java.md" | "docs/models.md" => &[models],
        "docs/warehouse.md" => &[warehouse],
        _ => &[],
    }
}

#[track_caller]
fn run(sandbox: &Sandbox, line: &str) -> Run {
    let line = SERVERS.iter().fold(line.to_owned(), |line, (server, file)| line.replace(server, file));
    assert!(!line.contains("://"), "no stand-in for the server in: {line}");
    // `apply` asks.
    let run = sandbox.shell(&format!("{STAND_INS}\necho y | {{ {line}\n}}"));
    let is_finding = run.status == Some(1) && (line.contains("--exit-code") || line.contains(" review"));
    assert!((run.status == Some(0) || is_finding) && !run.stderr.contains("error:"), "{line}\n{run:#?}");
    run
}

#[test]
fn each_command_runs() {
    // The first runs in `tests/live`, and the second runs these tests.
    for page in pages().iter().filter(|page| !["docs/jobs.md", "docs/testing.md"].contains(&page.as_str())) {
        let (blocks, stages) = (blocks(page, "sh"), stages_of(page));
        assert_eq!(blocks.len(), stages.len(), "each shell block of {page} needs a stage");
        for (block, stage) in blocks.iter().zip(stages) {
            let sandbox = stage();
            block.lines().for_each(|line| drop(run(&sandbox, line)));
        }
    }
}

#[test]
fn each_session_starts_in_an_empty_folder_and_prints_what_is_shown() {
    let sessions: Vec<_> = pages().iter().flat_map(|page| blocks(page, "console")).collect();
    assert!(!sessions.is_empty());
    for session in sessions {
        let sandbox = Sandbox::new();
        for exchange in format!("\n{session}").split("\n$ ").skip(1) {
            let (line, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
            assert_eq!(run(&sandbox, line).stdout.trim_end(), shown.trim_end(), "{line}");
        }
    }
}
