//! `--target`, and projects with several targets. The engine tests run such plans on real servers.

mod expressions;
mod names;
mod project;
mod refusals;
mod supporting_objects;
mod types;

use crate::sandbox::{Run, Sandbox};

/// `create` for `sql`. `arguments` name its dialect and its target.
fn create(arguments: &str, sql: &str) -> Run {
    let sandbox = Sandbox::new();
    sandbox.write("schema.sql", sql);
    sandbox.run(&format!("create schema.sql {arguments}"))
}

/// The plan from `old` to `new`.
fn diff(arguments: &str, old: &str, new: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("old.sql", old);
    sandbox.write("new.sql", new);
    sandbox.run(&format!("diff old.sql new.sql {arguments}")).succeeds()
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in:\n{text}");
    }
}

#[track_caller]
fn assert_lacks(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(!text.contains(part), "`{part}` is in:\n{text}");
    }
}
