//! Files that are broken, and streams that fail.

use crate::sandbox::{CATS, Run, Sandbox};

const CONFLICT: &str = "<<<<<<< HEAD\n1\n=======\n2\n>>>>>>> topic\n";

#[test]
fn a_merge_conflict_is_refused_in_every_kind_of_file() {
    for (name, before, after) in [
        ("a.sql", "-- Cats\n", CATS),
        ("a.sql", "CREATE FUNCTION f() RETURNS int LANGUAGE sql AS $$ SELECT\n", "$$;"),
        ("a.sql", "INSERT INTO cats VALUES (\n", ");"),
        ("a.xml", "<mapping>\n", "</mapping>"),
        ("A.java", "class A {\n", "}"),
        ("ddlplan.toml", "format = 1\n", ""),
    ] {
        let sandbox = Sandbox::project();
        sandbox.write(name, &format!("{before}{CONFLICT}{after}"));
        sandbox.run(&format!("create {name}")).fails_with(&[&format!("{name}:2:1"), "merge conflict"]);
    }
}

#[test]
fn a_row_may_hold_the_markers_of_a_conflict() {
    let sql = format!("{CATS}INSERT INTO cats VALUES ('\n{CONFLICT}');");
    Sandbox::project().run_with_stdin("create -", &sql).changes_tables(&["+cats"]);
}

#[test]
fn what_is_truncated_or_past_a_limit_is_refused_at_its_line() {
    for (second_line, message) in [
        ("COPY cats FROM stdin;\n1\n2", "rows of this statement never end"),
        ("CREATE TABLE dogs (id integer,", "never closed"),
        ("COMMENT ON TABLE cats IS 'Our\n", "never closed"),
        ("\u{1f}\u{8}\0\0", "binary file"),
        (&format!("CREATE VIEW v AS SELECT {}", "(".repeat(1001)), "nested more than 1000"),
        (&format!("CREATE VIEW v AS SELECT {}true", "NOT ".repeat(10_001)), "nested more than 10000"),
        (&format!("CREATE VIEW v AS SELECT {}1", "1+".repeat(500_000)), "longer than 1000000 tokens"),
    ] {
        let run = Sandbox::project().run_with_stdin("create -", &format!("{CATS}{second_line}"));
        run.fails_with(&["<stdin>:2:", message, "help: "]);
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    for arguments in ["create schema.sql", "--help", "completions bash"] {
        let (_, writer) = std::io::pipe().unwrap();
        let run = Run::of(sandbox.command(arguments).stdout(writer));
        assert_eq!((run.status, &*run.stderr), (Some(0), ""));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    let full = || std::fs::OpenOptions::new().write(true).open("/dev/full").unwrap();
    Run::of(sandbox.command("create schema.sql").stdout(full())).fails_with(&["cannot write to stdout"]);
    Run::of(sandbox.command("create missing.sql").stderr(full())).fails_with(&[]);
}
