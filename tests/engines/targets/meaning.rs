//! A translated condition selects the same rows as the original does in PostgreSQL.

use anyhow::{Context, Result, ensure};

use super::{column, translated};
use crate::server::Server;

const TABLES: &str = "
    CREATE TYPE size AS ENUM ('small', 'large');
    CREATE TABLE t (
        id int PRIMARY KEY, n int, m int, price numeric(6,2), s varchar(20), d date, ts timestamp, size size,
        flag boolean NOT NULL DEFAULT false
    );";
const ROWS: &str = "
    INSERT INTO t VALUES (1, 7, 2, 10, 'Abc', '2020-01-31', '2020-01-31 10:00:00', 'small', TRUE);
    INSERT INTO t VALUES (2, -7, 2, 2.25, ' it''s ', '2021-06-01', '2021-06-02 00:00:00', 'large', FALSE);
    INSERT INTO t (id) VALUES (3);";

/// Each condition, with the IDs of the rows that it selects and the dialects for which it is skipped.
#[rustfmt::skip]
const CONDITIONS: &[(&str, &str, &[&str])] = &[
    ("n / m = 3 OR n / m = -3", "1 2", &[]),
    ("n::numeric / m = 3.5", "1", &[]),
    ("price / 4 = 2.5", "1", &[]),
    ("n % m = -1", "2", &[]),
    ("n - (m - 1) * 2 = 5 AND -n < 0", "1", &[]),
    ("abs(n) = 7 AND n NOT BETWEEN 0 AND 9", "2", &[]),
    ("round(price, 1) = 2.3", "2", &["derby"]),
    ("floor(price) = 2 AND ceil(price) = 3", "2", &["sqlite"]),
    ("flag", "1", &[]),
    ("NOT flag AND n IS NOT NULL", "2", &[]),
    ("flag = (n > 0)", "1 2", &[]),
    ("(n > 0) IS NOT TRUE", "2 3", &[]),
    ("n IS DISTINCT FROM 7", "2 3", &[]),
    ("coalesce(n, 0) = 0 AND nullif(id, 3) IS NULL", "3", &[]),
    ("CASE WHEN n > 0 THEN 'up' WHEN n < 0 THEN 'down' END = 'up'", "1", &[]),
    ("CASE n WHEN 7 THEN 1 ELSE 2 END = 2", "2 3", &[]),
    ("s || '-' || n = 'Abc-7'", "1", &[]),
    ("s || 'x' IS NULL", "3", &[]),
    ("length(s || '\\') = 7", "2", &[]),
    ("trim(s) = 'it''s' AND length(ltrim(s)) = 5 AND length(rtrim(s)) = 5", "2", &[]),
    ("upper(s) = 'ABC' AND lower(s) = 'abc'", "1", &[]),
    ("substr(s, 2) = 'bc' AND substring(s FROM 1 FOR 2) = 'Ab'", "1", &[]),
    ("replace(s, 'b', 'x') = 'Axc'", "1", &["derby"]),
    ("s LIKE 'A_c%'", "1", &[]),
    ("s ILIKE 'aB%'", "1", &[]),
    ("s::text = ANY (ARRAY['Abc'::varchar, 'x'::varchar]::text[])", "1", &[]),
    ("size = 'large' AND size::text || 'r' = 'larger'", "2", &[]),
    ("d > '2021-01-01' AND ts >= '2021-06-02'", "2", &[]),
    ("ts::date = d", "1", &[]),
    ("extract(year FROM d) = 2020 AND extract(month FROM ts) = 1 AND extract(day FROM d) = 31", "1", &[]),
    ("d < current_date AND ts < now()", "1 2", &[]),
    ("id IN (SELECT max(id) FROM t)", "3", &[]),
    ("NOT EXISTS (SELECT 1 FROM t other WHERE other.id < t.id)", "1", &[]),
    ("id = (SELECT avg(id) FROM t WHERE id < 3) * 2", "3", &[]),
    ("id = (SELECT count(DISTINCT m) FROM t)", "1", &[]),
    ("id = (SELECT 2)", "2", &[]),
    ("id IN (SELECT count(*) FROM t GROUP BY m HAVING sum(n) = 0)", "2", &[]),
    ("id IN (SELECT a.id FROM t a LEFT JOIN t b ON b.id = a.id + 1 WHERE b.id IS NULL)", "3", &[]),
    ("id IN (SELECT m FROM t UNION SELECT n - 6 FROM t)", "1 2", &[]),
    ("id IN (SELECT id FROM t EXCEPT SELECT m FROM t)", "1 3", &[]),
    ("id IN (SELECT id FROM t INTERSECT SELECT m FROM t)", "2", &[]),
    ("id IN (SELECT x.id FROM (SELECT id FROM t ORDER BY id DESC LIMIT 1) x)", "3", &["mssql", "oracle:11"]),
];

fn view(position: usize) -> String {
    format!("v{position}")
}

fn schema() -> String {
    let views = CONDITIONS.iter().enumerate().map(|(position, (condition, ..))| {
        format!("\nCREATE VIEW {} AS SELECT id FROM t WHERE {condition};", view(position))
    });
    TABLES.to_owned() + &views.collect::<String>()
}

fn refused(dialect: &str) -> Vec<String> {
    let positions = (0..CONDITIONS.len()).filter(|position| CONDITIONS[*position].2.contains(&dialect));
    positions.map(view).collect()
}

pub fn scripts(dialect: &str) -> Result<Vec<String>> {
    Ok(vec![translated(
        &schema(),
        dialect,
        &refused(dialect).iter().map(String::as_str).collect::<Vec<_>>(),
    )?])
}

pub fn check(server: &dyn Server, dialect: &str) -> Result<()> {
    let (database, refused) = (server.create_database()?, refused(dialect));
    database.run(&scripts(dialect)?.concat())?;
    database.run(ROWS)?;
    let mut faults = Vec::new();
    for (position, (condition, expected, _)) in CONDITIONS.iter().enumerate() {
        if !refused.contains(&view(position)) {
            let query = format!("SELECT id FROM {} ORDER BY id", view(position));
            let rows = column(&*database, &query).with_context(|| format!("for {condition}"))?.join(" ");
            faults
                .extend((rows != *expected).then(|| format!("{condition} picks `{rows}`, not `{expected}`")));
        }
    }
    ensure!(faults.is_empty(), "{}", faults.join("\n"));
    Ok(())
}
