use crate::sandbox::{BROKEN, CATS, DOGS, EELS, Run, Sandbox};

#[test]
fn reads_a_file_at_any_revision() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    sandbox.commit();
    sandbox.git("tag --annotate v1 --message=first");
    sandbox.write("schema.sql", DOGS);
    sandbox.commit();
    sandbox.write("schema.sql", EELS);
    sandbox.run("diff git:HEAD:schema.sql schema.sql").changes_tables(&["+eels", "-dogs"]);
    sandbox.run("diff git:v1:schema.sql git:main:./schema.sql").changes_tables(&["+dogs", "-cats"]);
    sandbox.run("create git:HEAD~1:schema.sql").changes_tables(&["+cats"]);
}

#[test]
fn reads_a_folder_by_the_rules_for_one_on_disk() {
    let sandbox = Sandbox::project();
    sandbox.write("db/cats.SQL", CATS);
    sandbox.write("db/größe und mehr/dogs.sql", DOGS);
    for ignored in ["db/cats.down.sql", "db/notes.txt", "db/.old/cats.sql", "db.sql", "db2/cats.sql"] {
        sandbox.write(ignored, BROKEN);
    }
    sandbox.commit();
    sandbox.run("create git:HEAD:db/").changes_tables(&["+cats", "+dogs"]);
    assert_eq!(sandbox.run("diff git:HEAD:db db").succeeds(), "");
    sandbox.run("create git:HEAD:db2").fails_with(&["git:HEAD:db2/cats.sql:2:"]);
}

#[test]
fn the_path_is_relative_to_the_working_folder() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    sandbox.write("app/schema.sql", DOGS);
    sandbox.commit();
    sandbox.run("-C app create git:HEAD:schema.sql").changes_tables(&["+dogs"]);
    sandbox.run("-C app create git:HEAD:../schema.sql").changes_tables(&["+cats"]);
    sandbox.run("-C app create git:HEAD:.").changes_tables(&["+dogs"]);
    sandbox.run("create git:HEAD:.").changes_tables(&["+cats", "+dogs"]);
    sandbox.run("create git:HEAD:../schema.sql").fails_with(&["outside repository"]);
}

#[test]
fn what_is_missing_is_named() {
    let sandbox = Sandbox::project();
    sandbox.write("schema.sql", CATS);
    sandbox.run("create git:HEAD:schema.sql").fails_with(&["not a git repository"]);
    sandbox.commit();
    sandbox.run("create git:v9:schema.sql").fails_with(&["no revision v9"]);
    sandbox.run("create git:HEAD:other.sql").fails_with(&["git:HEAD:other.sql", "no such file"]);
    sandbox.run("create git:HEAD:schema.sql/more").fails_with(&["no such file"]);
    for malformed in ["git:HEAD", "git:HEAD:", "git::schema.sql", "git:HEAD:/schema.sql"] {
        sandbox.run(&format!("create {malformed}")).fails_with(&["git:REV:PATH"]);
    }
    Run::of(sandbox.command("create git:HEAD:schema.sql").env("PATH", "")).fails_with(&["cannot run git"]);
}

#[test]
fn revisions_and_paths_stay_text() {
    let sandbox = Sandbox::project();
    sandbox.write("--help", CATS);
    sandbox.write("*.sql", DOGS);
    sandbox.write("a:b.sql", EELS);
    sandbox.commit();
    let files = sandbox.list("");
    sandbox.run("create git:HEAD:--help").changes_tables(&["+cats"]);
    sandbox.run("create git:HEAD:*.sql").changes_tables(&["+dogs"]);
    sandbox.run("create git:HEAD:a:b.sql").changes_tables(&["+eels"]);
    sandbox.run("create git:--output=written:a.sql").fails_with(&["no revision --output=written"]);
    sandbox.run("create git:HEAD:a:b.sql\nHEAD").fails_with(&["control character"]);
    assert_eq!(sandbox.list(""), files);
}

#[cfg(unix)]
#[test]
fn links_are_followed_within_the_revision() {
    let sandbox = Sandbox::project();
    sandbox.write("common/cats.sql", CATS);
    sandbox.write("db/dogs.sql", DOGS);
    sandbox.link("db/common", "../common");
    sandbox.link("schema.sql", "db/dogs.sql");
    sandbox.link("dangling.sql", "gone.sql");
    sandbox.commit();
    sandbox.run("create git:HEAD:db").changes_tables(&["+cats", "+dogs"]);
    sandbox.run("create git:HEAD:schema.sql").changes_tables(&["+dogs"]);
    sandbox.run("create git:HEAD:dangling.sql").fails_with(&["symbolic link"]);

    sandbox.link("common/again", "../db");
    sandbox.commit();
    sandbox.run("create git:HEAD:db").fails_with(&["db/common/again", "symbolic link"]);
}

#[test]
fn a_submodule_is_not_skipped() {
    let sandbox = Sandbox::project();
    sandbox.write("db/cats.sql", CATS);
    sandbox.commit();
    sandbox.git(&format!("update-index --add --cacheinfo 160000,{},db/vendor", "1".repeat(40)));
    sandbox.git("commit --quiet --message=vendor");
    sandbox.run("create git:HEAD:db").fails_with(&["db/vendor", "submodule"]);
}
