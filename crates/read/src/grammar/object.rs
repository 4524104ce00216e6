//! What can be done to an object of any kind: `ALTER`, `DROP` and `COMMENT ON`.

use ddlplan_model::{Kind, Object, ObjectId, Part, QualifiedName, Target};

use super::{alter_table, object_kind, role, sequence, target};
use crate::{Behavior, Cursor, ReadError, Recovery, Recursion, Requirement, Result, Session};

fn expect_kind(cursor: &mut Cursor<'_>) -> Result<Kind> {
    object_kind(cursor).ok_or_else(|| cursor.expected("a kind of object, such as `TABLE`"))
}

pub(super) fn alter(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let kind = expect_kind(cursor)?;
    let if_exists = cursor.eat("IF EXISTS");
    let recursion = if cursor.eat("ONLY") { Recursion::Only } else { Recursion::Descend };
    let target = match target(session, cursor, kind, Requirement::Definition) {
        Ok(target) => target,
        // `OWNER TO` is ignored for objects that are not modelled.
        Err(error)
            if (if_exists && error.is_missing())
                || (matches!(error.recovery(), Recovery::Keep(_)) && cursor.is("OWNER TO")) =>
        {
            cursor.skip_rest();
            return Ok(());
        }
        Err(error) => return Err(error),
    };
    cursor.eat("*");
    match &target.id {
        ObjectId::Relation(name) => alter_table::actions(session, cursor, &target, name, recursion),
        _ if alter_any(session, cursor, &target)? => Ok(()),
        ObjectId::Sequence(name) => sequence::alter(session, cursor, name),
        _ if session.syntax.object_action(session, cursor, &target)? => Ok(()),
        _ => Err(cursor.expected(&format!("a change to the {}", target.kind))),
    }
}

/// Applies `RENAME TO`, `SET SCHEMA` or `OWNER TO`, and returns whether one was next.
pub(super) fn alter_any(session: &mut Session<'_>, cursor: &mut Cursor<'_>, target: &Target) -> Result<bool> {
    let origin = cursor.origin();
    let own_name = || target.id.name().unwrap_or_default();
    if cursor.eat("RENAME TO") {
        session.rename(target.clone(), own_name().sibling(cursor.label()?), origin)?;
    } else if target.id.qualified_name().is_some() && cursor.eat("SET SCHEMA") {
        let namespace = session.names().namespace(cursor.name()?);
        session.rename(target.clone(), QualifiedName { namespace, ..own_name() }, origin)?;
    } else if cursor.eat("OWNER TO") {
        let owner = role(cursor)?;
        session.schema.edit_meta(&target.id, |meta| meta.owner = Some(Box::new(owner)));
    } else {
        return Ok(false);
    }
    Ok(true)
}

pub fn behavior(cursor: &mut Cursor<'_>) -> Behavior {
    cursor
        .choose(&[("CASCADE", Behavior::Cascade), ("RESTRICT", Behavior::Restrict)])
        .unwrap_or(Behavior::Restrict)
}

pub(super) fn drop(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let kind = expect_kind(cursor)?;
    cursor.eat("CONCURRENTLY");
    // Scripts often begin by dropping objects that may not exist, and rely on the client to ignore the errors.
    let ignores_missing = cursor.eat("IF EXISTS") || !session.is_strict();
    let origin = cursor.origin();
    let ids = cursor.separated(|cursor| {
        let (origin, name) = (cursor.origin(), cursor.clone().label()?);
        match target(session, cursor, kind, Requirement::Definition) {
            Ok(found) if is_a(found.kind, kind) => Ok(Some(found.id)),
            Ok(found) => Err(ReadError::new(
                origin,
                format!("{found} is not a {kind}"),
                format!("write `DROP {}`", found.kind.noun().to_uppercase()),
            )),
            Err(error) => match error.recovery() {
                Recovery::Keep(Some(unmodelled)) => Ok(Some(unmodelled.clone())),
                Recovery::Skip => Ok(session.temporary.take(&name).and(None)),
                _ if ignores_missing && error.is_missing() => Ok(None),
                _ => Err(error),
            },
        }
    })?;
    session.drop(ids.into_iter().flatten().collect(), behavior(cursor), origin)
}

fn is_a(kind: Kind, stated: Kind) -> bool {
    kind == stated
        || matches!(
            (kind, stated),
            (Kind::Domain, Kind::Type) | (Kind::Procedure | Kind::Aggregate, Kind::Function)
        )
}

pub(super) fn comment(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let kind = expect_kind(cursor)?;
    let origin = cursor.origin();
    let Target { id, .. } = target(session, cursor, kind, Requirement::Existence)?;
    cursor.expect("IS")?;
    let text = if cursor.eat("NULL") { String::new() } else { cursor.string()? };
    let mut comment = (!text.is_empty()).then(|| text.into_boxed_str());
    let is_constraint = session.schema.item(&id).is_some_and(|item| item.kind() == Kind::Constraint);
    let stored = match &id {
        ObjectId::Part(table, Part::Index, name) if kind == Kind::Index && is_constraint => {
            session.schema.edit_relation(table, |table| {
                table
                    .index_mut(name)
                    .into_iter()
                    .for_each(|index| index.settings.index_comment = comment.take())
            })
        }
        ObjectId::Extension(_) => session.schema.edit(&id, |object| {
            if let Object::Extension(extension) = object {
                (extension.meta.comment, *extension.comment_is_dumped) = (comment, session.settings.in_dump);
            }
        }),
        _ => session.schema.edit_meta(&id, |meta| meta.comment = comment),
    };
    stored.ok_or_else(|| {
        ReadError::new(origin, "a comment on this is not supported", "put the comment on its column")
    })
}
