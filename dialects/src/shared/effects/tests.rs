//! Tests the effects that each dialect reports for its statements. The live tests check them on real servers.

use ddlplan_model::DatabaseEffect::{self, IndexBuild, Maintenance, Read, Rows, Schema};
use ddlplan_model::TransactionEffect::{
    self, AutocommitOff, AutocommitOn, Begin, Commit, Configure, ImplicitCommit, LockTables, MayCommit,
    NonTransactional, Release, Rollback, Savepoint, Transactional, TwoPhase,
};
use ddlplan_model::{Chain, Effects, StatementExt};
use ddlplan_read::{SourceFile, split_for_server};

use crate::plugin::Recipe;

const NOTHING: DatabaseEffect = DatabaseEffect::None;

/// Returns the effects of the last statement of `script`.
fn effects(dialect: &str, script: &str) -> Effects {
    let engine = Recipe::built_in(dialect).and_then(|recipe| recipe.build()).ok().unwrap();
    let (file, _) = SourceFile::decode(0, "script.sql", script.as_bytes());
    split_for_server(&file, &*engine).unwrap().pop().unwrap().effects().clone()
}

#[track_caller]
fn expect(dialect: &str, cases: &[(&str, DatabaseEffect, TransactionEffect)]) {
    for (sql, database, transaction) in cases {
        let found = effects(dialect, sql);
        assert_eq!((&found.database, &found.transaction), (database, transaction), "{sql}");
    }
}

#[test]
fn postgres() {
    expect(
        "postgres",
        &[
            ("BEGIN ISOLATION LEVEL SERIALIZABLE", NOTHING, Begin),
            ("END WORK AND CHAIN", NOTHING, Commit(Chain::Yes)),
            ("COMMIT AND NO CHAIN", NOTHING, Commit(Chain::No)),
            ("ABORT", NOTHING, Rollback(Chain::No)),
            ("ROLLBACK WORK TO SAVEPOINT s", NOTHING, Transactional),
            ("COMMIT PREPARED 'x'", NOTHING, TwoPhase),
            ("SET TRANSACTION READ ONLY", NOTHING, Configure),
            ("CREATE TABLE t (\"concurrently\" int)", Schema, Transactional),
            ("SELECT 1 AS concurrently", NOTHING, Transactional),
            ("CREATE UNIQUE INDEX CONCURRENTLY ON t (a)", IndexBuild, NonTransactional),
            ("REFRESH MATERIALIZED VIEW CONCURRENTLY v", Maintenance, Transactional),
            ("ALTER TABLE t ALTER a TYPE bigint", Schema, Transactional),
            ("ALTER TABLE t ADD UNIQUE USING INDEX i", Schema, Transactional),
            ("ALTER TABLE ONLY s.t ADD b int, ALTER a TYPE bigint USING a * 100", Rows, Transactional),
            ("ALTER TABLE t DROP a, ADD COLUMN a int", Rows, Transactional),
            ("ALTER SEQUENCE s RESTART", Rows, Transactional),
            ("SELECT count(*) FROM t", Read, Transactional),
            ("SELECT tidy_up()", Rows, Transactional),
            ("WITH gone AS (DELETE FROM t RETURNING a) TABLE gone", Rows, Transactional),
            ("DO $$ BEGIN UPDATE t SET commit = 1; END $$", Rows, Transactional),
            ("DO $$ BEGIN LOOP COMMIT; END LOOP; END $$", Rows, NonTransactional),
            ("CALL p()", Rows, MayCommit),
        ],
    );
}

