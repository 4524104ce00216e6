use super::{assert_has, assert_lacks, create, diff};

#[test]
fn a_name_is_quoted_only_if_its_author_chose_its_case_or_it_is_reserved() {
    let sql = r#"CREATE TABLE Pets (Name text, "Age" int, "order" int, key int);"#;
    assert_has(
        &create("--dialect postgres --target mariadb", sql).succeeds(),
        &["TABLE pets", "name ", "Age ", "`order`", "`key`"],
    );
    assert_has(
        &create("--dialect postgres --target h2", sql).succeeds(),
        &["TABLE PETS", "\"Age\"", "\"ORDER\""],
    );
    assert_has(
        &create("--dialect mysql --target postgres", "CREATE TABLE Pets (`Age` int, user int);").succeeds(),
        &["TABLE pets", "age ", "\"user\""],
    );
}

#[test]
fn names_that_were_unique_only_per_table_do_not_collide() {
    let sql = "CREATE TABLE a (n int, KEY by_n (n), KEY only_a (n, n2), n2 int); CREATE TABLE b (n int, KEY by_n (n));";
    assert_has(
        &create("--dialect mysql --target postgres", sql).succeeds(),
        &["a_by_n ON a", "b_by_n ON b", " only_a ON a"],
    );
}

#[test]
fn an_index_is_renamed_when_another_table_takes_its_name_too() {
    let old = "CREATE TABLE a (n int, KEY by_n (n));";
    let plan = diff(
        "--dialect mysql --target postgres",
        old,
        &format!("{old} CREATE TABLE b (n int, KEY by_n (n));"),
    );
    assert_has(&plan, &["ALTER INDEX by_n RENAME TO a_by_n"]);
}

#[test]
fn a_long_name_is_shortened_with_a_hash_that_stays_the_same() {
    let sql = "CREATE TABLE t (a_column_whose_name_is_longer_than_thirty_1 int, a_column_whose_name_is_longer_than_thirty_2 int);";
    assert_has(
        &create("--dialect postgres --target oracle:11", sql).succeeds(),
        &["A_COLUMN_WHOSE_NAME_I_EB9C3B4E", "A_COLUMN_WHOSE_NAME_I_EA9C39BB"],
    );
}

#[test]
fn every_constraint_gets_its_authors_name_or_the_patterns() {
    let sql = "CREATE TABLE t (id int PRIMARY KEY, up int REFERENCES t, n int UNIQUE CHECK (n > 0), CONSTRAINT small CHECK (n < 9));";
    for dialect in ["postgres", "sqlite", "ansi"] {
        let plan = create(&format!("--dialect {dialect} --target derby"), sql).succeeds();
        assert_has(
            &plan,
            &[
                "CONSTRAINT PK_T ",
                "CONSTRAINT FK_T_UP ",
                "CONSTRAINT UQ_T_N ",
                "CONSTRAINT CK_T_N ",
                "CONSTRAINT SMALL ",
            ],
        );
    }
}

#[test]
fn a_schema_becomes_a_prefix_where_there_are_none() {
    let sql = "CREATE SCHEMA app; CREATE TABLE app.t (n int); CREATE VIEW v AS SELECT t.n FROM app.t;";
    let run = create("--dialect postgres --target sqlite", sql);
    assert_has(&run.stderr, &["schema app becomes a prefix"]);
    assert_has(&run.succeeds(), &["CREATE TABLE app_t", "SELECT t.n\nFROM app_t t"]);
    assert_has(
        &create("--dialect postgres --target h2", sql).succeeds(),
        &["CREATE SCHEMA APP", "CREATE TABLE APP.T"],
    );
}

#[test]
fn hints_are_followed_in_the_target() {
    let (old, new) =
        ("CREATE TABLE a (x int);", "CREATE TABLE b ( -- @renamed from=a\n  y int -- @renamed from=x\n);");
    for target in ["sqlite", "mariadb", "h2", "mssql"] {
        let plan = diff(&format!("--dialect postgres --target {target}"), old, new);
        assert_has(&plan, &["hazard rename-table", "hazard rename-column"]);
        assert_lacks(&plan, &["DROP"]);
    }
}
