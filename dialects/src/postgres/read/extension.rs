//! `CREATE EXTENSION` and `ALTER EXTENSION`.

use ddlplan_model::{Extension, Incidental, Meta, Name, Object, ObjectId};
use ddlplan_read::{Cursor, ReadError, Result, Session};

/// Every database has this extension, so it is not treated as part of a schema.
const PREINSTALLED: &str = "plpgsql";

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let if_not_exists = cursor.eat("IF NOT EXISTS");
    let written = cursor.column_name()?;
    let mut extension = Extension {
        name: written.name.clone(),
        namespace: session.creation_namespace(),
        version: None,
        cascade: Incidental(false),
        comment_is_dumped: Incidental(false),
        meta: Meta::at(written.origin),
    };
    cursor.eat("WITH");
    loop {
        if cursor.eat("SCHEMA") {
            extension.namespace = namespace(session, cursor)?;
        } else if cursor.eat("VERSION") {
            extension.version = Some(cursor.setting_value()?);
        } else if cursor.eat("CASCADE") {
            *extension.cascade = true;
        } else {
            break;
        }
    }
    if session.schema.object(&ObjectId::Extension(written.name.clone())).is_some() {
        return if if_not_exists {
            Ok(())
        } else {
            Err(ReadError::duplicate("extension", &written.name, written.origin))
        };
    }
    if written.name != PREINSTALLED {
        mention_namespace(session, &extension);
        session.create(Object::Extension(extension));
    }
    Ok(())
}

pub fn skip_plpgsql_comment(cursor: &mut Cursor<'_>) -> Result<bool> {
    let is_match = cursor.eat("COMMENT ON EXTENSION") && cursor.label()? == PREINSTALLED;
    if is_match {
        cursor.skip_rest();
    }
    Ok(is_match)
}

pub fn alter(session: &mut Session<'_>, cursor: &mut Cursor<'_>, id: &ObjectId) -> Result<bool> {
    let Some(Object::Extension(mut extension)) = session.schema.object(id).cloned() else { return Ok(false) };
    if cursor.eat("UPDATE") {
        extension.version = cursor.after("TO", Cursor::setting_value)?;
    } else if cursor.eat("SET SCHEMA") {
        extension.namespace = namespace(session, cursor)?;
        mention_namespace(session, &extension);
    } else if cursor.is_any(&["ADD", "DROP"]) {
        session.keep(cursor, None);
    } else {
        return Ok(false);
    }
    session.schema.insert(Object::Extension(extension));
    Ok(true)
}

/// Parses an extension's schema. Unlike other objects, an extension can be created in `pg_catalog`.
fn namespace(session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<Option<Name>> {
    Ok(Some(cursor.name()?).filter(|name| Some(name) != session.names().default_namespace.as_ref()))
}

fn mention_namespace(session: &mut Session<'_>, extension: &Extension) {
    let namespace = extension.namespace.clone().and_then(|name| session.names().namespace(name));
    session.mention_namespace(namespace.as_ref());
}
