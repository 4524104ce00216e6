use super::{assert_has, assert_lacks, create};

#[test]
fn what_loses_range_or_precision_warns_at_its_line() {
    let sql = "CREATE TABLE t (\n  a numeric(10,2),\n  b numeric(70,2),\n  c timestamptz,\n  d int[]\n);";
    let run = create("--dialect postgres --target mariadb", sql);
    assert_has(
        &run.stderr,
        &[
            "schema.sql:3:3: on mariadb, column t.b is DECIMAL(65,2): it keeps only 65 digits",
            "schema.sql:4:3: on mariadb, column t.c is DATETIME(6): its time zone is not kept",
            "schema.sql:5:3: on mariadb, column t.d is LONGTEXT: its values are kept as text",
        ],
    );
    assert_lacks(&run.stderr, &["t.a"]);
    assert_has(&run.succeeds(), &["a DECIMAL(10,2)"]);
}

#[test]
fn unsigned_types_widen() {
    let sql =
        "CREATE TABLE t (a tinyint unsigned, b int unsigned, c bigint unsigned, d tinyint(1) DEFAULT 1);";
    let run = create("--dialect mysql --target postgres", sql);
    assert_eq!(run.stderr, "");
    assert_has(&run.succeeds(), &["a smallint", "b bigint", "c numeric(20,0)", "d boolean DEFAULT TRUE"]);
}

#[test]
fn a_domain_becomes_its_base_type_with_its_rules() {
    let sql = "CREATE DOMAIN positive AS int NOT NULL DEFAULT 1 CHECK (VALUE > 0);
               CREATE DOMAIN percent AS positive CHECK (VALUE <= 100);
               CREATE TABLE t (share percent);";
    assert_has(
        &create("--dialect postgres --target sqlite", sql).succeeds(),
        &["share INT NOT NULL DEFAULT 1", "CHECK (share <= 100)", "CHECK (share > 0)"],
    );
}

#[test]
fn unbounded_text_in_a_key_gets_a_type_that_can_be_indexed() {
    let sql = "CREATE TABLE a (code text PRIMARY KEY, note text); CREATE INDEX by_note ON a (note);
               CREATE TABLE b (code text REFERENCES a);";
    let run = create("--dialect postgres --target mariadb", sql);
    assert_has(&run.stderr, &["column a.code is VARCHAR(255): it is in a key"]);
    let plan = run.succeeds();
    assert_eq!(plan.matches("code VARCHAR(255)").count(), 2, "{plan}");
    assert_has(&plan, &["note LONGTEXT", "(note(255))"]);
}

#[test]
fn a_foreign_key_gets_the_type_of_what_it_references() {
    let sql = "CREATE TABLE a (id INTEGER PRIMARY KEY); CREATE TABLE b (a_id INT REFERENCES a);";
    assert_has(
        &create("--dialect sqlite --target mariadb", sql).succeeds(),
        &["id BIGINT NOT NULL AUTO_INCREMENT", "a_id BIGINT"],
    );
}

#[test]
fn engines_of_one_family_keep_each_others_types() {
    let run =
        create("--dialect mysql --target mariadb", "CREATE TABLE t (a mediumint, b set('x','y'), c point);");
    assert_eq!(run.stderr, "");
    assert_has(&run.succeeds(), &["a mediumint", "b set('x','y')", "c point"]);
}

#[test]
fn a_unique_key_takes_many_nulls_wherever_it_can() {
    let sql = "CREATE TABLE t (a int); CREATE UNIQUE INDEX one_a ON t (a);";
    assert_has(&create("--dialect postgres --target mssql", sql).succeeds(), &["WHERE a IS NOT NULL"]);
    assert_has(
        &create("--dialect postgres --target derby", sql).succeeds(),
        &["CONSTRAINT ONE_A UNIQUE (A)"],
    );
    assert_has(
        &create("--dialect postgres --target db2", sql).stderr,
        &["treats nulls as equal when it compares keys"],
    );
}
