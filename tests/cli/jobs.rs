//! What `recon` and `merge` refuse, and whom they tell.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::thread;

use crate::sandbox::{CATS, DOGS, Sandbox};

fn project(more: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let sources =
        ["east", "west"].map(|name| format!("[sources.{name}]\ndialect = 'sqlite'\nschema = '{name}.sql'\n"));
    sandbox.write("ddlplan.toml", &(sources.concat() + more));
    sandbox.write("east.sql", &[CATS, DOGS].concat());
    sandbox.write("west.sql", "CREATE TABLE cats (id integer PRIMARY KEY);");
    sandbox.run("updateVersion 1").succeeds();
    sandbox
}

#[test]
fn a_doubtful_range_or_table_is_refused_before_anything_is_done() {
    let sandbox = project("");
    for (arguments, complaint) in [
        ("2025-01-01 2025-01-11", "longer than 10 days"),
        ("dogs 2025-01-02 2025-01-01", "is reversed"),
        ("01/02/2025", "ambiguous date"),
        ("dogs 2025-1-2", "ambiguous date"),
        ("2025-02-30", "not a valid date"),
        ("eels", "tracks east_cats, east_dogs, west_cats"),
        ("cats", "one of east_cats, west_cats"),
        ("2025-01-01 2025-01-02 2025-01-03", "three days"),
    ] {
        for command in ["recon source", "recon check", "recon status", "merge run", "merge status"] {
            sandbox.run(&format!("{command} {arguments}")).fails_with(&[complaint]);
        }
    }
    sandbox.run("merge run 2999-01-01").fails_with(&["has not begun"]);
    assert!(!sandbox.path("warehouse.db").exists());
    sandbox.run("merge run west.cats 2025-01-01 2025-01-10").succeeds();
}

#[test]
fn failures_are_mailed_to_the_operations_group() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let sandbox = project(&format!(
        "[warehouse.mail]\nfrom = 'jobs@example.invalid'\nto = ['ops@example.invalid']\nurl = 'smtp://{address}'"
    ));
    let server = thread::spawn(move || receive_one_mail(&listener));
    sandbox.run("merge run west_cats").succeeds();
    assert_eq!(sandbox.run("merge run").status, Some(2));
    let mail = server.join().unwrap().replace("=\n", "");
    for text in [
        "RCPT TO:<ops@example.invalid>",
        "Subject: ddlplan merge run failed for 2 tables",
        "east_dogs",
        "has no key",
    ] {
        assert!(mail.contains(text), "{mail}");
    }
    assert!(!mail.contains("west_cats"), "{mail}");
    assert!(sandbox.run("merge run").stderr.contains("the mail could not be sent"));
}

/// Returns all that the client has said.
fn receive_one_mail(listener: &TcpListener) -> String {
    let (mut stream, _) = listener.accept().unwrap();
    stream.write_all(b"220 ready\r\n").unwrap();
    let (mut heard, mut is_in_message) = (String::new(), false);
    for line in BufReader::new(stream.try_clone().unwrap()).lines().map_while(Result::ok) {
        is_in_message &= line != ".";
        if !is_in_message {
            is_in_message = line == "DATA";
            stream.write_all(if is_in_message { b"354 go\r\n" } else { b"250 ok\r\n" }).unwrap();
        }
        heard += &(line + "\n");
    }
    heard
}
