use std::fs;
use std::time::Duration;

use super::*;
use crate::driver::Access;

fn session(path: impl AsRef<Path>, access: Access) -> Result<Box<dyn Connection>> {
    let wait = Duration::from_millis(50);
    let url = format!("sqlite:{}", path.as_ref().display()).parse()?;
    connect(&url, Settings { connect_timeout: wait, lock_timeout: wait, access })
}

fn first_row(session: &mut dyn Connection, sql: &str) -> String {
    let row = session.query(sql, 1).unwrap().remove(0);
    row.iter().map(|value| value.as_deref().unwrap_or("NULL")).collect::<Vec<_>>().join("|")
}

#[test]
fn an_inspection_has_only_what_the_user_made_and_runs_again() {
    let mut original = session(IN_MEMORY, Access::Write).unwrap();
    for statement in [
        "CREATE TABLE ports (id integer PRIMARY KEY AUTOINCREMENT, kind UNIQUE CHECK (kind <> \"dry\"))",
        "CREATE VIRTUAL TABLE notes USING fts5(body)",
        "CREATE VIRTUAL TABLE areas USING rtree(id, west, east)",
        "CREATE INDEX kinds ON ports (kind) -- for the list",
        "CREATE VIEW everything AS SELECT * FROM ports",
        "CREATE TABLE ddlplan_history (version text)",
    ] {
        original.execute(statement).unwrap();
    }
    let sql = original.inspect().unwrap().sql;
    assert_eq!(sql.matches("CREATE").count(), 5, "{sql}");
    assert!(original.has_history_table().unwrap());

    let mut copy = original.scratch().unwrap();
    copy.execute(&sql).unwrap();
    assert!(copy.inspect().unwrap().sql.contains("CREATE VIEW everything"));
    assert!(!copy.has_history_table().unwrap());
    copy.close().unwrap();
}

#[test]
fn a_reader_creates_and_changes_nothing() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("ports.db");
    assert!(session(&path, Access::Read).err().unwrap().message().contains("does not exist"));

    session(&path, Access::Write).unwrap().execute("PRAGMA journal_mode = WAL; CREATE TABLE t (a)").unwrap();
    let before = fs::read(&path).unwrap();
    let mut reader = session(&path, Access::Read).unwrap();
    reader.inspect().unwrap();
    assert_eq!(reader.execute("DROP TABLE t").unwrap_err().kind(), ErrorKind::PermissionDenied);
    reader.close().unwrap();
    assert_eq!((fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()), (before, 1));
}

#[test]
fn one_session_at_a_time_has_the_lock_and_others_still_read() {
    let folder = TempDir::new().unwrap();
    let [mut first, mut second] =
        [(); 2].map(|()| session(folder.path().join("a.db"), Access::Write).unwrap());
    assert!(first.try_lock().unwrap() && first.try_lock().unwrap());
    first.execute("BEGIN; CREATE TABLE t (a); COMMIT").unwrap();
    assert!(!second.try_lock().unwrap());
    assert!(second.inspect().unwrap().sql.contains("TABLE t"));
    drop(first);
    assert!(second.try_lock().unwrap());
}

#[test]
fn a_reset_takes_back_pragmas() {
    let mut session = session(IN_MEMORY, Access::Write).unwrap();
    session.execute("PRAGMA foreign_keys = OFF; PRAGMA busy_timeout = 0; BEGIN").unwrap();
    session.roll_back().unwrap();
    session.reset().unwrap();
    assert_eq!(first_row(&mut *session, "SELECT * FROM pragma_foreign_keys, pragma_busy_timeout"), "1|50");
}

#[test]
fn the_mathematical_functions_are_there() {
    let mut session = session(IN_MEMORY, Access::Write).unwrap();
    let sql = "SELECT ceil(2), floor('2.5'), sqrt(-1), ln(0), log(100), log(2, 8), mod(7, 4), pow('x', 2)";
    assert_eq!(first_row(&mut *session, sql), "2|2.0|NULL|NULL|2.0|3.0|3.0|NULL");
}
