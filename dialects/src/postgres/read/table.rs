//! PostgreSQL's `CREATE TABLE` clauses and `ALTER TABLE` actions.

use ddlplan_model::{
    BoundValue, CheckOption, Column, Lineage, Name, Options, PartitionBound, PartitionStrategy, Persistence,
    QualifiedName, Relation, RelationBody, ReplicaIdentity, Storage, Table, Usage,
};
use ddlplan_read::grammar::{TableDraft, options, partition_key};
use ddlplan_read::{Cursor, Result, Session};

use super::{behaviour, index};
use crate::postgres::profile::Types;

pub fn tablespace(name: Name) -> Option<Name> {
    (!matches!(name.as_str(), "" | "pg_default")).then_some(name)
}

pub fn access_method(name: Name) -> Option<Name> {
    (!matches!(name.as_str(), "" | "heap")).then_some(name)
}

pub fn clause<'a>(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'a>,
    table: &mut TableDraft<'a>,
) -> Result<bool> {
    let parent = |cursor: &mut Cursor<'_>| Ok(session.find_relation(&cursor.written_name()?)?.name.clone());
    if cursor.eat("PARTITION OF") {
        let parent = parent(cursor)?;
        // The partition bound comes after the column list, if there is one.
        let mut ahead = cursor.clone();
        if ahead.is("(") {
            ahead.skip_group();
        }
        table.lineage = Some(Lineage::PartitionOf(parent.clone(), bound(session, &mut ahead, &parent)?));
    } else if cursor.eat("INHERITS") {
        table.lineage = Some(Lineage::Inherits(cursor.list(parent)?));
    } else if cursor.eat("PARTITION BY") {
        let strategies = [
            ("RANGE", PartitionStrategy::Range),
            ("LIST", PartitionStrategy::List),
            ("HASH", PartitionStrategy::Hash),
        ];
        let strategy = cursor.expect_choice(&strategies)?;
        table.partitioning = Some((strategy, cursor.list(|cursor| partition_key(session, cursor))?));
    } else if let Some(parent) = table.partition_of().filter(|_| cursor.is_any(&["FOR VALUES", "DEFAULT"])) {
        bound(session, cursor, parent)?;
    } else {
        return Ok(false);
    }
    Ok(true)
}

fn bound(session: &Session<'_>, cursor: &mut Cursor<'_>, parent: &QualifiedName) -> Result<PartitionBound> {
    if cursor.eat("DEFAULT") {
        return Ok(PartitionBound::Default);
    }
    let parent = session.relation(parent, cursor.origin())?;
    let value = |cursor: &mut Cursor<'_>, position: usize| match cursor
        .choose(&[("MINVALUE", BoundValue::Min), ("MAXVALUE", BoundValue::Max)])
    {
        Some(unbounded) => Ok(unbounded),
        None => {
            let key_type = session.partition_key_type(parent, position);
            session.expression(&cursor.expression(&[])?, Usage::Bound(&key_type), None).map(BoundValue::Value)
        }
    };
    let row = |cursor: &mut Cursor<'_>| {
        let mut positions = 0..;
        cursor.list(|cursor| value(cursor, positions.next().unwrap_or_default()))
    };
    cursor.expect("FOR VALUES")?;
    if cursor.eat("IN") {
        Ok(PartitionBound::List(cursor.list(|cursor| value(cursor, 0))?))
    } else if cursor.eat("FROM") {
        let from = row(cursor)?;
        cursor.expect("TO")?;
        Ok(PartitionBound::Range { from, to: row(cursor)? })
    } else {
        cursor.expect("WITH")?;
        let mut numbers = [0; 2];
        cursor.list(|cursor| {
            let position = cursor.expect_choice(&[("MODULUS", 0), ("REMAINDER", 1)])?;
            cursor.numeric().map(|number| numbers[position] = number)
        })?;
        Ok(PartitionBound::Hash { modulus: numbers[0], remainder: numbers[1] })
    }
}

