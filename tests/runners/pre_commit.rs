//! The hooks in `.pre-commit-hooks.yaml`, run by the real `pre-commit` from a real `git commit`.

use std::path::Path;

use crate::database::required;
use crate::sandbox::{CATS, DOGS, EELS, Run, Sandbox};

pub const PROGRAMS: &str = "PRE_COMMIT_BIN";

pub const TESTS: [(&str, fn()); 2] = [
    ("review_blocks_a_drop_in_a_linked_working_tree", review_blocks_a_drop_in_a_linked_working_tree),
    ("a_migration_must_be_committed_with_its_schema", a_migration_must_be_committed_with_its_schema),
];

/// Creates a repository `main` with a project in `db` and `hook` installed, and a linked working tree `linked`.
fn repository_with(hook: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("hooks/.pre-commit-hooks.yaml", include_str!("../../.pre-commit-hooks.yaml"));
    // `language: system` runs the binary under test. The published `language: rust` would build another.
    let config = format!(
        "repos:\n- repo: {}\n  rev: v1\n  hooks:\n  - {{id: {hook}, language: system, args: [-C, db]}}\n",
        sandbox.path("hooks").display()
    );
    sandbox.write("main/.pre-commit-config.yaml", &config);
    sandbox.write("main/db/ddlplan.toml", "dialect = \"postgres\"\n");
    sandbox.write("main/db/schema.sql", &[CATS, DOGS].concat());
    let script = "cd hooks; git init -q; git add -A; git commit -qm hooks; git tag v1
        cd ../main; git init -q; ddlplan -C db migration new first; pre-commit install
        git add -A; git commit -qm first; git worktree add -q ../linked";
    shell(&sandbox, script).succeeds();
    sandbox
}

fn shell(sandbox: &Sandbox, script: &str) -> Run {
    let programs = required(PROGRAMS).unwrap();
    let modules = Path::new(&programs).join("..");
    sandbox.shell(&format!(
        "set -e; export PATH='{programs}':\"$PATH\" PYTHONPATH='{}' PRE_COMMIT_HOME=\"$PWD/cache\"\n{script}",
        modules.display()
    ))
}

#[track_caller]
fn expect_stopped(run: Run, reason: &str) {
    assert!(run.status == Some(1) && run.stderr.contains(reason), "{run:#?}");
}

fn review_blocks_a_drop_in_a_linked_working_tree() {
    let sandbox = repository_with("ddlplan-review");
    sandbox.write("linked/db/schema.sql", CATS);
    for commit in ["git commit -am drop", "git commit -m drop db", "git add db; git commit -m drop"] {
        expect_stopped(shell(&sandbox, &format!("cd linked; {commit}")), "every row of dogs");
    }
    // The drop is staged, but it is not part of this commit.
    shell(&sandbox, "cd linked; touch notes; git add notes; git commit -m notes notes").succeeds();
}

fn a_migration_must_be_committed_with_its_schema() {
    let sandbox = repository_with("ddlplan-migration-check");
    sandbox.write("linked/db/schema.sql", &[CATS, DOGS, EELS].concat());
    sandbox.run("-C linked/db migration new eels").succeeds();
    for commit in ["git commit -am eels", "git add db; git commit -m eels db/schema.sql"] {
        expect_stopped(shell(&sandbox, &format!("cd linked; {commit}")), "do not add up");
    }
    shell(&sandbox, "cd linked; git commit -m eels").succeeds();
}
