//! `GRANT` and `REVOKE`.

use ddlplan_model::{Grant, GrantClass, Grants, Kind, Meta, Name, ObjectId, Origin, QualifiedName, Role};

use super::{behavior, target};
use crate::{Cursor, ReadError, Requirement, Result, Session, Syntax, WrittenName};

/// A `GRANT` or `REVOKE`, without the objects that it applies to.
pub struct GrantChange {
    effect: Effect,
    privileges: Vec<Privilege>,
    grantees: Vec<Role>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    Grant,
    GrantWithOption,
    Revoke,
    RevokeOption,
}

struct Privilege {
    /// The privilege's name, or `None` for `ALL PRIVILEGES`.
    name: Option<Name>,
    columns: Vec<WrittenName>,
    origin: Origin,
}

impl GrantChange {
    /// Parses the statement, leaving what follows `ON` to `objects`.
    pub fn parse<'a, T>(
        cursor: &mut Cursor<'a>,
        objects: impl FnOnce(&mut Cursor<'a>) -> Result<T>,
    ) -> Result<(Self, T)> {
        let mut effect = cursor.expect_choice(&[
            ("GRANT", Effect::Grant),
            ("REVOKE GRANT OPTION FOR", Effect::RevokeOption),
            ("REVOKE", Effect::Revoke),
        ])?;
        let privileges = cursor.separated(|cursor| {
            let origin = cursor.origin();
            let name = (!cursor.eat_any(&["ALL PRIVILEGES", "ALL"])).then(|| cursor.label()).transpose()?;
            let name = name.map(|name| Name::new(name.to_ascii_uppercase()));
            Ok(Privilege { name, columns: cursor.optional_list(Cursor::column_name)?, origin })
        })?;
        cursor.expect("ON")?;
        let objects = objects(cursor)?;
        cursor.expect(if effect == Effect::Grant { "TO" } else { "FROM" })?;
        let grantees = cursor.separated(role)?;
        if effect == Effect::Grant && cursor.eat("WITH GRANT OPTION") {
            effect = Effect::GrantWithOption;
        }
        cursor.after("GRANTED BY", role)?;
        behavior(cursor);
        Ok((Self { effect, privileges, grantees }, objects))
    }

    /// Changes the `grants` of an object of this class, or of its `column`.
    pub fn apply(&self, grants: &mut Grants, syntax: &dyn Syntax, class: GrantClass, column: Option<&Name>) {
        let revokes = matches!(self.effect, Effect::Revoke | Effect::RevokeOption);
        let grantable = matches!(self.effect, Effect::GrantWithOption | Effect::RevokeOption);
        // Revoking from a table also revokes from each of its columns.
        let reaches = |privilege: &&Privilege| match column {
            Some(column) if !privilege.columns.is_empty() => {
                privilege.columns.iter().any(|named| named.name == *column)
            }
            Some(_) => revokes,
            None => privilege.columns.is_empty(),
        };
        for grantee in &self.grantees {
            for stated in self.privileges.iter().filter(reaches) {
                let meant = syntax
                    .privileges(class)
                    .iter()
                    .filter(|known| stated.name.as_ref().is_none_or(|name| name == *known));
                for privilege in meant.cloned() {
                    let grant = Grant { grantee: grantee.clone(), privilege, grantable };
                    if revokes { grants.revoke(&grant) } else { grants.grant(grant) }
                }
            }
        }
    }

    pub fn check_privileges(&self, syntax: &dyn Syntax, class: GrantClass) -> Result<()> {
        let known = syntax.privileges(class);
        match self.privileges.iter().find_map(|stated| {
            Some((stated.name.as_ref().filter(|name| !known.contains(name))?, stated.origin))
        }) {
            Some((name, origin)) => Err(ReadError::new(
                origin,
                format!("{} have no privilege {name}", class.plural()),
                format!("use one of {}", known.join(", ")),
            )),
            None => Ok(()),
        }
    }

    pub fn apply_to(&self, session: &mut Session<'_>, id: &ObjectId) -> Result<()> {
        let syntax = session.syntax;
        let Some(class) = session.schema.item(id).and_then(|item| item.kind().grant_class()) else {
            return Ok(());
        };
        self.check_privileges(syntax, class)?;
        if let ObjectId::Relation(name) = id {
            self.apply_to_columns(session, name)?;
        }
        session.schema.edit_meta(id, |meta| self.apply(&mut meta.grants, syntax, class, None));
        Ok(())
    }

    fn apply_to_columns(&self, session: &mut Session<'_>, table: &QualifiedName) -> Result<()> {
        let (syntax, mut reached) = (session.syntax, Vec::new());
        for written in self.privileges.iter().flat_map(|privilege| &privilege.columns) {
            session.presume_column(table, &written.name);
            reached.push(
                written
                    .column_of(session.relation(table, written.origin)?, session.schema.naming().others)?
                    .name
                    .clone(),
            );
        }
        let columns = session.schema.relation(table).into_iter().flat_map(|table| &table.columns);
        reached.extend(
            columns.filter(|column| !column.meta.grants.is_empty()).map(|column| column.name.clone()),
        );
        for name in &reached {
            let apply =
                |meta: &mut Meta| self.apply(&mut meta.grants, syntax, GrantClass::Column, Some(name));
            session.schema.edit_meta(&ObjectId::column(table, name), apply);
        }
        Ok(())
    }
}

pub fn role(cursor: &mut Cursor<'_>) -> Result<Role> {
    if cursor.eat_any(&["CURRENT_USER", "CURRENT_ROLE", "SESSION_USER"]) {
        return Ok(Role::Current);
    }
    cursor.eat("GROUP");
    let name = cursor.label()?;
    Ok(if name.eq_ignore_ascii_case("public") { Role::Public } else { Role::Named(name) })
}

pub(super) fn statement(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    // Membership of a role belongs to the server, like the role itself.
    if !cursor.contains("ON") {
        return cursor.skip_statement();
    }
    let (change, ids) = GrantChange::parse(cursor, |cursor| objects(session, cursor))?;
    ids.iter().try_for_each(|id| change.apply_to(session, id))
}

fn objects(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<Vec<ObjectId>> {
    let every: Option<&[Kind]> = cursor.choose(&[
        ("ALL TABLES", &[Kind::Table, Kind::View, Kind::MaterializedView][..]),
        ("ALL SEQUENCES", &[Kind::Sequence]),
        ("ALL FUNCTIONS", &[Kind::Function, Kind::Aggregate]),
        ("ALL PROCEDURES", &[Kind::Procedure]),
        ("ALL ROUTINES", &[Kind::Function, Kind::Aggregate, Kind::Procedure]),
    ]);
    if let Some(kinds) = every {
        cursor.expect("IN SCHEMA")?;
        let namespaces = cursor.separated(|cursor| Ok(session.names().namespace(cursor.name()?)))?;
        let inside =
            |id: &ObjectId| id.qualified_name().is_some_and(|name| namespaces.contains(&name.namespace));
        let all = session
            .schema
            .objects()
            .filter(|(id, object)| inside(id) && kinds.contains(&object.item().kind()));
        return Ok(all.map(|(id, _)| id.clone()).collect());
    }
    // The kind is optional, and a table may be named like one.
    let names_table =
        ["TO", "FROM", ",", "."].iter().any(|next| cursor.text_at(1).eq_ignore_ascii_case(next));
    let kind = if names_table { None } else { super::object_kind(cursor) };
    cursor.separated(|cursor| {
        Ok(target(session, cursor, kind.unwrap_or(Kind::Table), Requirement::Existence)?.id)
    })
}
