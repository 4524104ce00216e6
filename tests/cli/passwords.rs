//! No output shows a password, wherever a connection string is put and however it is written.

use crate::sandbox::{CATS, Run, Sandbox};

/// No string here is a URL that ddlplan would connect to.
const STRINGS: [&str; 13] = [
    "host=127.0.0.1 password=SEKRET",
    "host=127.0.0.1 password = 'a SEKRET'",
    "ann:SEKRET@tcp(127.0.0.1:1)/shop",
    "ann:a SEKRET,SEKRET@127.0.0.1",
    "\"postgres://ann:SEKRET@127.0.0.1:1/shop\"",
    " postgres://ann:a SEKRET@127.0.0.1:1/shop",
    "postgres:/ann:SEKRET@127.0.0.1:1/shop",
    "DATABASE_URL=mysql://ann:SEKRET@127.0.0.1:1/shop",
    "Server=127.0.0.1,1;User Id=ann;Password=a SEKRET,SEKRET;",
    "Driver={ODBC Driver 18};PWD={a;SEKRET}",
    "sqlserver://127.0.0.1;user=ann;password=SEKRET",
    "jdbc:oracle:thin:ann/SEKRET@127.0.0.1:1:shop",
    "ann/SEKRET@127.0.0.1:1/shop",
];

#[track_caller]
fn expect_hidden(run: &Run, context: &str) {
    let output = [&*run.stdout, &run.stderr].concat().to_uppercase();
    assert!(run.status == Some(2) && !output.contains("SEKRET"), "{context}: {run:#?}");
    assert!(!run.stderr.contains("required arguments"), "the string was never looked at: {context}");
}

#[test]
fn in_an_argument() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    sandbox.record("1", &[CATS]);
    sandbox.commit();
    for command in [
        "{}",
        "diff {} schema.sql",
        "diff schema.sql schema.sql {}",
        "diff schema.sql schema.sql --format={}",
        "diff git:{} schema.sql",
        "diff @{} schema.sql",
        "create schema.sql --target {}",
        "create schema.sql --dialect {}",
        "create schema.sql --encoding {}",
        "create schema.sql -C {}",
        "review {}",
        "review --base {}",
        "review --allow {}",
        "inspect {}",
        "apply schema.sql --to {}",
        "apply {} --to sqlite:shop.db",
        "migration up --to {}",
        "migration new {}",
        "migration check --target {}",
        "version record {}",
        "generate ddl {}",
    ] {
        for string in STRINGS {
            let mut program =
                sandbox.command(if command.contains("-C") { "--dialect postgres" } else { "-C ." });
            program.args(command.split(' ').map(|argument| argument.replace("{}", string)));
            expect_hidden(&Run::of(&mut program), &command.replace("{}", string));
        }
    }
}

#[test]
fn in_a_setting_or_a_variable() {
    let sandbox = Sandbox::new();
    for string in STRINGS {
        for setting in
            ["url", "schema", "dialect", "encoding", "[sources.shop]\ndialect = \"mysql\"\nurl-env"]
        {
            sandbox.write("ddlplan.toml", &format!("{setting} = {string:?}\n"));
            expect_hidden(&sandbox.run("version record 1"), &format!("{setting} = {string}"));
        }
        sandbox.write("ddlplan.toml", "dialect = \"postgres\"\n");
        expect_hidden(&Run::of(sandbox.command("migration status").env("DATABASE_URL", string)), string);
    }
}

#[test]
fn in_the_line_that_an_error_quotes() {
    let sandbox = Sandbox::project();
    let long = "SEKRET".repeat(20);
    sandbox
        .write("schema.sql", &format!("CREATE ROLE ann PASSWORD '{long}'; CREATE TABLE t (a int,, b int);"));
    let run = sandbox.run("create schema.sql");
    expect_hidden(&run, "a role");
    let line = |mark| run.stderr.lines().find(|line| line.contains(mark)).unwrap();
    assert_eq!(line("^").find('^'), line("CREATE ROLE").find(", b int"), "{run:#?}");
}

#[test]
fn a_connection_string_in_place_of_a_url_gets_its_remedy() {
    let sandbox = Sandbox::project();
    let run = Run::of(sandbox.command("create").arg(STRINGS[0]));
    run.fails_with(&["host=127.0.0.1 password=*** does not exist", "postgres://"]);
}

#[test]
fn verbose_logs_to_stderr_without_passwords() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", crate::sandbox::CATS);
    let (quiet, verbose) = (sandbox.run("create schema.sql"), sandbox.run("create schema.sql --verbose"));
    assert_eq!((&quiet.stdout, quiet.stderr.as_str()), (&verbose.stdout, ""));
    for logged in
        ["reading the settings in ddlplan.toml", "using the dialect postgres", "passed its self-check"]
    {
        assert!(verbose.stderr.contains(logged), "{}", verbose.stderr);
    }
    let refused = sandbox.run("--verbose inspect postgres://ann:hunter2@localhost/shop?sslmode=none");
    assert!(
        refused.stderr.contains("connecting to") && !refused.stderr.contains("hunter2"),
        "{}",
        refused.stderr
    );
}
