//! Functions and procedures.

use ddlplan_model::{
    DataType, GrantClass, Incidental, Kind, Meta, Name, Object, ObjectId, Origin, Overloading, Parallel,
    Parameter, ParameterMode, QualifiedName, Returns, Routine, RoutineBody, RoutineDefinition, RoutineTraits,
    Usage, Volatility, string_literal,
};
use ddlplan_read::grammar::OnExisting;
use ddlplan_read::{Cursor, ReadError, Result, Session, Statement};

const MODES: &[(&str, ParameterMode)] = &[
    ("IN OUT", ParameterMode::InOut),
    ("INOUT", ParameterMode::InOut),
    ("IN", ParameterMode::In),
    ("OUT", ParameterMode::Out),
    ("VARIADIC", ParameterMode::Variadic),
];

type TraitChange = fn(&mut RoutineTraits);

const TRAITS: &[(&str, TraitChange)] = &[
    ("IMMUTABLE", |traits| traits.volatility = Volatility::Immutable),
    ("STABLE", |traits| traits.volatility = Volatility::Stable),
    ("VOLATILE", |traits| traits.volatility = Volatility::Volatile),
    ("LEAKPROOF", |traits| traits.leakproof = true),
    ("NOT LEAKPROOF", |traits| traits.leakproof = false),
    ("STRICT", |traits| traits.strict = true),
    ("RETURNS NULL ON NULL INPUT", |traits| traits.strict = true),
    ("CALLED ON NULL INPUT", |traits| traits.strict = false),
    ("SECURITY DEFINER", |traits| traits.security_definer = true),
    ("SECURITY INVOKER", |traits| traits.security_definer = false),
    ("PARALLEL SAFE", |traits| traits.parallel = Parallel::Safe),
    ("PARALLEL RESTRICTED", |traits| traits.parallel = Parallel::Restricted),
    ("PARALLEL UNSAFE", |traits| traits.parallel = Parallel::Unsafe),
    ("WINDOW", |traits| traits.window = true),
    ("RESET ALL", |traits| traits.settings = Default::default()),
    ("EXTERNAL", |_| {}),
    ("RESTRICT", |_| {}),
];

pub fn create(
    session: &mut Session<'_>,
    cursor: &mut Cursor<'_>,
    kind: Kind,
    on_existing: OnExisting,
) -> Result<()> {
    let written = cursor.written_label()?;
    let name = session.define(&written);
    let (parameters, _) = parameters(session, cursor)?;
    let returns =
        if kind == Kind::Function { returns(session, cursor, &parameters)? } else { Returns::Nothing };
    let (mut language, mut body, mut traits) = (None, None, RoutineTraits::default());
    while !cursor.at_end() {
        if cursor.eat("LANGUAGE") {
            language = Some(Name::new(cursor.setting_value()?.to_ascii_lowercase()));
        } else if cursor.eat("AS") {
            body = Some(source(session, cursor)?);
        } else if cursor.is_any(&["RETURN", "BEGIN ATOMIC"]) {
            let text = cursor.rest_before(&[])?;
            let analyzed =
                session.analyze(&text, Usage::RoutineBody(&parameters, returns.data_type()), None)?;
            session.warn_if_unparsed(&analyzed, text.origin);
            body = Some(RoutineBody::Parsed(analyzed.expression));
            language.get_or_insert_with(|| "sql".into());
        } else if !change_trait(session, cursor, &mut traits)? {
            return Err(cursor.expected(&format!("a clause of the {kind}")));
        }
    }
    let (Some(language), Some(mut body)) = (language, body) else {
        return Err(ReadError::new(
            written.origin,
            format!("{kind} {name} needs both a language and a body"),
            "add `LANGUAGE` or `AS`",
        ));
    };
    if let (RoutineBody::Source { text, .. }, "c") = (&mut body, language.as_str()) {
        body = RoutineBody::Linked { library: std::mem::take(text), symbol: name.name.to_string() };
    }
    let mut definition = RoutineDefinition { parameters, returns, language, body, traits };
    forget_default_estimates(&mut definition);
    store(session, cursor, name, definition, on_existing, written.origin)
}

/// Adds a routine to the schema. If it replaces another, it keeps that routine's comment and grants.
pub fn store(
    session: &mut Session<'_>,
    cursor: &Cursor<'_>,
    name: QualifiedName,
    definition: RoutineDefinition,
    on_existing: OnExisting,
    origin: Origin,
) -> Result<()> {
    let meta = session.new_meta(GrantClass::Routine, &name, origin, cursor.statement_hints());
    let mut routine = Routine { name, definition, overloading: Overloading::ByInputs, meta };
    match session.schema.object(&routine.id()) {
        None => session.create(Object::Routine(routine)),
        Some(Object::Routine(existing)) if on_existing == OnExisting::Replace => {
            routine.meta = Meta { origin: routine.meta.origin, ..existing.meta.clone() };
            session.schema.insert(Object::Routine(routine));
        }
        Some(_) => return Err(ReadError::duplicate(routine.kind().noun(), &routine.id(), origin)),
    }
    Ok(())
}

pub fn alter(session: &mut Session<'_>, cursor: &mut Cursor<'_>, id: &ObjectId) -> Result<bool> {
    let Some(Object::Routine(mut routine)) = session.schema.object(id).cloned() else { return Ok(false) };
    while change_trait(session, cursor, &mut routine.definition.traits)? {}
    forget_default_estimates(&mut routine.definition);
    session.schema.insert(Object::Routine(routine));
    Ok(cursor.at_end())
}

