//! `review` and its hook, in real git repositories.

use crate::sandbox::{CATS, DOGS, EELS, Run, Sandbox};

const ALLOW_DOGS: &str = "-- ddlplan: allow drop-table dogs\n";

fn committed(schema: &[&str]) -> Sandbox {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", &schema.concat());
    sandbox.commit();
    sandbox
}

#[track_caller]
fn changes(run: &Run) -> Vec<String> {
    let review = run.json();
    let changes = review["changes"].as_array().unwrap().iter();
    changes
        .map(|change| format!("{} {}", change["change"], change["object"]["name"]).replace('"', ""))
        .collect()
}

#[test]
fn the_hook_blocks_a_commit_until_its_hazard_is_accepted() {
    let sandbox = committed(&[CATS, DOGS]);
    assert_eq!(sandbox.run("init --hook").succeeds(), ".git/hooks/pre-commit\n");
    sandbox.write("schema.sql", CATS);
    let blocked = sandbox.try_git("commit --all --message=drop");
    assert!(blocked.status == Some(1) && blocked.stderr.contains("blocked drop-table"), "{blocked:#?}");
    assert_eq!(sandbox.try_git("rev-list --count HEAD").stdout, "1\n");

    sandbox.write("schema.sql", &[CATS, ALLOW_DOGS].concat());
    sandbox.git("commit --all --message=drop");
    assert_eq!(sandbox.try_git("rev-list --count HEAD").stdout, "2\n");
}

#[test]
fn the_hook_serves_a_first_commit_a_subfolder_and_a_linked_working_tree() {
    let sandbox = Sandbox::new();
    sandbox.git("init --quiet --initial-branch=main");
    sandbox.git("config core.hooksPath .hooks");
    sandbox.write("it's/schema.sql", DOGS);
    assert_eq!(
        sandbox.run("-C it's init --hook --dialect postgres").succeeds(),
        "ddlplan.toml\n../.hooks/pre-commit\n"
    );
    sandbox.git("add --all");
    let first = sandbox.try_git("commit --message=first");
    assert!(first.status == Some(0) && first.stderr.contains("table dogs: added"), "{first:#?}");

    sandbox.git("worktree add --quiet linked");
    sandbox.write("linked/it's/schema.sql", CATS);
    let blocked = sandbox.try_git("-C linked commit --message=drop it's/schema.sql");
    assert!(blocked.status == Some(1) && blocked.stderr.contains("every row of dogs"), "{blocked:#?}");
}

#[test]
fn another_hook_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.git("init --quiet");
    sandbox.write(".git/hooks/pre-commit", "#!/bin/sh\nmake lint\n");
    sandbox.run("init --hook --dialect postgres").fails_with(&["pre-commit", "ddlplan review --staged"]);
    assert_eq!(sandbox.read(".git/hooks/pre-commit"), "#!/bin/sh\nmake lint\n");
    assert_eq!(sandbox.list(""), [".git"]);

    let sandbox = committed(&[CATS]);
    sandbox.run("init --hook").succeeds();
    assert_eq!(sandbox.run("init --hook").succeeds(), "");
}

#[test]
fn a_partly_staged_file_is_judged_by_what_is_staged() {
    let sandbox = committed(&[CATS, DOGS]);
    sandbox.write("schema.sql", &[CATS, DOGS, EELS].concat());
    sandbox.git("add schema.sql");
    sandbox.write("schema.sql", &[CATS, EELS].concat());
    let staged = sandbox.run("review --staged --format json");
    assert_eq!((staged.status, changes(&staged)), (Some(0), vec!["added eels".to_owned()]));
    assert_eq!(changes(&sandbox.run("review --format json")), ["dropped dogs", "added eels"]);

    // Neither a comment nor a level counts until it is staged.
    sandbox.git("add schema.sql");
    sandbox.write("schema.sql", &[CATS, EELS, ALLOW_DOGS].concat());
    sandbox.write("ddlplan.toml", "dialect = \"postgres\"\n[hazards]\ndrop-table = \"warn\"\n");
    sandbox.run("review --staged").blocks();
    sandbox.git("add ddlplan.toml");
    sandbox.run("review --staged").succeeds();
}

#[test]
fn before_the_first_commit_everything_is_new() {
    let sandbox = Sandbox::project();
    sandbox.git("init --quiet");
    sandbox.write("schema.sql", CATS);
    assert_eq!(changes(&sandbox.run("review --format json")), ["added cats"]);
    assert_eq!(sandbox.run("review --staged").succeeds(), "");
}

#[test]
fn a_branch_is_compared_with_where_it_left_its_base() {
    let sandbox = committed(&[CATS, DOGS]);
    sandbox.git("branch topic");
    sandbox.write("schema.sql", &[CATS, DOGS, EELS].concat());
    sandbox.commit();
    sandbox.git("switch --quiet topic");
    sandbox.write("schema.sql", CATS);
    sandbox.commit();
    let review = sandbox.run("review --base main --format json");
    assert_eq!((review.status, changes(&review)), (Some(1), vec!["dropped dogs".to_owned()]));
    sandbox.run("review --base nowhere").fails_with(&["nowhere", "no such commit"]);
    sandbox.run("review --base=--output=x").fails_with(&["no such commit"]);
}

#[test]
fn a_schema_that_moves_or_is_deleted_is_still_compared() {
    let sandbox = committed(&[CATS, DOGS]);
    sandbox.git("rm --quiet schema.sql");
    assert_eq!(changes(&sandbox.run("review --staged --format json")), ["dropped cats", "dropped dogs"]);
    sandbox.write("ddlplan.toml", "dialect = \"postgres\"\nschema = \"db\"\n");
    sandbox.write("db/cats.sql", CATS);
    assert_eq!(changes(&sandbox.run("review --format json")), ["dropped dogs"]);
}

#[test]
fn only_a_migration_that_comes_with_the_change_can_accept_its_hazard() {
    for dialect in ["postgres", "mariadb", "sqlite"] {
        let sandbox = Sandbox::new();
        sandbox.write("ddlplan.toml", &format!("dialect = \"{dialect}\""));
        let migrate = |name: &str, columns: &str| {
            sandbox.write("schema.sql", &format!("CREATE TABLE cats ({columns});"));
            sandbox.run(&format!("migration new {name}")).succeeds();
        };
        migrate("cats", "id int, fax varchar(9) UNIQUE, pager text");
        sandbox.commit();
        migrate("no_fax", "id int, pager text");
        sandbox.run("review").blocks();
        let path = "migrations/0002_no_fax.up.sql";
        sandbox.write(
            path,
            &sandbox
                .read(path)
                .replace("-- hazard drop-column", "-- ddlplan: allow drop-column\n-- hazard drop-column"),
        );
        assert!(sandbox.run("review").succeeds().contains(&format!("by  {path}:")));

        sandbox.commit();
        migrate("no_pager", "id int");
        sandbox.run("review").blocks();
    }
}

#[test]
fn no_project_is_needed_but_a_repository_is() {
    let sandbox = Sandbox::new();
    sandbox.write("pets.sql", CATS);
    sandbox.run("review pets.sql --dialect postgres").fails_with(&["not a git repository", "review FROM TO"]);
    sandbox.commit();
    sandbox.write("pets.sql", &[CATS, DOGS].concat());
    assert_eq!(changes(&sandbox.run("review pets.sql --dialect postgres --format json")), ["added dogs"]);
    sandbox.run("review pets.sql pets.sql --staged --dialect postgres").fails_with(&["--staged"]);
}
