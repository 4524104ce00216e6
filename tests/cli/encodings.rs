//! Files as people save them.

use crate::sandbox::{Run, Sandbox};

const SCHEMA: &str = "-- Données\nCREATE TABLE \"crème\" (\n  имя text DEFAULT '表',\n  id integer\n);\n";
/// `кот` in Windows-1251.
const CAT: &[u8] = b"CREATE TABLE cats (\n  name text DEFAULT '\xEA\xEE\xF2'\n);\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_to_save_a_file_gives_the_same_plan() {
    let sandbox = Sandbox::project();
    sandbox.write("clean.sql", SCHEMA);
    let clean = sandbox.run("create clean.sql").succeeds();
    let marked = format!("\u{feff}{SCHEMA}");
    for saved in [
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(SCHEMA, u16::to_le_bytes),
        utf16(SCHEMA, u16::to_be_bytes),
        marked.into(),
        SCHEMA.replace('\n', "\r\n").into(),
        SCHEMA.replace('\n', "\r").into(),
        SCHEMA.replace(' ', "\t").into(),
        SCHEMA.replace(' ', "\u{a0}").into(),
        SCHEMA.replace("CREATE TABLE", "create Table").into(),
        SCHEMA.replace(";\n", "").into(),
    ] {
        sandbox.write_bytes("my schema/A TABLE.SQL", &saved);
        let plan = Run::of(sandbox.command("--encoding koi8-r create").arg("my schema")).succeeds();
        assert_eq!(plan, clean, "{}", saved.escape_ascii());
    }
}

#[test]
fn a_code_page_is_refused_until_it_is_named() {
    let sandbox = Sandbox::project();
    sandbox.write_bytes("schema.sql", CAT);
    sandbox.run("create schema.sql").fails_with(&["schema.sql:2:22", "--encoding"]);
    sandbox.run("create schema.sql --encoding shift_jis").fails_with(&["schema.sql:2:", "--encoding"]);
    sandbox.run("create schema.sql --encoding klingon").fails_with(&["unknown encoding"]);
    assert!(sandbox.run("create schema.sql --encoding cp1251").succeeds().contains("'кот'"));
}

#[test]
fn a_dos_code_page_is_refused_until_it_is_named() {
    let sandbox = Sandbox::project();
    sandbox.write_bytes("schema.sql", b"CREATE TABLE t (a text DEFAULT 'N\xE9MERO');\n");
    sandbox.run("create schema.sql").fails_with(&["schema.sql:1:34", "--encoding"]);
    assert!(sandbox.run("create schema.sql --encoding cp850").succeeds().contains("'NÚMERO'"));
}

#[test]
fn a_guess_is_made_only_in_a_value_and_never_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.write_bytes("1_a.up.sql", b"-- caf\xE9\nCREATE TABLE t (a text DEFAULT 'caf\xE9');\n");
    let run = sandbox.run("create 1_a.up.sql --dialect sqlite");
    assert!(run.stderr.contains("1_a.up.sql:2:36") && run.stderr.contains("--encoding"), "{run:#?}");
    assert!(run.succeeds().contains("'café'"));
    assert_eq!(sandbox.run("create 1_a.up.sql --dialect sqlite --encoding cp1252").stderr, "");

    sandbox.write_bytes("name.sql", b"CREATE TABLE caf\xE9 (a text);\n");
    sandbox.run("create name.sql --dialect sqlite").fails_with(&["name.sql:1:17", "--encoding"]);
    sandbox.write_bytes("Cafe.java", b"class Caf\xE9 {}\n");
    sandbox.run("create Cafe.java").fails_with(&["Cafe.java:1:10", "--encoding"]);
    sandbox.write_bytes("migrations/1_a.up.sql", b"CREATE TABLE t (a text DEFAULT 'caf\xE9');\n");
    sandbox.run("migration up --to sqlite:a.db").fails_with(&["1_a.up.sql:1:", "--encoding"]);
}

#[test]
fn half_a_character_is_no_backslash() {
    let sandbox = Sandbox::new();
    sandbox.write_bytes("a.sql", b"CREATE TABLE t (id int) COMMENT '\x95\x5C';\n");
    sandbox.run("create a.sql --dialect mysql").fails_with(&["a.sql:1:", "--encoding"]);
    assert!(sandbox.run("create a.sql --dialect mysql --encoding cp932").succeeds().contains("'表'"));
}