/// Parses a parameter list. Returns the parameters and, if the list has `ORDER BY`, how many come before it.
pub fn parameters(session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<(Vec<Parameter>, Option<usize>)> {
    if cursor.eat_any(&["( )", "( * )"]) {
        return Ok((Vec::new(), None));
    }
    cursor.expect("(")?;
    let list = |cursor: &mut Cursor<'_>| cursor.separated(|cursor| parameter(session, cursor));
    let mut all = if cursor.is("ORDER BY") { Vec::new() } else { list(cursor)? };
    let direct = cursor.is("ORDER BY").then_some(all.len());
    all.extend(cursor.after("ORDER BY", list)?.into_iter().flatten());
    cursor.expect(")")?;
    Ok((all, direct))
}

fn parameter(session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<Parameter> {
    let mut mode = cursor.choose(MODES);
    // The name is optional. The parameter is unnamed if it ends after a type.
    let mut ahead = cursor.clone();
    let is_unnamed =
        parameter_type(session, &mut ahead).is_ok() && ahead.is_any(&[",", ")", "DEFAULT", "=", "ORDER BY"]);
    let name = (!is_unnamed).then(|| cursor.label()).transpose()?;
    mode = mode.or_else(|| cursor.choose(MODES));
    let data_type = parameter_type(session, cursor)?;
    let default = cursor
        .eat_any(&["DEFAULT", "="])
        .then(|| session.expression(&cursor.expression(&[])?, Usage::Assigned(&data_type), None));
    Ok(Parameter { mode: mode.unwrap_or(ParameterMode::In), name, data_type, default: default.transpose()? })
}

/// Parses a parameter's type and removes its length or precision, which the server does not keep in a signature.
pub fn parameter_type(session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<DataType> {
    let mut ahead = cursor.clone();
    if cursor.text_at(1) == "."
        && let Ok((table, column)) = ahead.column_path()
        && ahead.eat("% TYPE")
    {
        *cursor = ahead;
        return Ok(column.column_in(session.find_relation(&table)?)?.data_type.without_modifiers());
    }
    let data_type = session.syntax.data_type(cursor, &session.scope(None))?;
    Ok(data_type.with_modifiers([]))
}

fn returns(session: &Session<'_>, cursor: &mut Cursor<'_>, parameters: &[Parameter]) -> Result<Returns> {
    if cursor.eat("RETURNS TABLE") {
        return cursor
            .list(|cursor| Ok((cursor.label()?, parameter_type(session, cursor)?)))
            .map(Returns::Table);
    } else if cursor.eat("RETURNS SETOF") {
        return parameter_type(session, cursor).map(Returns::Set);
    } else if !cursor.is("RETURNS NULL") && cursor.eat("RETURNS") {
        return parameter_type(session, cursor).map(Returns::Value);
    }
    match parameters.iter().filter(|parameter| parameter.is_output()).collect::<Vec<_>>()[..] {
        [] => Err(cursor.expected("`RETURNS`")),
        [only] => Ok(Returns::Value(only.data_type.clone())),
        _ => Ok(Returns::Value(DataType::builtin("record"))),
    }
}

fn source(session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<RoutineBody> {
    let text = cursor.string()?;
    if let Some(symbol) = cursor.after(",", Cursor::string)? {
        return Ok(RoutineBody::Linked { library: text, symbol });
    }
    let tokens = Statement::whole(&text, session.syntax.lexicon());
    let mentions = tokens.map(|tokens| session.mentioned_names(&mut Cursor::new(&tokens, session.syntax)));
    Ok(RoutineBody::Source { mentions: Incidental(mentions.unwrap_or_default()), text })
}

fn change_trait(session: &Session<'_>, cursor: &mut Cursor<'_>, traits: &mut RoutineTraits) -> Result<bool> {
    if let Some(change) = cursor.choose(TRAITS) {
        change(traits);
    } else if cursor.eat("COST") {
        traits.cost = Some(cursor.numeric()?);
    } else if cursor.eat("ROWS") {
        traits.rows = Some(cursor.numeric()?);
    } else if cursor.eat("SUPPORT") {
        traits.support = Some(cursor.written_label()?.without_search(session.names()));
    } else if cursor.eat("TRANSFORM") {
        traits.transforms = cursor
            .separated(|cursor| cursor.expect("FOR TYPE").and_then(|()| parameter_type(session, cursor)))?;
    } else if cursor.eat("RESET") {
        traits.settings.remove(&cursor.path()?.join("."));
    } else if cursor.eat("SET") {
        setting(cursor, traits)?;
    } else {
        return Ok(false);
    }
    Ok(true)
}

fn setting(cursor: &mut Cursor<'_>, traits: &mut RoutineTraits) -> Result<()> {
    let name = if cursor.eat("TIME ZONE") {
        "timezone".to_owned()
    } else {
        cursor.path()?.join(".").to_ascii_lowercase()
    };
    cursor.eat_any(&["TO", "="]);
    if cursor.eat("DEFAULT") {
        traits.settings.remove(&name);
    } else if cursor.eat("FROM CURRENT") {
        traits.settings.set(Name::new(name), "FROM CURRENT".into());
    } else {
        let values = cursor.separated(|cursor| Ok(string_literal(&cursor.setting_value()?)))?;
        traits.settings.set(Name::new(name), Name::new(format!("TO {}", values.join(", "))));
    }
    Ok(())
}

fn forget_default_estimates(definition: &mut RoutineDefinition) {
    let default_cost = if matches!(definition.language.as_str(), "c" | "internal") { 1.0 } else { 100.0 };
    definition.traits.cost.take_if(|cost| *cost == default_cost);
    definition.traits.rows.take_if(|rows| *rows == 1000.0);
}