pub fn storage_clause(cursor: &mut Cursor<'_>, storage: &mut Storage) -> Result<bool> {
    if cursor.eat("USING") {
        storage.method = access_method(cursor.name()?);
    } else if cursor.is("WITH (") {
        cursor.advance();
        storage.options = options(cursor)?;
        storage.options.remove("oids");
    } else if cursor.eat("TABLESPACE") {
        storage.tablespace = tablespace(cursor.name()?);
    } else {
        return Ok(cursor.eat("WITHOUT OIDS"));
    }
    Ok(true)
}

pub fn column_clause(types: &Types, cursor: &mut Cursor<'_>, column: &mut Column) -> Result<bool> {
    if cursor.eat("STORAGE") {
        let stated = cursor.label()?;
        let default_storage = types.default_storage(&column.data_type);
        column.tune(|tuning| {
            tuning.storage =
                Some(stated).filter(|stated| *stated != "default" && Some(stated) != default_storage.as_ref())
        });
    } else if cursor.eat("COMPRESSION") {
        let stated = cursor.label()?;
        column.tune(|tuning| tuning.compression = Some(stated).filter(|stated| *stated != "default"));
    } else {
        return Ok(false);
    }
    Ok(true)
}

pub fn column_action(types: &Types, cursor: &mut Cursor<'_>, column: &mut Column) -> Result<bool> {
    if cursor.is_any(&["SET STORAGE", "SET COMPRESSION"]) {
        cursor.advance();
        return column_clause(types, cursor, column);
    }
    if cursor.eat("SET STATISTICS") {
        let target = statistics_target(cursor)?;
        column.tune(|tuning| tuning.statistics = target);
        return Ok(true);
    }
    let mut taken = Ok(false);
    column.tune(|tuning| taken = change_options(cursor, &mut tuning.options));
    taken
}

/// Parses a statistics target. Returns `None` for the server's default.
pub fn statistics_target(cursor: &mut Cursor<'_>) -> Result<Option<i64>> {
    if cursor.eat("DEFAULT") { Ok(None) } else { Ok(Some(cursor.numeric()?).filter(|target| *target >= 0)) }
}

/// Applies `SET (…)` or `RESET (…)` to `current`, and returns whether either came next.
pub fn change_options(cursor: &mut Cursor<'_>, current: &mut Options) -> Result<bool> {
    if !cursor.is_any(&["SET (", "RESET ("]) {
        return Ok(false);
    }
    if cursor.advance().eq_ignore_ascii_case("SET") {
        current.extend(options(cursor)?);
    } else {
        options(cursor)?.iter().for_each(|(name, _)| drop(current.remove(name)));
    }
    Ok(true)
}

type TableChange = fn(&mut Table);

const SWITCHES: &[(&str, TableChange)] = &[
    ("ENABLE ROW LEVEL SECURITY", |table| table.row_security.enabled = true),
    ("DISABLE ROW LEVEL SECURITY", |table| table.row_security.enabled = false),
    ("FORCE ROW LEVEL SECURITY", |table| table.row_security.forced = true),
    ("NO FORCE ROW LEVEL SECURITY", |table| table.row_security.forced = false),
    ("SET WITHOUT OIDS", |_| {}),
];

pub fn action(session: &mut Session<'_>, cursor: &mut Cursor<'_>, name: &QualifiedName) -> Result<bool> {
    if let Some(change) = cursor.choose(SWITCHES) {
        session.schema.edit_relation(name, |relation| relation.table_mut().map(change));
    } else if let Some(persistence) =
        cursor.choose(&[("SET LOGGED", Persistence::Logged), ("SET UNLOGGED", Persistence::Unlogged)])
    {
        set_persistence(session, name, persistence);
    } else if cursor.eat("CLUSTER ON") {
        index::cluster_on(session, name, Some(&cursor.column_name()?))?;
    } else if cursor.eat("SET WITHOUT CLUSTER") {
        index::cluster_on(session, name, None)?;
    } else if cursor.eat("REPLICA IDENTITY") {
        replica_identity(session, cursor, name)?;
    } else if cursor.is_any(&["ENABLE", "DISABLE"]) {
        behaviour::set_firing(session, cursor, name)?;
    } else if cursor.is_any(&["SET (", "RESET (", "SET TABLESPACE", "SET ACCESS METHOD"]) {
        return session
            .schema
            .edit_relation(name, |relation| change_storage(cursor, relation))
            .unwrap_or(Ok(false));
    } else {
        return change_lineage(session, cursor, name);
    }
    Ok(true)
}

