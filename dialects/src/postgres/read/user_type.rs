//! Enums, composite types and domains.

use ddlplan_model::{
    Check, Column, Domain, GrantClass, Incidental, Kind, Label, Meta, Name, Named, Object, ObjectId, Origin,
    Part, QualifiedName, Target, TypeBody, Usage, UserType, Validity,
};
use ddlplan_read::grammar::{AFTER_DEFAULT, behavior, collation, constraint_attributes};
use ddlplan_read::{Cursor, Purpose, ReadError, Result, Session};

use super::unmodelled::{self, Removal};

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let written = cursor.written_label()?;
    let (name, origin) = (session.define(&written), written.origin);
    let is_enum = cursor.eat("AS ENUM");
    if !is_enum && (cursor.is("AS RANGE") || !cursor.eat("AS")) {
        return keep_as_written(session, cursor, name);
    }
    let first_element = cursor.mark() + 1;
    let body = if is_enum {
        TypeBody::Enum(cursor.list_or_empty(label)?)
    } else {
        session.claim_relation_name(&name, origin)?;
        TypeBody::Composite(cursor.list_or_empty(|cursor| attribute(session, cursor))?)
    };
    session.claim_type_name(&name, origin)?;
    let meta = session.new_meta(
        GrantClass::Type,
        &name,
        origin,
        cursor.hints_outside(first_element..cursor.mark() - 1),
    );
    let user_type = Object::Type(UserType { name, body, meta });
    let mut parts: Vec<_> =
        user_type.item().flatten().into_iter().map(|part| (part.id(), part.origin(), part.kind())).collect();
    parts.sort_by(|a, b| a.0.cmp(&b.0));
    if let Some([_, (id, at, kind)]) = parts.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(ReadError::duplicate(kind.noun(), id, at.unwrap_or(origin)));
    }
    session.create(user_type);
    Ok(())
}

/// Keeps a range type or base type as written. A base type takes two statements: one declares it before its functions,
/// and another defines it after them.
fn keep_as_written(session: &mut Session<'_>, cursor: &mut Cursor<'_>, name: QualifiedName) -> Result<()> {
    let spelled = session.names().quote_qualified(&name);
    if !cursor.at_end() && !cursor.is_any(&["AS RANGE", "("]) {
        return Err(cursor.expected("`AS`"));
    }
    if session.schema.verbatim_defining(&name).is_some() && cursor.is("(") {
        session.keep(cursor, None);
        return Ok(());
    }
    let removal = if cursor.is("AS RANGE") { Removal::Drop } else { Removal::Refuse };
    unmodelled::keep(session, cursor, ("TYPE", removal), &spelled, Some(name))
}

fn label(cursor: &mut Cursor<'_>) -> Result<Label> {
    let (start, origin) = (cursor.mark(), cursor.origin());
    let name = Name::new(cursor.string()?);
    Ok(Label {
        name,
        meta: Meta { former_names: Incidental(cursor.element_hints(start)), ..Meta::at(origin) },
    })
}

