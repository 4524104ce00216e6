//! Two branches that each add migrations, merged by git itself.

use crate::sandbox::{CATS, DOGS, EELS, Sandbox};

/// The wanted schema is a folder, so that a branch can add to it without touching the other's lines.
fn repository(dialect: &str, format: &str, cats: &str) -> Sandbox {
    let sandbox = Sandbox::project_for(dialect, format);
    sandbox.write("ddlplan.toml", &(sandbox.read("ddlplan.toml") + "schema = \"schema\"\n"));
    sandbox.change("cats", "cats", cats);
    sandbox.git("branch side");
    sandbox
}

impl Sandbox {
    /// Commits `sql` as a file of the schema, with its migration.
    fn change(&self, migration: &str, file: &str, sql: &str) {
        self.write(&format!("schema/{file}.sql"), sql);
        self.run(&format!("migration new {migration}")).succeeds();
        self.commit();
    }

    /// Runs `work` on the branch `side` and merges that. git may find no conflict, except in the schema.
    fn merge_side(&self, work: impl FnOnce()) {
        self.git("switch --quiet side");
        work();
        self.git("switch --quiet main");
        self.write(".git/info/attributes", "schema/* merge=union\n");
        self.git("merge --quiet --no-edit side");
    }
}

#[test]
fn unrelated_migrations_merge_and_only_need_other_numbers() {
    for (format, ours, theirs) in [
        ("up-down", "0002_dogs.up.sql", "0002_eels.up.sql"),
        ("flyway", "V2__dogs.sql", "V2__eels.sql"),
        ("liquibase", "0002_dogs.sql", "0002_eels.sql"),
    ] {
        let sandbox = repository("postgres", format, CATS);
        sandbox.change("dogs", "dogs", DOGS);
        sandbox.merge_side(|| sandbox.change("eels", "eels", EELS));

        let remedy = format!("migration renumber migrations/{theirs}");
        sandbox.check().finds(&[&format!("{ours} and migrations/{theirs} have the same number"), &remedy]);
        sandbox.run("migration new more").fails_with(&["have the same number"]);
        sandbox.run(&remedy).succeeds();
        assert!(sandbox.path(&format!("migrations/{}", theirs.replace('2', "3"))).exists());
        assert_eq!(sandbox.check().succeeds(), "");
    }
}

