//! Dumps that are mostly rows.

use ddlplan::{Dialect, DiffOptions, Schema, SqlFile};
use ddlplan_core::DialectExt;

use crate::sandbox::{BROKEN, CATS, DOGS, Sandbox};

/// Enough of `row` to pass a few windows, of a size that makes them end in different places.
fn many(row: &[u8]) -> Vec<u8> {
    let row = row.split(|byte| *byte == b'~').collect::<Vec<_>>().join(&[b'x'; 1009][..]);
    row.repeat(2500)
}

#[track_caller]
fn reads_the_same_without_rows(dialect: &str, parts: &[&[u8]]) {
    let dialect: Dialect = dialect.parse().unwrap();
    let read = |bytes: &[u8]| Schema::read(&dialect, &[SqlFile::new("dump.sql", bytes)]);
    let sifted = |bytes: &[u8]| ddlplan_read::without_rows(bytes, dialect.engine(), None).unwrap();
    let sql = |bytes: &[u8]| read(bytes).unwrap().to_sql(&DiffOptions::default()).unwrap();

    let dump = parts.concat();
    let rest = sifted(&dump);
    // The rows at the ends of a run may stay.
    assert!(rest.len() < 3000, "{} bytes are left", rest.len());
    assert_eq!(sql(&rest), sql(&dump));

    let broken = [&dump[..], b"  CREATE TABLE eels (,);\n"].concat();
    assert_eq!(read(&sifted(&broken)).unwrap_err().to_string(), read(&broken).unwrap_err().to_string());
}

#[test]
fn postgres_rows_are_left_out_and_bodies_are_not() {
    reads_the_same_without_rows(
        "postgres",
        &[
            b"\xEF\xBB\xBFCREATE TABLE cats (name text);\r\nCOPY cats FROM stdin;\r\n",
            &many(b"it's \xFF~\r\n"),
            b"\\.\r\nCREATE FUNCTION f() RETURNS void LANGUAGE sql AS $$\nINSERT INTO cats VALUES ('a');\n$$;\n",
            b"SET standard_conforming_strings = off;\n",
            &many(b"INSERT INTO cats VALUES ('~\\');\nDROP TABLE cats;\n');\n\n"),
            b"INSERT INTO cats VALUES ('b'); CREATE TABLE dogs (id int);\n",
        ],
    );
}

#[test]
fn mysql_rows_are_left_out_and_triggers_are_not() {
    reads_the_same_without_rows(
        "mysql",
        &[
            b"CREATE TABLE cats (name text);\nCREATE TABLE log (id int);\n",
            &many(b"INSERT INTO `cats` VALUES ('\xFF\\';~'),\n('b');\n"),
            b"DELIMITER ;;\nCREATE TRIGGER t AFTER INSERT ON cats FOR EACH ROW BEGIN\n",
            b"INSERT INTO log VALUES (1);\nINSERT INTO log VALUES (2);\nEND ;;\nDELIMITER ;\n",
            &many(b"REPLACE INTO cats VALUES ('~');\n"),
        ],
    );
}

#[test]
fn a_row_of_sqlites_catalog_is_kept() {
    reads_the_same_without_rows(
        "sqlite",
        &[
            b"CREATE TABLE cats (name text);\n",
            &many(b"INSERT INTO cats VALUES('~\\');\n"),
            b"PRAGMA writable_schema=ON;\nINSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)\
              VALUES('table','f','f',0,'CREATE VIRTUAL TABLE f USING fts5(a)');\n",
        ],
    );
}

#[test]
fn sql_servers_rows_are_left_out_however_they_are_batched() {
    reads_the_same_without_rows(
        "mssql",
        &[
            b"CREATE TABLE cats (name text)\r\nGO\r\nSET IDENTITY_INSERT cats ON\r\n",
            &many(b"INSERT [dbo].[cats] ([name]) VALUES (N'a\r\nGO\r\n~')\r\n"),
            b"GO\r\nCREATE PROCEDURE p AS\r\nINSERT cats VALUES ('a')\r\nINSERT cats VALUES ('b')\r\nGO\r\n",
            &many(b"INSERT INTO cats VALUES ('~'), ('b');\r\nGO\r\n\r\n"),
        ],
    );
}

#[test]
fn oracles_rows_are_left_out_and_programs_are_not() {
    reads_the_same_without_rows(
        "oracle",
        &[
            b"CREATE TABLE cats (name clob);\nREM INSERTING into cats\nSET DEFINE OFF;\n",
            &many(b"Insert into cats (name) values (q'[it's; ~]');\n"),
            b"CREATE PROCEDURE p AS BEGIN\nINSERT INTO cats VALUES ('a');\nINSERT INTO cats VALUES ('b');\nEND;\n/\n",
            &many(b"INSERT INTO cats VALUES ('~')\n/\n"),
            b"COMMIT;\n",
        ],
    );
}

#[test]
fn a_dump_may_be_in_utf16_or_have_backslashes_in_its_characters() {
    let mysql: Dialect = "mysql".parse().unwrap();
    let rows = many(b"INSERT INTO cats VALUES ('~\x95\x5C');\n");
    let dump = [CATS.as_bytes(), &rows, DOGS.as_bytes()].concat();
    let japanese = ddlplan_read::without_rows(&dump[..], mysql.engine(), "shift_jis".parse().ok()).unwrap();

    let text = String::from_utf8_lossy(&dump).replace('\\', "");
    let utf16: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(ddlplan_read::without_rows(&utf16[..], mysql.engine(), None).unwrap(), japanese);
    assert!(japanese.len() < 100 && japanese.ends_with(DOGS.as_bytes()));
}

#[test]
fn the_files_of_a_folder_add_up_to_a_large_dump() {
    let sandbox = Sandbox::new();
    let rows = format!("COPY cats FROM stdin;\n{}\\.\n", format!("{}\n", "1".repeat(9999)).repeat(900));
    sandbox.write("dump/1.sql", &format!("-- PostgreSQL database dump\n{CATS}"));
    sandbox.write("dump/2.sql", &rows);
    // Rows that are left out are not looked at, so the zero shows that these were.
    sandbox.write("dump/3.sql", &format!("{}{DOGS}", rows.replace("1\n\\.", "\0\n\\.")));
    sandbox.run("create dump").changes_tables(&["+cats", "+dogs"]);
    sandbox.run("init dump").succeeds();
    sandbox.run("migration new start").succeeds();
}

#[test]
fn a_large_dump_keeps_its_line_numbers_and_is_recorded_whole() {
    let sandbox = Sandbox::project();
    let rows = format!("COPY dogs FROM stdin;\n{}", format!("{}\n", "1".repeat(9999)).repeat(2000));
    sandbox.run_with_stdin("create -", &format!("{DOGS}{rows}\\.\n{BROKEN}")).fails_with(&["<stdin>:2005:"]);
    sandbox.run_with_stdin("create -", &format!("{DOGS}{rows}")).fails_with(&["<stdin>:2:1", "never end"]);

    let dump = format!("{DOGS}{rows}\\.\n{CATS}");
    sandbox.record("1", &[&dump]);
    sandbox.run("create schema.sql").changes_tables(&["+cats", "+dogs"]);
    assert!(sandbox.read("versions/1/schema.sql") == dump);
}
