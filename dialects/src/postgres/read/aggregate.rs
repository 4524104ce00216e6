//! `CREATE AGGREGATE`.

use ddlplan_model::{
    Aggregate, AggregateValue, Name, Parameter, ParameterMode, Returns, RoutineBody, RoutineDefinition,
    RoutineTraits,
};
use ddlplan_read::grammar::OnExisting;
use ddlplan_read::{Cursor, Result, Session, TokenKind};

use super::routine::{parameter_type, parameters, store};

pub fn create(session: &mut Session<'_>, cursor: &mut Cursor<'_>, on_existing: OnExisting) -> Result<()> {
    let written = cursor.written_label()?;
    let name = session.define(&written);
    // The old syntax has no parameter list. It states the single input type in the `basetype` attribute.
    let (mut parameters, direct_parameters) =
        if cursor.text_at(2) == "=" { (Vec::new(), None) } else { parameters(session, cursor)? };
    let mut attributes = cursor.list(|cursor| attribute(session, cursor))?;
    for (_, value) in attributes.extract_if(.., |(name, _)| *name == "basetype") {
        if let AggregateValue::Type(data_type) = value {
            parameters.push(Parameter { mode: ParameterMode::In, name: None, data_type, default: None });
        }
    }
    let default_modify = if direct_parameters.is_some() { "read_write" } else { "read_only" };
    attributes.retain(|(name, value)| match (name.as_str(), value) {
        ("parallel", AggregateValue::Word(word)) => word != "unsafe",
        ("finalfunc_modify" | "mfinalfunc_modify", AggregateValue::Word(word)) => word != default_modify,
        (_, AggregateValue::Word(word)) => word != "0" && word != "false",
        _ => true,
    });
    attributes.sort_by(|a, b| a.0.cmp(&b.0));
    count_arguments(&mut attributes, parameters.len(), direct_parameters.unwrap_or(0));
    let body = RoutineBody::Aggregate(Aggregate { direct_parameters, attributes });
    let definition = RoutineDefinition {
        parameters,
        returns: Returns::Nothing,
        language: Name::default(),
        body,
        traits: RoutineTraits::default(),
    };
    store(session, cursor, name, definition, on_existing, written.origin)
}

fn attribute(session: &Session<'_>, cursor: &mut Cursor<'_>) -> Result<(Name, AggregateValue)> {
    let name = Name::new(cursor.label()?.trim_end_matches('1'));
    let value = if !cursor.eat("=") || cursor.eat("true") {
        AggregateValue::Flag
    } else if name.ends_with("func") {
        let function = cursor.written_label()?;
        AggregateValue::Function(
            session.scope(None).routine_name(function.namespace.as_ref(), &function.name),
            0,
        )
    } else if name.ends_with("type") && cursor.kind_at(0) != Some(TokenKind::String) {
        AggregateValue::Type(parameter_type(session, cursor)?)
    } else if name.ends_with("initcond") {
        AggregateValue::String(cursor.setting_value()?)
    } else if name == "sortop" {
        let operator = cursor.expression(&[])?.text.replace("OPERATOR(pg_catalog.", "(");
        AggregateValue::Word(Name::new(
            operator.strip_prefix('(').map_or(&*operator, |rest| rest.trim_end_matches(')')),
        ))
    } else {
        AggregateValue::Word(Name::new(cursor.setting_value()?.to_ascii_lowercase()))
    };
    Ok((name, value))
}

/// Sets the argument count of each support function, which takes the state and some of the aggregate's arguments.
fn count_arguments(attributes: &mut [(Name, AggregateValue)], parameters: usize, direct: usize) {
    let flags: Vec<_> = attributes
        .iter()
        .filter(|(_, value)| *value == AggregateValue::Flag)
        .map(|(name, _)| name.clone())
        .collect();
    for (name, value) in attributes {
        if let AggregateValue::Function(_, arguments) = value {
            *arguments = match name.as_str() {
                "finalfunc" | "mfinalfunc" if flags.contains(&Name::new(format!("{name}_extra"))) => {
                    1 + parameters
                }
                "finalfunc" | "mfinalfunc" => 1 + direct,
                "serialfunc" => 1,
                "combinefunc" | "deserialfunc" => 2,
                _ => 1 + parameters - direct,
            };
        }
    }
}