#[test]
fn with_different_numbers_they_need_nothing() {
    let sandbox = repository("postgres", "up-down", CATS);
    sandbox.change("dogs", "dogs", DOGS);
    sandbox.merge_side(|| {
        sandbox.write("migrations/0007_seed.up.sql", "INSERT INTO cats VALUES (1);");
        sandbox.change("eels", "eels", EELS);
    });
    assert_eq!(sandbox.check().succeeds(), "");

    sandbox.change("foxes", "foxes", "CREATE TABLE foxes (id integer);");
    assert!(
        sandbox
            .read("migrations/.ddlplan/0009_foxes.toml")
            .contains(r#"follows = ["0002_dogs", "0008_eels"]"#)
    );
    sandbox.check().succeeds();
}

#[test]
fn both_branches_may_record_an_adopted_folder() {
    let sandbox = repository("postgres", "up-down", CATS);
    sandbox.remove("migrations/.ddlplan/0001_cats.toml");
    sandbox.commit();
    sandbox.git("branch --force side");
    sandbox.change("dogs", "dogs", DOGS);
    sandbox.merge_side(|| sandbox.change("eels", "eels", EELS));
    sandbox.run("migration renumber 0002_dogs").succeeds();
    sandbox.check().succeeds();
}

#[test]
fn renumbering_moves_the_rest_of_the_branch_and_keeps_checksums() {
    let sandbox = repository("postgres", "up-down", CATS);
    sandbox.change("dogs", "dogs", DOGS);
    sandbox.merge_side(|| {
        sandbox.change("eels", "eels", EELS);
        sandbox.change("by_id", "eels", &[EELS, "CREATE INDEX ON eels (id);"].concat());
    });
    sandbox.run("migration check --renew").finds(&["have the same number"]);
    sandbox.run("migration renumber 0003_by_id").fails_with(&["cannot be renumbered"]);
    sandbox.run("migration renumber 0002_foxes").fails_with(&["is not a migration in migrations"]);

    sandbox.write("migrations/0002_eels.down.sql", "");
    sandbox.run("migration renumber 0002_eels").succeeds();
    let records = ["0001_cats.toml", "0002_dogs.toml", "0003_eels.toml", "0004_by_id.toml"];
    assert_eq!(sandbox.list("migrations/.ddlplan"), records);
    let check = sandbox.check();
    assert_eq!(check.stdout.lines().count(), 2);
    check.finds(&["0003_eels.down.sql was edited"]);
}

#[test]
fn changes_to_different_columns_of_one_table_do_not_collide() {
    let cats = |columns| format!("CREATE TABLE cats (id integer, {columns});");
    let sandbox = repository("postgres", "up-down", CATS);
    sandbox.change("name", "cats", &cats("name text"));
    sandbox.merge_side(|| sandbox.change("age", "cats", &cats("age integer")));
    sandbox.write("schema/cats.sql", &cats("name text, age integer"));
    sandbox.run("migration renumber 0002_age").succeeds();
    sandbox.check().succeeds();
}

#[test]
fn migrations_that_cannot_both_run_collide() {
    let sandbox = repository("postgres", "up-down", "CREATE TABLE cats (id integer, name text);");
    sandbox.change("drop_name", "cats", CATS);
    sandbox.merge_side(|| sandbox.change("index_name", "index", "CREATE INDEX ON cats (name);"));
    sandbox.write("schema/index.sql", "CREATE INDEX ON cats (id);");

    let check = sandbox.check();
    let listed = check.stdout.lines().filter_map(|line| line.strip_prefix("    migrations/"));
    let listed: Vec<_> = listed.map(str::to_owned).collect();
    check.finds(&[
        "0002_index_name.up.sql collides with migrations/0002_drop_name.up.sql",
        "cannot run after",
    ]);

    listed.iter().for_each(|file| sandbox.remove(&format!("migrations/{file}")));
    sandbox.run("migration new index_id").succeeds();
    sandbox.check().succeeds();
}

#[test]
fn a_rebuild_that_would_lose_the_other_branchs_column_collides() {
    let sandbox = repository("sqlite", "up-down", CATS);
    sandbox.change("name", "cats", "CREATE TABLE cats (id integer, name text);");
    sandbox.merge_side(|| sandbox.change("required", "cats", "CREATE TABLE cats (id integer NOT NULL);"));
    sandbox.write("schema/cats.sql", "CREATE TABLE cats (id integer NOT NULL, name text);");

    // Neither new numbers, nor a migration that adds the column again, nor renewing would save its values.
    sandbox.run("migration renumber 0002_required").succeeds();
    sandbox.check().finds(&["0003_required.up.sql collides with", "which runs first: column cats.name"]);
    sandbox.run("migration new name_again").fails_with(&["collides with"]);
    sandbox.run("migration check --renew").finds(&["collides with"]);
}

#[test]
fn a_migration_written_by_hand_collides_too() {
    let sandbox = repository("sqlite", "up-down", CATS);
    sandbox.write("migrations/0002_name.up.sql", "ALTER TABLE cats ADD COLUMN name text;");
    sandbox.commit();
    sandbox.merge_side(|| sandbox.change("required", "cats", "CREATE TABLE cats (id integer NOT NULL);"));
    sandbox.check().finds(&["0002_required.up.sql collides with migrations/0002_name.up.sql"]);
}

#[test]
fn a_collision_that_adds_up_can_be_accepted() {
    let view = |value| format!("CREATE VIEW cats AS SELECT {value} AS lives;");
    let sandbox = repository("postgres", "up-down", &view(1));
    sandbox.change("seven", "cats", &view(7));
    sandbox.merge_side(|| sandbox.change("nine", "cats", &view(9)));
    sandbox.write("schema/cats.sql", &view(9));
    sandbox.run("migration renumber 0002_nine").succeeds();

    sandbox.check().finds(&["which runs first: view cats", "--renew"]);
    sandbox.run("migration check --renew").succeeds();
    sandbox.check().succeeds();
}
