use std::fs;

use crate::sandbox::{BROKEN, CATS, DOGS, EELS, Sandbox};

fn listed_names(sandbox: &Sandbox) -> Vec<String> {
    let listing = sandbox.run("version list").succeeds();
    listing.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

#[test]
fn are_listed_with_their_dates_in_the_order_recorded() {
    let sandbox = Sandbox::project();
    assert_eq!(sandbox.run("version list").succeeds(), "");
    for name in ["1.9", "1.10", "0.hotfix"] {
        sandbox.record(name, &[CATS]);
    }
    sandbox.run("updateVersion 0.1").succeeds();
    assert_eq!(listed_names(&sandbox), ["1.9", "1.10", "0.hotfix", "0.1"]);

    let listing = sandbox.run("listAllVersions").succeeds();
    let shape = listing.lines().next().unwrap().replace(|c: char| c.is_ascii_digit(), "9");
    assert_eq!(shape, "9.9       9999-99-99 99:99:99 UTC");
}

#[test]
fn are_sources_that_outlast_edits_to_the_schema() {
    let sandbox = Sandbox::project();
    sandbox.record("1", &[CATS]);
    sandbox.record("2", &[CATS, DOGS]);
    sandbox.write("schema.sql", EELS);
    sandbox.run("diff @1 @2").changes_tables(&["+dogs"]);
    sandbox.run("diff @2 @1").changes_tables(&["-dogs"]);
    sandbox.run("diff @1 schema.sql").changes_tables(&["+eels", "-cats"]);
    sandbox.run("create @3").fails_with(&["no version 3", "1, 2"]);
}

#[test]
fn can_be_recorded_from_another_source() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    sandbox.commit();
    sandbox.write("schema.sql", DOGS);
    sandbox.run("version record old --from git:HEAD:schema.sql").succeeds();
    assert_eq!(sandbox.read("versions/old/schema.sql"), CATS);
}

#[test]
fn are_never_recorded_over() {
    let sandbox = Sandbox::project();
    sandbox.record("rc1", &[CATS]);
    sandbox.write("schema.sql", DOGS);
    sandbox.run("version record rc1").fails_with(&["already recorded"]);
    sandbox.run("version record RC1").fails_with(&["only in case"]);
    assert_eq!(sandbox.list("versions"), ["rc1"]);
    assert_eq!(sandbox.read("versions/rc1/schema.sql"), CATS);
}

#[test]
fn a_bad_name_or_schema_records_nothing() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    for name in ["..", "../up", "123456789012345678901"] {
        sandbox.run(&format!("version record {name}")).fails_with(&["cannot name a version"]);
    }
    sandbox.write("schema.sql", BROKEN);
    sandbox.run("version record 1").fails_with(&["schema.sql:2:"]);
    assert_eq!(sandbox.list(""), ["ddlplan.toml", "schema.sql"]);
}

#[test]
fn hand_edits_are_noticed_on_use_and_in_the_list() {
    let sandbox = Sandbox::new();
    sandbox.write("db/cats.sql", CATS);
    sandbox.write("db/more/dogs.sql", DOGS);
    sandbox.run("init db --dialect postgres").succeeds();
    for name in ["changed", "added", "removed", "first", "sound"] {
        sandbox.run(&format!("version record {name}")).succeeds();
    }
    sandbox.write("versions/changed/schema/cats.sql", EELS);
    sandbox.write("versions/added/schema/more/eels.sql", EELS);
    fs::remove_file(sandbox.path("versions/removed/schema/more/dogs.sql")).unwrap();
    fs::rename(sandbox.path("versions/first"), sandbox.path("versions/renamed")).unwrap();

    let listing = sandbox.run("version list");
    assert_eq!(listing.status, Some(1));
    for (name, edit) in [
        ("changed", "schema/cats.sql was changed"),
        ("added", "schema/more/eels.sql was added"),
        ("removed", "schema/more/dogs.sql was removed"),
        ("renamed", "its folder was renamed from first"),
    ] {
        sandbox.run(&format!("create @{name}")).fails_with(&[edit]);
        assert!(
            listing.stdout.lines().any(|line| line.starts_with(name) && line.ends_with(edit)),
            "{listing:#?}"
        );
    }
    sandbox.run("create @sound").changes_tables(&["+cats", "+dogs"]);
}

#[test]
fn line_ends_and_stray_files_are_no_edit() {
    let sandbox = Sandbox::project();
    sandbox.record("1", &[CATS, DOGS]);
    for file in ["versions/1/schema.sql", "versions/1/version.toml"] {
        sandbox.write(file, &sandbox.read(file).replace('\n', "\r\n"));
    }
    for stray in ["versions/README.md", "versions/1/.DS_Store", "versions/left_by_a_branch/.DS_Store"] {
        sandbox.write(stray, "");
    }
    assert_eq!(listed_names(&sandbox), ["1"]);
    sandbox.run("create @1").changes_tables(&["+cats", "+dogs"]);
}

#[test]
fn a_manifest_that_cannot_be_read_is_named() {
    let sandbox = Sandbox::project();
    sandbox.record("1", &[CATS]);
    let manifest = "versions/1/version.toml";
    sandbox.write(manifest, &sandbox.read(manifest).replace("format = 1", "format = 4"));
    sandbox.run("create @1").fails_with(&[manifest, "upgrade ddlplan"]);
    sandbox.write(manifest, "format = 1\n<<<<<<< HEAD\n");
    sandbox.run("version list").fails_with(&["version.toml:2:"]);
    fs::remove_file(sandbox.path(manifest)).unwrap();
    sandbox.run("version list").fails_with(&["no version.toml"]);
}

#[test]
fn two_branches_record_without_a_conflict() {
    let sandbox = Sandbox::project();
    sandbox.record("base", &[CATS]);
    sandbox.commit();
    sandbox.git("branch feature");
    sandbox.record("on-main", &[CATS]);
    sandbox.commit();
    sandbox.git("switch --quiet feature");
    sandbox.record("on-feature", &[CATS]);
    sandbox.commit();
    sandbox.git("merge --quiet --no-edit main");
    sandbox.record("merged", &[CATS]);

    let mut names = listed_names(&sandbox);
    names[1..3].sort();
    assert_eq!(names, ["base", "on-feature", "on-main", "merged"]);
}

#[test]
fn renames_are_followed_through_the_versions_between() {
    let sandbox = Sandbox::project();
    sandbox.record("1", &[CATS]);
    sandbox.record("2", &["CREATE TABLE dogs (id integer); -- @renamed from=cats\n"]);
    sandbox.record("3", &["CREATE TABLE eels (id integer); -- @renamed from=dogs\n"]);
    sandbox.record("4", &[EELS]);
    for (arguments, rename) in [
        ("diff @1 @4", "RENAME TO eels"),
        ("diff @1 schema.sql", "RENAME TO eels"),
        ("diff @4 @1", "RENAME TO cats"),
        ("diff @1 @4 --down", "RENAME TO cats"),
    ] {
        let plan = sandbox.run(arguments).succeeds();
        assert!(plan.contains(rename) && !plan.contains("DROP"), "{arguments}:\n{plan}");
    }
}