fn attribute(session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<Column> {
    let (start, written) = (cursor.mark(), cursor.column_name()?);
    let mut attribute = Column::new(written.name, session.syntax.data_type(cursor, &session.scope(None))?);
    attribute.collation = collation(cursor, session.names())?;
    attribute.meta =
        Meta { former_names: Incidental(cursor.element_hints(start)), ..Meta::at(written.origin) };
    Ok(attribute)
}

/// Edits a copy of a type's body, so that a failed statement leaves the schema unchanged.
fn edit_body(
    session: &mut Session<'_>,
    name: &QualifiedName,
    change: impl FnOnce(&Session<'_>, &mut TypeBody) -> Result<bool>,
) -> Result<bool> {
    let Some(mut user_type) = session.schema.user_type(name).cloned() else { return Ok(false) };
    let taken = change(session, &mut user_type.body)?;
    session.schema.insert(Object::Type(user_type));
    Ok(taken)
}

pub fn alter(session: &mut Session<'_>, cursor: &mut Cursor<'_>, name: &QualifiedName) -> Result<bool> {
    if cursor.eat("RENAME VALUE") {
        return rename_part(session, cursor, name, (Part::Label, Kind::Label), |cursor| {
            cursor.string().map(Name::new)
        });
    } else if cursor.eat("RENAME ATTRIBUTE") {
        return rename_part(session, cursor, name, (Part::Attribute, Kind::Attribute), |cursor| {
            cursor.name()
        });
    }
    edit_body(session, name, |session, body| match body {
        TypeBody::Enum(labels) if cursor.eat("ADD VALUE") => add_label(cursor, labels).map(|()| true),
        TypeBody::Composite(attributes) => {
            cursor.separated(|cursor| change_attribute(session, cursor, attributes)).map(|_| true)
        }
        _ => Ok(false),
    })
}

fn rename_part(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    container: &QualifiedName,
    (part, kind): (Part, Kind),
    name: fn(&mut Cursor<'_>) -> Result<Name>,
) -> Result<bool> {
    let (origin, old) = (cursor.origin(), name(cursor)?);
    cursor.expect("TO")?;
    let new = name(cursor)?;
    behavior(cursor);
    let id = ObjectId::part(container, part, &old);
    session.schema.item(&id).ok_or_else(|| session.missing_part(kind.noun(), container, &old, origin))?;
    session.rename(Target { kind, id }, QualifiedName::bare(new), origin).map(|()| true)
}

fn add_label(cursor: &mut Cursor<'_>, labels: &mut Vec<Label>) -> Result<()> {
    let if_not_exists = cursor.eat("IF NOT EXISTS");
    let (origin, new) = (cursor.origin(), label(cursor)?);
    let position = match cursor.choose(&[("BEFORE", 0), ("AFTER", 1)]) {
        Some(offset) => {
            offset + position_of(labels.iter().map(|label| &label.name), cursor.origin(), &cursor.string()?)?
        }
        None => labels.len(),
    };
    if labels.iter().all(|label| label.name != new.name) {
        labels.insert(position, new);
    } else if !if_not_exists {
        return Err(ReadError::duplicate("enum label", &new.name, origin));
    }
    Ok(())
}

fn position_of<'n>(mut names: impl Iterator<Item = &'n Name>, origin: Origin, wanted: &str) -> Result<usize> {
    names
        .position(|name| name == wanted)
        .ok_or_else(|| ReadError::new(origin, format!("the type has no {wanted}"), "correct the name"))
}

fn change_attribute(
    session: &Session<'_>,
    cursor: &mut Cursor<'_>,
    attributes: &mut Vec<Column>,
) -> Result<()> {
    let existing = |cursor: &mut Cursor<'_>| {
        position_of(attributes.iter().map(|attribute| &attribute.name), cursor.origin(), &cursor.name()?)
    };
    if cursor.eat("ADD ATTRIBUTE") {
        attributes.push(attribute(session, cursor)?);
    } else if cursor.eat("DROP ATTRIBUTE IF EXISTS") {
        existing(cursor).ok().map(|position| attributes.remove(position));
    } else if cursor.eat("DROP ATTRIBUTE") {
        attributes.remove(existing(cursor)?);
    } else {
        cursor.expect("ALTER ATTRIBUTE")?;
        let position = existing(cursor)?;
        cursor.expect_choice(&[("SET DATA TYPE", ()), ("TYPE", ())])?;
        attributes[position].data_type = session.syntax.data_type(cursor, &session.scope(None))?;
        attributes[position].collation = collation(cursor, session.names())?;
    }
    behavior(cursor);
    Ok(())
}

pub fn create_domain(session: &mut Session<'_>, cursor: &mut Cursor<'_>) -> Result<()> {
    let written = cursor.written_label()?;
    let name = session.define(&written);
    session.claim_type_name(&name, written.origin)?;
    cursor.eat("AS");
    let base = session.syntax.data_type(cursor, &session.scope(None))?;
    let meta = session.new_meta(GrantClass::Type, &name, written.origin, cursor.statement_hints());
    let default = session.schema.domain_of(&base).and_then(|base| base.default.clone());
    let domain = Domain { base, collation: None, not_null: false, default, checks: Vec::new() };
    session.create(Object::Type(UserType { name: name.clone(), body: TypeBody::Domain(domain), meta }));
    // Apply one clause at a time, because a generated constraint name must differ from the earlier ones.
    while !cursor.at_end()
        && edit_domain(session, &name, |session, domain| domain_clause(session, cursor, &name, domain))?
    {}
    Ok(())
}

fn edit_domain(
    session: &mut Session<'_>,
    name: &QualifiedName,
    change: impl FnOnce(&Session<'_>, &mut Domain) -> Result<bool>,
) -> Result<bool> {
    edit_body(session, name, |session, body| {
        if let TypeBody::Domain(domain) = body { change(session, domain) } else { Ok(false) }
    })
}

fn domain_clause(
    session: &Session<'_>,
    cursor: &mut Cursor<'_>,
    name: &QualifiedName,
    domain: &mut Domain,
) -> Result<bool> {
    let origin = cursor.origin();
    let stated = cursor.after("CONSTRAINT", Cursor::name)?;
    if cursor.is("COLLATE") {
        domain.collation = collation(cursor, session.names())?;
    } else if cursor.eat("DEFAULT") {
        domain.default = session.default_value(&cursor.expression(AFTER_DEFAULT)?, &domain.base)?;
    } else if let Some(not_null) = cursor.choose(&[("NOT NULL", true), ("NULL", false)]) {
        domain.not_null = not_null;
    } else if cursor.eat("CHECK") {
        let condition =
            session.expression(&cursor.parenthesized()?, Usage::DomainCondition(&domain.base), None)?;
        let validity = constraint_attributes(cursor).validity.unwrap_or_default();
        let name =
            stated.or_else(|| session.generated_name(name, None, &[], Purpose::Check)).unwrap_or_default();
        if domain.checks.iter().any(|check| check.name == name) {
            return Err(ReadError::duplicate("constraint", &name, origin));
        }
        domain.checks.push(Named {
            name,
            definition: Check { condition, inheritable: true, validity },
            meta: Meta::at(origin),
        });
    } else {
        return Ok(false);
    }
    Ok(true)
}

pub fn alter_domain(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    name: &QualifiedName,
) -> Result<bool> {
    if cursor.eat("RENAME CONSTRAINT") {
        return rename_part(session, cursor, name, (Part::DomainCheck, Kind::Constraint), |cursor| {
            cursor.name()
        });
    }
    edit_domain(session, name, |session, domain| {
        let existing = |cursor: &mut Cursor<'_>| {
            position_of(domain.checks.iter().map(|check| &check.name), cursor.origin(), &cursor.name()?)
        };
        if cursor.eat("DROP DEFAULT") {
            domain.default = None;
        } else if cursor.eat("DROP NOT NULL") {
            domain.not_null = false;
        } else if cursor.eat("DROP CONSTRAINT IF EXISTS") {
            existing(cursor).ok().map(|position| domain.checks.remove(position));
        } else if cursor.eat("DROP CONSTRAINT") {
            domain.checks.remove(existing(cursor)?);
        } else if cursor.eat("VALIDATE CONSTRAINT") {
            let position = existing(cursor)?;
            domain.checks[position].definition.validity = Validity::Valid;
        } else {
            return Ok(cursor.eat_any(&["SET", "ADD"]) && domain_clause(session, cursor, name, domain)?);
        }
        behavior(cursor);
        Ok(true)
    })
}