/// Makes a table logged or unlogged, together with the sequences that it owns.
fn set_persistence(session: &mut Session<'_>, name: &QualifiedName, persistence: Persistence) {
    session
        .schema
        .edit_relation(name, |relation| relation.table_mut().map(|table| table.persistence = persistence));
    let owned = session.schema.owned_sequences(name).map(|sequence| sequence.name.clone());
    for sequence in owned.collect::<Vec<_>>() {
        session.schema.edit_sequence(&sequence, |sequence| sequence.persistence = persistence);
    }
}

fn replica_identity(session: &mut Session<'_>, cursor: &mut Cursor<'_>, name: &QualifiedName) -> Result<()> {
    let index = cursor.after("USING INDEX", Cursor::column_name)?;
    let choices = [
        ("DEFAULT", ReplicaIdentity::Default),
        ("FULL", ReplicaIdentity::Full),
        ("NOTHING", ReplicaIdentity::Nothing),
    ];
    let identity = if index.is_some() { ReplicaIdentity::Default } else { cursor.expect_choice(&choices)? };
    index::set_replica_identity(session, name, index.as_ref())?;
    session
        .schema
        .edit_relation(name, |relation| relation.table_mut().map(|table| table.replica_identity = identity));
    Ok(())
}

fn change_storage(cursor: &mut Cursor<'_>, relation: &mut Relation) -> Result<bool> {
    if cursor.eat("SET TABLESPACE") {
        relation.storage.tablespace = tablespace(cursor.name()?);
    } else if cursor.eat("SET ACCESS METHOD") {
        relation.storage.method = if cursor.eat("DEFAULT") { None } else { access_method(cursor.name()?) };
    } else {
        let resets_check = cursor.is("RESET") && cursor.contains("check_option");
        change_options(cursor, &mut relation.storage.options)?;
        if let RelationBody::View(view) = &mut relation.body {
            view.check_option = CheckOption::take_from(&mut relation.storage.options)
                .or(view.check_option)
                .filter(|_| !resets_check);
        }
    }
    Ok(true)
}

fn change_lineage(session: &mut Session<'_>, cursor: &mut Cursor<'_>, name: &QualifiedName) -> Result<bool> {
    #[derive(Clone, Copy)]
    enum Change {
        Attach,
        Detach,
        Inherit,
        Disinherit,
    }
    let changes = [
        ("ATTACH PARTITION", Change::Attach),
        ("DETACH PARTITION", Change::Detach),
        ("INHERIT", Change::Inherit),
        ("NO INHERIT", Change::Disinherit),
    ];
    let Some(change) = cursor.choose(&changes) else { return Ok(false) };
    let origin = cursor.origin();
    let other = session.find_relation(&cursor.written_name()?)?.name.clone();
    let mut parents = session.relation(name, origin)?.parents().to_vec();
    match change {
        Change::Attach => session.attach(
            &other,
            Lineage::PartitionOf(name.clone(), bound(session, cursor, name)?),
            origin,
        )?,
        Change::Detach => {
            cursor.eat_any(&["CONCURRENTLY", "FINALIZE"]);
            session.schema.detach(&other);
        }
        Change::Inherit => {
            parents.push(other);
            session.attach(name, Lineage::Inherits(parents), origin)?;
        }
        Change::Disinherit => {
            parents.retain(|parent| *parent != other);
            session.schema.detach(name);
            if !parents.is_empty() {
                session.attach(name, Lineage::Inherits(parents), origin)?;
            }
        }
    }
    Ok(true)
}
