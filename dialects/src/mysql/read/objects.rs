//! `DROP` and `RENAME TABLE`. Both ignore the views and stored programs that use the object.

use ddlplan_model::{
    Item, Kind, ObjectId, Part, QualifiedName, Rename, RenamePropagation, Signature, Target,
};
use ddlplan_read::grammar::behavior;
use ddlplan_read::{Cursor, ReadError, Requirement, Result, Session, WrittenName};

use crate::shared::objects::{Dropping, full_name};

const KINDS: [(&str, Kind); 8] = [
    ("TABLE", Kind::Table),
    ("TABLES", Kind::Table),
    ("VIEW", Kind::View),
    ("SEQUENCE", Kind::Sequence),
    ("TRIGGER", Kind::Trigger),
    ("FUNCTION", Kind::Function),
    ("PROCEDURE", Kind::Procedure),
    ("EVENT", Kind::Event),
];

pub fn find<'s>(session: &'s Session<'_>, kind: Kind, name: &QualifiedName) -> Option<Item<'s>> {
    let (schema, name) = (&session.schema, name.clone());
    match kind {
        Kind::Trigger => schema.namespace_wide_part(Part::Trigger, &name),
        Kind::Function => schema.item_in_any_case(&ObjectId::Routine(name, Signature::Function)),
        Kind::Procedure => schema.item_in_any_case(&ObjectId::Routine(name, Signature::Procedure)),
        Kind::Event => schema.item_in_any_case(&ObjectId::Event(name)),
        _ => (schema.relation(&name).map(Item::Relation))
            .or(schema.sequence(&name).map(Item::Sequence))
            .or(schema.verbatim_defining(&name).map(Item::Verbatim)),
    }
}

pub fn existing(session: &Session<'_>, kind: Kind, written: &WrittenName) -> Result<Target> {
    let name = full_name(session, written);
    find(session, kind, &name)
        .map(Item::target)
        .ok_or_else(|| session.missing(kind.noun(), written, name, Requirement::Definition))
}

pub fn drop(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let only_temporary = cursor.eat("TEMPORARY");
    let Dropping { kind, may_be_missing } = Dropping::parse(session, cursor, &KINDS)?;
    for written in cursor.separated(Cursor::written_name)? {
        if session.drop_temporary(&written.name) || only_temporary {
            continue;
        }
        let is_meant =
            |found: &Target| found.kind == kind || (kind == Kind::Table && found.kind != Kind::View);
        match existing(session, kind, &written) {
            Ok(found) if is_meant(&found) => {
                check_unreferenced(session, &found, &written)?;
                session.schema.remove(&found.id);
            }
            _ if may_be_missing => {}
            Ok(other) => {
                return Err(ReadError::new(
                    written.origin,
                    format!("{other} is not a {kind}"),
                    "use the DROP statement for its kind of object",
                ));
            }
            Err(problem) => return Err(problem),
        }
    }
    behavior(cursor);
    Ok(())
}

/// In strict mode, fails if another table's foreign key references `target`. A script may have turned foreign key
/// checks off, but a plan never does.
fn check_unreferenced(session: &Session<'_>, target: &Target, written: &WrittenName) -> Result<()> {
    let users = if session.is_strict() { session.schema.dependents(&target.id) } else { Vec::new() };
    match users
        .into_iter()
        .find(|user| matches!(user, Item::ForeignKey(..)) && user.id().top_level() != target.id)
    {
        Some(key) => Err(ReadError::new(
            written.origin,
            format!("{} references {target}", key.target()),
            "drop that first",
        )),
        None => Ok(()),
    }
}

pub fn rename_tables(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let if_exists = cursor.eat("IF EXISTS");
    cursor.separated(|cursor| {
        let found = existing(session, Kind::Table, &cursor.written_name()?);
        cursor.expect("TO")?;
        let to = cursor.written_name()?;
        match found {
            Err(problem) if if_exists && problem.is_missing() => Ok(()),
            found => rename(session, found?, &to),
        }
    })?;
    Ok(())
}

pub fn rename(session: &mut Session<'_>, target: Target, to: &WrittenName) -> Result<()> {
    let rename =
        Rename { propagation: RenamePropagation::Tables, ..Rename::new(target, full_name(session, to)) };
    session.apply_rename(&rename, to.origin)
}
