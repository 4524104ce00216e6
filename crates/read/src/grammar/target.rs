//! How `ALTER`, `DROP`, `COMMENT` and `GRANT` name an existing object.

use ddlplan_model::{DiagnosticExt, Item, Kind, ObjectId, Part, QualifiedName, Routine, Target};

use crate::{Cursor, ReadError, Requirement, Result, Session, WrittenName};

const KINDS: &[(&str, Kind)] = &[
    ("TABLE", Kind::Table),
    ("COLUMN", Kind::Column),
    ("INDEX", Kind::Index),
    ("SEQUENCE", Kind::Sequence),
    ("VIEW", Kind::View),
    ("MATERIALIZED VIEW", Kind::MaterializedView),
    ("CONSTRAINT", Kind::Constraint),
    ("FUNCTION", Kind::Function),
    ("ROUTINE", Kind::Function),
    ("PROCEDURE", Kind::Procedure),
    ("AGGREGATE", Kind::Aggregate),
    ("TYPE", Kind::Type),
    ("DOMAIN", Kind::Domain),
    ("SCHEMA", Kind::Namespace),
    ("EXTENSION", Kind::Extension),
    ("TRIGGER", Kind::Trigger),
    ("RULE", Kind::Rule),
    ("POLICY", Kind::Policy),
];

pub fn object_kind(cursor: &mut Cursor<'_>) -> Option<Kind> {
    cursor.choose(KINDS)
}

/// Parses the name of an object of this kind, and looks it up. It consumes the whole name even if the lookup fails.
pub fn target(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    kind: Kind,
    requirement: Requirement,
) -> Result<Target> {
    let id = match kind {
        Kind::Namespace | Kind::Extension => outside_namespaces(session, cursor, kind)?,
        Kind::Type | Kind::Domain => {
            ObjectId::Type(session.find_type(&cursor.written_label()?, requirement)?)
        }
        Kind::Function | Kind::Procedure | Kind::Aggregate => routine(session, cursor, kind, requirement)?,
        Kind::Column => column(session, cursor, requirement)?,
        Kind::Constraint | Kind::Trigger | Kind::Rule | Kind::Policy => part(session, cursor, kind)?,
        _ => session.find_relation_like(kind.noun(), &cursor.written_name()?, requirement)?,
    };
    let kind = match (kind, &id) {
        // A constraint's index can be named with either `INDEX` or `CONSTRAINT`.
        (Kind::Index, ObjectId::Part(..)) | (Kind::Constraint, _) => kind,
        _ => session.schema.item(&id).map_or(kind, Item::kind),
    };
    Ok(Target { kind, id })
}

fn outside_namespaces(session: &mut Session<'_>, cursor: &mut Cursor<'_>, kind: Kind) -> Result<ObjectId> {
    let written = cursor.column_name()?;
    let name = written.name.clone();
    let id = if kind == Kind::Namespace {
        ObjectId::Namespace(name.clone())
    } else {
        ObjectId::Extension(name.clone())
    };
    if session.schema.object(&id).is_some() {
        return Ok(id);
    }
    // Under this name, a namespace that no statement creates counts as managed elsewhere.
    let awaited = QualifiedName { namespace: (kind == Kind::Namespace).then(|| name.clone()), name };
    let error = session.missing(kind.noun(), &written, awaited, Requirement::Definition);
    Err(error.map(|diagnostic| diagnostic.with_message(format!("{kind} {id} does not exist"))))
}

fn routine(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    kind: Kind,
    requirement: Requirement,
) -> Result<ObjectId> {
    let written = cursor.written_label()?;
    let name = session.scope(None).routine_name(written.namespace.as_ref(), &written.name);
    let signature = cursor.is("(").then(|| session.syntax.signature(session, cursor)).transpose()?;
    let is_match = |routine: &&Routine| {
        let Some(stated) = &signature else { return true };
        let all = routine.definition.parameters.iter().map(|parameter| &parameter.data_type);
        // The standard names a procedure by all of its parameters.
        routine.inputs().map(|input| &input.data_type).eq(stated)
            || (routine.kind() == Kind::Procedure && all.eq(stated))
    };
    let mut found = session.schema.overloads(&name).filter(is_match).map(Routine::id);
    match (found.next(), found.next()) {
        (Some(id), None) => Ok(id),
        (Some(_), Some(_)) => Err(ReadError::new(
            written.origin,
            format!("several routines are named {name}"),
            "add the parameter types",
        )),
        (None, _) => Err(session.missing(kind.noun(), &written, name.clone(), requirement)),
    }
}

fn column(session: &mut Session<'_>, cursor: &mut Cursor<'_>, requirement: Requirement) -> Result<ObjectId> {
    let (container, column) = cursor.column_path()?;
    if let Ok(user_type) = session.find_type(&container, requirement) {
        let id = ObjectId::part(&user_type, Part::Attribute, &column.name);
        let missing = || session.missing_part("attribute", &user_type, &column.name, column.origin);
        return session.schema.item(&id).map(Item::id).ok_or_else(missing);
    }
    let name = session.find_relation(&container)?.name.clone();
    session.presume_column(&name, &column.name);
    Ok(ObjectId::column(&name, &column.column_in(session.relation(&name, column.origin)?)?.name))
}

/// Parses `name ON table`, and looks up that constraint, trigger, rule or policy.
fn part(session: &Session<'_>, cursor: &mut Cursor<'_>, kind: Kind) -> Result<ObjectId> {
    let name = cursor.column_name()?;
    cursor.expect("ON")?;
    let (container, part) = if kind == Kind::Constraint && !cursor.is("DOMAIN IS") && cursor.eat("DOMAIN") {
        (session.find_type(&cursor.written_label()?, Requirement::Definition)?, Part::DomainCheck)
    } else {
        let table = session.find_relation(&cursor.written_name()?)?.name.clone();
        match kind {
            Kind::Trigger => (table, Part::Trigger),
            Kind::Rule => (table, Part::Rule),
            Kind::Policy => (table, Part::Policy),
            _ => return constraint_target(session, &table, &name),
        }
    };
    let found = session.schema.item(&ObjectId::part(&container, part, &name.name));
    found.map(Item::id).ok_or_else(|| session.missing_part(kind.noun(), &container, &name.name, name.origin))
}

/// Looks up a constraint of any kind on `table` by name.
pub fn constraint_target(
    session: &Session<'_>,
    table: &QualifiedName,
    name: &WrittenName,
) -> Result<ObjectId> {
    let has_name = |item: &Item<'_>| match item {
        Item::Check(_, check) => check.name == name.name,
        Item::ForeignKey(_, key) => key.name == name.name,
        Item::Index(_, index) => index.name == name.name && index.definition.kind.is_constraint(),
        Item::NotNull(.., not_null) => not_null.name.as_ref() == Some(&name.name),
        _ => false,
    };
    let found = Item::Relation(session.relation(table, name.origin)?).flatten().into_iter().find(has_name);
    found.map(Item::id).ok_or_else(|| session.missing_part("constraint", table, &name.name, name.origin))
}
