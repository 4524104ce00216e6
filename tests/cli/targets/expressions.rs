use super::{assert_has, create};

const TABLE: &str = "CREATE TABLE t (n int, m int, s varchar(20), flag boolean, d date);\n";

fn check(arguments: &str, condition: &str) -> crate::sandbox::Run {
    create(arguments, &format!("{TABLE}ALTER TABLE t ADD CONSTRAINT c CHECK ({condition});"))
}

#[test]
fn the_forms_of_a_dump_become_plain_sql() {
    for (dumped, plain) in [
        (
            "((s)::text = ANY ((ARRAY['a'::character varying, 'b'::character varying])::text[]))",
            "s IN ('a', 'b')",
        ),
        ("(n <> ALL (ARRAY[1, 2]))", "n NOT IN (1, 2)"),
        ("((s)::text ~~ 'a%'::text)", "s LIKE 'a%'"),
        ("(n > '-1'::integer)", "n > -1"),
        ("((d >= '2020-01-01'::date) AND ((n)::numeric > (0)::numeric))", "d >= '2020-01-01' AND n > 0"),
    ] {
        assert_has(
            &check("--dialect postgres --target sqlite", dumped).succeeds(),
            &[&format!("CHECK ({plain})")],
        );
    }
}

#[test]
fn an_operator_keeps_its_meaning() {
    for (arguments, written, translated) in [
        ("--dialect postgres --target mariadb", "n / m = 1", "n DIV m = 1"),
        ("--dialect mysql --target postgres", "n / m = 1", "n * 1.0 / m = 1"),
        ("--dialect postgres --target mariadb", "s || 'a\\b' <> s", "CONCAT(s, 'a\\\\b') <> s"),
        ("--dialect mysql --target postgres", "n || flag", "n <> 0 OR flag"),
        ("--dialect mysql --target postgres", "length(s) > n - (m - 1)", "OCTET_LENGTH(s) > n - (m - 1)"),
        ("--dialect postgres --target mssql", "flag OR s || 'é' = s", "flag = 1 OR s + N'é' = s"),
        ("--dialect postgres --target oracle", "d > '2020-01-01'", "D > DATE '2020-01-01'"),
    ] {
        assert_has(&check(arguments, written).succeeds(), &[translated]);
    }
}

#[test]
fn what_engines_do_differently_is_refused() {
    for (condition, reason) in [
        ("s ~ '^a'", "the operator ~ is not translated"),
        ("concat(s, s) <> ''", "concat() is not translated"),
        ("d + 1 > d", "which is a date, as a number"),
        ("(n * 1.5)::int > 0", "the cast of a number to"),
        ("s LIKE 'a\\_b'", "no ESCAPE"),
        ("d > 'yesterday'", "as a date"),
    ] {
        check("--dialect postgres --target sqlite", condition).fails_with(&[
            "schema.sql:2:",
            "constraint t.c",
            reason,
        ]);
    }
}

#[test]
fn a_query_that_the_target_would_not_take_is_refused() {
    let table = "CREATE TABLE t (id int PRIMARY KEY, n int, note longtext);";
    for (target, query, reason) in [
        ("postgres", "SELECT id, count(*) AS c FROM t GROUP BY n", "selecting id without grouping by it"),
        ("derby", "SELECT DISTINCT note FROM t", "t.note is too large to be compared"),
        ("oracle", "SELECT id FROM t WHERE note = 'a'", "t.note is too large to be compared"),
        ("derby", "WITH w AS (SELECT id FROM t) SELECT id FROM w", "WITH has no counterpart"),
    ] {
        create(&format!("--dialect mysql --target {target}"), &format!("{table} CREATE VIEW v AS {query};"))
            .fails_with(&["view v", reason]);
    }
    let by_alias = format!("{table} CREATE VIEW v AS SELECT n + 1 AS m, max(id) AS top FROM t GROUP BY m;");
    assert_has(&create("--dialect mysql --target derby", &by_alias).succeeds(), &["GROUP BY N + 1"]);
}

#[test]
fn a_long_chain_of_conditions_does_not_overflow_the_stack() {
    let chain: Vec<_> = (0..3000).map(|number| format!("n = {number}")).collect();
    assert_has(
        &check("--dialect postgres --target sqlite", &chain.join(" OR ")).succeeds(),
        &["n = 2998 OR n = 2999"],
    );
}
