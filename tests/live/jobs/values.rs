use super::rig::Rig;
use crate::site::{Engine, Site};

const TEXT: &str = "Zoë's 雪 🐔 \\ ; -- $$ ${x}";

pub fn values_arrive_unchanged(site: &Site) {
    for (engine, types, bytes) in [
        (Engine::Postgres15, ["numeric(38, 20)", "timestamptz", "bytea", "real"], "'\\x00ff27'"),
        (Engine::MariaDb, ["decimal(38, 20)", "datetime(6)", "varbinary(9)", "float"], "x'00ff27'"),
        (Engine::MySql57, ["decimal(38, 20)", "timestamp(6) NULL", "blob", "float"], "x'00ff27'"),
        (Engine::Sqlite, ["text", "datetime", "blob", "real"], "x'00ff27'"),
    ] {
        if !engine.is_available() {
            continue;
        }
        let (warehouse, [decimal, time, binary, float]) = (Site::new(site.engine), types);
        let table = format!(
            "CREATE TABLE t (id bigint PRIMARY KEY, d {decimal}, at {time}, b {binary}, f {float}, flag boolean, note text, day date)"
        );
        let rig = Rig::on(engine, &warehouse, &[&table], "");
        let mut session = rig.source.session();
        let in_utc = if engine == Engine::MySql57 { "SET time_zone = '+00:00';" } else { "" };
        let offset = if engine == Engine::Postgres15 { "+00" } else { "" };
        let rows = format!(
            "{in_utc} INSERT INTO t VALUES
             (9007199254740993, '-123456789012345678.12345678901234567891', '2025-01-31 23:59:59.000001{offset}', {bytes}, 1234567.5, true, {}, '0987-06-05'),
             (1, NULL, NULL, NULL, NULL, NULL, NULL, NULL), (2, NULL, NULL, '', NULL, false, '', NULL)",
            session.literal(TEXT)
        );
        session.execute(&rows).unwrap();
        for command in ["recon source", "recon check --fix", "merge run"] {
            rig.run(command).exits(0, &[]);
        }
        let [at, hex, flag] = match site.engine {
            Engine::Sqlite => ["at", "lower(hex(b))", "flag"],
            _ if matches!(engine, Engine::Postgres15 | Engine::MySql57) => {
                ["at AT TIME ZONE 'UTC'", "encode(b, 'hex')", "flag::int"]
            }
            _ => ["at", "encode(b, 'hex')", "flag::int"],
        };
        let nulls = "CASE WHEN b IS NULL AND note IS NULL THEN 'nulls' END";
        assert_eq!(
            rig.rows(&format!("SELECT id, d, {at}, {hex}, CAST(f AS double precision), {flag}, note, day, {nulls} FROM curr.farm_t ORDER BY id")),
            [
                "1||||||||nulls".to_owned(),
                "2|||||0|||".to_owned(),
                format!("9007199254740993|-123456789012345678.12345678901234567891|2025-01-31 23:59:59.000001|00ff27|1234567.5|1|{TEXT}|0987-06-05|")
            ],
            "from {engine:?}"
        );
    }
}
