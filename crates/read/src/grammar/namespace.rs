//! `CREATE SCHEMA`.

use ddlplan_model::{GrantClass, Meta, Name, Namespace, Object, ObjectId, QualifiedName, Role};

use super::role;
use crate::{Cursor, Guard, ReadError, Result, Session};

pub(super) fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let if_not_exists = cursor.eat("IF NOT EXISTS");
    let origin = cursor.origin();
    let stated = (!cursor.is("AUTHORIZATION")).then(|| cursor.name()).transpose()?;
    let owner = cursor.after("AUTHORIZATION", role)?;
    let name = match (stated, &owner) {
        (Some(name), _) => name,
        (None, Some(Role::Named(name))) => name.clone(),
        (None, _) => {
            return Err(ReadError::new(
                origin,
                "this schema's name depends on who runs it",
                "give it a name",
            ));
        }
    };
    let subject = QualifiedName::bare(name.clone());
    let is_default = session.names().namespace(name.clone()).is_none();
    match session.schema.object(&ObjectId::Namespace(name.clone())) {
        Some(Object::Namespace(existing)) if *existing.declared => {
            // Dumps create the default namespace although every database has it.
            if !if_not_exists && !is_default {
                return Err(ReadError::duplicate("schema", &name, origin));
            }
        }
        existing => {
            let fresh = session.new_meta(GrantClass::Namespace, &subject, origin, cursor.statement_hints());
            let earlier = existing.and_then(|existing| existing.item().meta()).cloned().unwrap_or_default();
            let grants = fresh.grants.iter().chain(earlier.grants.iter()).cloned().collect();
            let meta = Meta {
                comment: earlier.comment,
                grants,
                owner: owner.map(Box::new).or(earlier.owner),
                ..fresh
            };
            session.create(Object::Namespace(Namespace::new(name.clone(), meta)));
        }
    }
    session.subject = Some(subject);
    elements(session, cursor, session.names().namespace(name))
}

/// Queues the statements nested in `CREATE SCHEMA`, which create their objects in that schema.
fn elements(session: &mut Session<'_>, cursor: &mut Cursor<'_>, namespace: Option<Name>) -> Result<()> {
    session.settings.search_path.insert(0, namespace);
    let starts_element =
        |cursor: &Cursor<'_>| cursor.is("CREATE") || (cursor.is("GRANT") && !cursor.is("GRANT OPTION"));
    while starts_element(cursor) {
        let start = cursor.mark();
        cursor.advance();
        while !cursor.at_end() && !starts_element(cursor) {
            cursor.skip_group();
        }
        session.run_next(cursor.statement_since(start), Guard::None);
    }
    session.settings.search_path.remove(0);
    Ok(())
}
