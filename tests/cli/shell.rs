//! Colour, completions and man pages.

use crate::sandbox::{Run, Sandbox};

#[test]
fn errors_are_coloured_only_where_that_is_wanted() {
    let has_colour = |variables: &[&str]| {
        let sandbox = Sandbox::project();
        let run =
            Run::of(sandbox.command("create missing.sql").envs(variables.iter().map(|name| (name, "1"))));
        run.stderr.contains('\u{1b}')
    };
    assert!(!has_colour(&[]));
    assert!(has_colour(&["CLICOLOR_FORCE"]));
    assert!(!has_colour(&["CLICOLOR_FORCE", "NO_COLOR"]));
}

#[test]
fn completions_and_man_pages_know_the_options() {
    let sandbox = Sandbox::new();
    assert!(sandbox.run("completions zsh").succeeds().contains("--skip-drops"));
    sandbox.run("man-pages man").succeeds();
    assert!(sandbox.read("man/ddlplan-version-record.1").contains(r"\-\-from"));
}
