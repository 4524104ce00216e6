//! `ALTER DEFAULT PRIVILEGES`.

use ddlplan_model::{
    DefaultGrants, GrantClass, GrantScope, Grants, Incidental, Meta, Name, Object, ObjectId, Role,
};
use ddlplan_read::grammar::{GrantChange, role};
use ddlplan_read::{Cursor, Result, Session};

const CLASSES: &[(&str, GrantClass)] = &[
    ("TABLES", GrantClass::Table),
    ("SEQUENCES", GrantClass::Sequence),
    ("FUNCTIONS", GrantClass::Routine),
    ("ROUTINES", GrantClass::Routine),
    ("TYPES", GrantClass::Type),
    ("SCHEMAS", GrantClass::Namespace),
];

/// The role that is assumed to run a script, since the real one is unknown without a server.
pub const SUPERUSER: &str = "postgres";

/// Treats the superuser as the current role, because a dump names the role that a hand-written file omits.
pub fn creator(name: Name) -> Role {
    if name == SUPERUSER { Role::Current } else { Role::Named(name) }
}

pub fn alter_defaults(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let origin = cursor.origin();
    let (mut creators, mut namespaces) = (vec![session.settings.role.clone()], vec![None]);
    loop {
        if cursor.eat_any(&["FOR ROLE", "FOR USER"]) {
            creators = cursor.separated(role)?;
        } else if cursor.eat("IN SCHEMA") {
            namespaces = cursor.separated(|cursor| cursor.name().map(Some))?;
        } else {
            break;
        }
    }
    let (change, class) = GrantChange::parse(cursor, |cursor| cursor.expect_choice(CLASSES))?;
    change.check_privileges(session.syntax, class)?;
    for (written, namespace) in
        creators.iter().flat_map(|creator| namespaces.iter().map(move |namespace| (creator, namespace)))
    {
        let written_name = if let Role::Named(name) = written { Some(name.clone()) } else { None };
        let creator = written_name.clone().map_or_else(|| written.clone(), creator);
        let scope = GrantScope { creator, namespace: namespace.clone(), class };
        // Per-schema default privileges only add to the global ones, so they start empty.
        let untouched =
            if namespace.is_some() { Grants::default() } else { session.syntax.built_in_grants(class) };
        let id = ObjectId::DefaultGrants(scope.clone());
        let current = session.schema.item(&id).and_then(|item| item.meta());
        let mut grants = current.map_or(&untouched, |meta| &meta.grants).clone();
        change.apply(&mut grants, session.syntax, class, None);
        session.mention_namespace(namespace.as_ref());
        if grants == untouched {
            session.schema.remove(&id);
        } else {
            let meta = Meta { grants, ..Meta::at(origin) };
            session.schema.insert(Object::DefaultGrants(DefaultGrants {
                scope,
                written_creator: Incidental(written_name),
                meta,
            }));
        }
    }
    Ok(())
}
