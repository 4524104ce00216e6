//! What a newcomer gets wrong, and is told.

use crate::sandbox::{CATS, Sandbox};

#[test]
fn a_version_or_a_revision_is_not_a_path() {
    let sandbox = Sandbox::project();
    sandbox.record("1.0", &[CATS]);
    sandbox.commit();
    sandbox.run("diff 1.0 schema.sql").fails_with(&["write @1.0"]);
    sandbox.run("diff HEAD:schema.sql schema.sql").fails_with(&["write git:HEAD:schema.sql"]);
    sandbox.run("review main").fails_with(&["git:main:schema.sql", "review --base main"]);
    sandbox.run("create 2.0").fails_with(&["2.0 does not exist", "a source is a file"]);
}

#[test]
fn each_missing_first_step_is_named() {
    let sandbox = Sandbox::new();
    sandbox.run("init schema.sql --dialect sqlite").fails_with(&["to start from nothing"]);
    sandbox.run("init --dialect sqlite").succeeds();
    sandbox.run("review").fails_with(&["git init"]);
    sandbox.git("init --quiet");
    sandbox.run("create git:HEAD:schema.sql").fails_with(&["make a first commit"]);
}

#[test]
fn a_path_is_not_a_database() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    sandbox.run("apply schema.sql --to sqlite:a.db --dialect sqlite --yes").succeeds();
    sandbox.run("create a.db").fails_with(&["write sqlite:a.db"]);
    sandbox.run("inspect a.db").fails_with(&["write sqlite:a.db"]);
    sandbox.run("apply sqlite:a.db --to schema.sql").fails_with(&["the order of the arguments"]);
}

#[test]
fn a_setting_can_be_added_at_the_end_of_a_new_project() {
    let sandbox = Sandbox::new();
    sandbox.run("init --dialect sqlite").succeeds();
    sandbox.write("ddlplan.toml", &(sandbox.read("ddlplan.toml") + "lock-timeout = 2\n"));
    std::fs::remove_file(sandbox.path("schema.sql")).unwrap();
    sandbox
        .run("migration check")
        .fails_with(&["schema.sql does not exist", "correct `schema` in ddlplan.toml"]);
}