#[test]
fn mysql() {
    expect(
        "mariadb",
        &[
            ("START TRANSACTION WITH CONSISTENT SNAPSHOT", NOTHING, Begin),
            ("DELIMITER //\nBEGIN NOT ATOMIC DELETE FROM t; END//", Rows, MayCommit),
            ("/*!40000 SET @@session.autocommit = OFF */", NOTHING, AutocommitOff),
            ("SET unique_checks = 1, autocommit = 1", NOTHING, AutocommitOn),
            ("LOCK TABLES a WRITE, b READ", NOTHING, LockTables("a WRITE, b READ".into())),
            ("XA START 'x'", NOTHING, TwoPhase),
            ("ALTER TABLE t DROP a, ADD b int, DROP INDEX b, ADD INDEX b (b)", Schema, ImplicitCommit),
            ("ALTER TABLE t CHANGE a a bigint", Schema, ImplicitCommit),
            ("ALTER TABLE t DROP a, CHANGE b a int", Rows, ImplicitCommit),
            ("ALTER TABLE t RENAME COLUMN a TO b, RENAME COLUMN b TO a", Rows, ImplicitCommit),
            ("ALTER TABLE t EXCHANGE PARTITION p WITH TABLE u", Rows, ImplicitCommit),
            ("RENAME TABLE a TO b", Schema, ImplicitCommit),
            ("RENAME TABLE a TO c, b TO a, c TO b", Rows, ImplicitCommit),
            ("TRUNCATE t", Rows, ImplicitCommit),
            ("SET STATEMENT max_statement_time = 9 FOR DELETE FROM t", Rows, Transactional),
            ("SET @a = next_number()", Rows, Transactional),
            ("CREATE TEMPORARY TABLE t (a int)", Read, Transactional),
        ],
    );
}

#[test]
fn sqlite() {
    expect(
        "sqlite",
        &[
            ("BEGIN IMMEDIATE TRANSACTION", NOTHING, Begin),
            ("SAVEPOINT One", NOTHING, Savepoint("one".into())),
            ("RELEASE SAVEPOINT one", NOTHING, Release("one".into())),
            ("CREATE TABLE t (concurrently, vacuum)", Schema, Transactional),
            ("PRAGMA main.foreign_keys(0)", NOTHING, NonTransactional),
            ("PRAGMA foreign_keys", Read, Transactional),
            ("PRAGMA user_version = 3", Maintenance, Transactional),
        ],
    );
}

#[test]
fn sql_server() {
    expect(
        "mssql",
        &[
            ("SET XACT_ABORT ON BEGIN TRANSACTION", NOTHING, Begin),
            ("DELETE FROM t COMMIT", Rows, Commit(Chain::No)),
            ("BEGIN TRAN DELETE FROM t COMMIT TRAN", Rows, MayCommit),
            ("ROLLBACK", NOTHING, Rollback(Chain::No)),
            ("CREATE TABLE t (a int) INSERT INTO t VALUES (1)", Rows, Transactional),
            ("CREATE FULLTEXT CATALOG c", Schema, NonTransactional),
            ("CREATE PROCEDURE p AS BEGIN COMMIT END", Schema, Transactional),
        ],
    );
}

#[test]
fn session_values_that_are_set_and_read() {
    for (dialect, script, sets, reads) in [
        ("postgres", "SET SCHEMA 'app'", "the setting search_path", ""),
        ("postgres", "SET LOCAL search_path = app", "", ""),
        (
            "postgres",
            "SELECT set_config('a.b', lower('C'), false), set_config('d.e', '', true)",
            "the setting a.b",
            "",
        ),
        (
            "postgres",
            "SELECT 1 INTO TEMP held; DO $$ BEGIN DELETE FROM Held; END $$",
            "",
            "the temporary table held",
        ),
        (
            "mysql",
            "SET @a = @B + 1, @@sql_mode = ''",
            "the variable @a, the setting sql_mode",
            "the variable @b",
        ),
        (
            "mysql",
            "SELECT x, @c := y INTO @a, @b FROM t",
            "the variable @c, the variable @a, the variable @b",
            "",
        ),
        (
            "mysql",
            "INSERT INTO t VALUES (LAST_INSERT_ID())",
            "the last inserted key",
            "the last inserted key",
        ),
        ("mysql", "CREATE DEFINER = me@host TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET @a = @b", "", ""),
        ("mssql", "SELECT 1 AS a INTO #held\nGO\nSELECT * FROM #held", "", "the temporary table #held"),
    ] {
        let found = effects(dialect, script);
        let [found_sets, found_reads] = [found.sets, found.reads]
            .map(|values| values.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "));
        assert_eq!((found_sets.as_str(), found_reads.as_str()), (sets, reads), "{script}");
    }
}