#[test]
fn a_rename_hint_is_not_read_in_part() {
    let sandbox = Sandbox::project();
    sandbox.write_bytes("schema.sql", b"CREATE TABLE cream (id integer); -- @renamed from=cr\xE8me\n");
    sandbox.run("create schema.sql").fails_with(&["schema.sql:1:53", "--encoding"]);
}

#[test]
fn rows_at_the_start_of_a_batch_do_not_excuse_the_rest() {
    let sandbox = Sandbox::new();
    sandbox.write_bytes("schema.sql", &[b"INSERT dogs VALUES (1)\n", CAT].concat());
    sandbox.run("create schema.sql --dialect mssql").fails_with(&["schema.sql:3:22", "--encoding"]);
}

#[test]
fn a_version_keeps_its_bytes_and_outlives_the_setting() {
    let sandbox = Sandbox::new();
    sandbox.write_bytes("schema.sql", CAT);
    sandbox.run("init --dialect postgres --encoding cp1251").succeeds();
    sandbox.run("version record 1").succeeds();
    assert_eq!(std::fs::read(sandbox.path("versions/1/schema.sql")).unwrap(), CAT);

    sandbox.write("ddlplan.toml", &sandbox.read("ddlplan.toml").replace("1251", "1252"));
    assert!(sandbox.run("create @1").succeeds().contains("'кот'"));
    sandbox.record("2", &[SCHEMA]);
    assert!(sandbox.read("versions/2/version.toml").contains("format = 1"));
}

#[test]
fn the_settings_are_read_in_their_own_encoding() {
    let sandbox = Sandbox::new();
    sandbox.write_bytes("кот.sql", CAT);
    let settings = b"dialect = 'postgres'\nschema = '\xEA\xEE\xF2.sql'\n";
    sandbox.write_bytes("ddlplan.toml", settings);
    sandbox.run("diagram").fails_with(&["ddlplan.toml:2:11", "--encoding"]);
    sandbox.write_bytes("ddlplan.toml", &[settings, &b"encoding = 'windows-1251'\n"[..]].concat());
    assert!(sandbox.run("diagram").succeeds().contains("cats"));
}

#[test]
fn a_migration_in_a_code_page_runs_only_its_up_script() {
    let sandbox = Sandbox::new();
    let migration = [b"-- migrate:up\n", CAT, b"-- migrate:down\nDROP TABLE cats;\n"].concat();
    sandbox.write_bytes("migrations/1_cats.sql", &migration);
    sandbox.write("a.db", "");
    sandbox.run("migration up --to sqlite:a.db").fails_with(&["1_cats.sql:", "--encoding"]);
    sandbox.run("migration up --to sqlite:a.db --encoding cp1251").succeeds();
    assert!(sandbox.run("inspect sqlite:a.db").succeeds().contains("'кот'"));
}

#[test]
fn a_stray_byte_in_a_comment_does_not_let_the_way_down_in() {
    let sandbox = Sandbox::project();
    let migration =
        b"-- migrate:up\n-- \xEA\nCREATE TABLE cats (id integer);\n-- migrate:down\nDROP TABLE cats;\n";
    sandbox.write_bytes("migrations/1_cats.sql", migration);
    sandbox.run("create migrations").changes_tables(&["+cats"]);
}

#[test]
fn a_model_is_read_in_its_declared_encoding_or_refused() {
    let sandbox = Sandbox::new();
    let mapping = b"<mapping><class name='Cat'><map-to table='\xEA\xEE\xF2'/>\
        <field name='id' type='integer'><sql name='id'/></field></class></mapping>";
    sandbox.write_bytes("bare.xml", mapping);
    sandbox.write_bytes(
        "declared.xml",
        &[b"<?xml version='1.0' encoding='windows-1251'?>", &mapping[..]].concat(),
    );
    sandbox.run("create bare.xml").fails_with(&["bare.xml:1:43", "--encoding"]);
    assert!(sandbox.run("create bare.xml --encoding cp1251").succeeds().to_lowercase().contains("кот"));
    assert!(sandbox.run("create declared.xml --encoding cp1252").succeeds().to_lowercase().contains("кот"));

    sandbox.write_bytes("Cat.java", b"class Cat {\n  int \xEA\xEE\xF2;\n}\n");
    sandbox.run("create Cat.java").fails_with(&["Cat.java:2:7", "--encoding"]);
}
