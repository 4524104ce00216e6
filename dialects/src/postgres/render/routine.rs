//! Functions, procedures and aggregates.

use ddlplan_model::{
    Aggregate, AggregateValue, Parallel, Parameter, ParameterMode, Returns, Routine, RoutineBody,
    RoutineTraits, Volatility, string_literal,
};
use ddlplan_render::{Clauses, Writer, block, list};

/// Returns the statement that defines a routine. `verb` is `CREATE` or `CREATE OR REPLACE`.
pub fn definition(writer: &Writer<'_>, verb: &str, routine: &Routine) -> String {
    let definition = &routine.definition;
    let opening =
        format!("{verb} {} {}", routine.kind().noun().to_ascii_uppercase(), writer.qualified(&routine.name));
    let body = match &definition.body {
        RoutineBody::Aggregate(body) => return opening + &aggregate(writer, &definition.parameters, body),
        RoutineBody::Source { text, .. } => format!("\n    AS {}", dollar_quoted(text)),
        RoutineBody::Program(program) => program.code.text().to_owned(),
        RoutineBody::Linked { library, symbol } => {
            format!("\n    AS {}, {}", string_literal(library), string_literal(symbol))
        }
        RoutineBody::Parsed(body) => format!("\n    {}", body.text()),
    };
    let returns = match &definition.returns {
        Returns::Nothing => None,
        Returns::Value(data_type) => Some(writer.data_type(data_type)),
        Returns::Set(data_type) => Some(format!("SETOF {}", writer.data_type(data_type))),
        Returns::Table(columns) => Some(format!(
            "TABLE ({})",
            list(columns.iter().map(|(name, data_type)| format!(
                "{} {}",
                writer.name(name),
                writer.data_type(data_type)
            )))
        )),
    };
    Clauses::new(format!("{opening}({})", parameters(writer, &definition.parameters)))
        .maybe(returns.map(|returns| format!("RETURNS {returns}")))
        .then(format!("\n    LANGUAGE {}", writer.name(&definition.language)))
        .then(traits(writer, &definition.traits))
        .then(body)
        .end()
}

fn parameters(writer: &Writer<'_>, parameters: &[Parameter]) -> String {
    list(parameters.iter().map(|parameter| {
        let mode = match parameter.mode {
            ParameterMode::In => "",
            ParameterMode::Out => "OUT",
            ParameterMode::InOut => "INOUT",
            ParameterMode::Variadic => "VARIADIC",
        };
        Clauses::new(mode)
            .maybe(parameter.name.as_ref().map(|name| writer.name(name)))
            .then(writer.data_type(&parameter.data_type))
            .maybe(parameter.default.as_ref().map(|value| format!("DEFAULT {}", value.text())))
            .end()
    }))
}

fn traits(writer: &Writer<'_>, traits: &RoutineTraits) -> Clauses {
    let transforms =
        list(traits.transforms.iter().map(|data_type| format!("FOR TYPE {}", writer.data_type(data_type))));
    let clauses = Clauses::default()
        .maybe((!transforms.is_empty()).then(|| format!("TRANSFORM {transforms}")))
        .when(traits.window, "WINDOW")
        .when(traits.volatility == Volatility::Immutable, "IMMUTABLE")
        .when(traits.volatility == Volatility::Stable, "STABLE")
        .when(traits.strict, "STRICT")
        .when(traits.security_definer, "SECURITY DEFINER")
        .when(traits.leakproof, "LEAKPROOF")
        .when(traits.parallel == Parallel::Safe, "PARALLEL SAFE")
        .when(traits.parallel == Parallel::Restricted, "PARALLEL RESTRICTED")
        .maybe(traits.cost.map(|cost| format!("COST {cost}")))
        .maybe(traits.rows.map(|rows| format!("ROWS {rows}")))
        .maybe(
            traits.support.as_ref().map(|function| format!("SUPPORT {}", writer.search_path_name(function))),
        );
    traits.settings.iter().fold(clauses, |clauses, (name, value)| {
        clauses.then(format!("\n    SET {} {value}", writer.dotted(name)))
    })
}

/// Dollar-quotes `body` with the shortest tag that the body cannot close early.
pub fn dollar_quoted(body: &str) -> String {
    let mut tag = String::new();
    while format!("{body}$").contains(&format!("${tag}$")) {
        tag.push('_');
    }
    format!("${tag}${body}${tag}$")
}

fn aggregate(writer: &Writer<'_>, all: &[Parameter], aggregate: &Aggregate) -> String {
    let signature = match aggregate.direct_parameters.map(|direct| all.split_at(direct)) {
        Some((direct, ordered)) => {
            Clauses::new(parameters(writer, direct)).then("ORDER BY").then(parameters(writer, ordered)).end()
        }
        None if all.is_empty() => "*".to_owned(),
        None => parameters(writer, all),
    };
    let attributes = aggregate.attributes.iter().map(|(name, value)| {
        let value = match value {
            AggregateValue::Function(function, _) => Some(writer.search_path_name(function)),
            AggregateValue::Type(data_type) => Some(writer.data_type(data_type)),
            AggregateValue::String(text) => Some(string_literal(text)),
            AggregateValue::Word(word)
                if *name == "sortop" || word.bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                Some(word.to_string())
            }
            AggregateValue::Word(word) => Some(writer.name(word).into_owned()),
            AggregateValue::Flag => None,
        };
        Clauses::new(writer.name(name).to_ascii_uppercase())
            .maybe(value.map(|value| format!("= {value}")))
            .end()
    });
    format!("({signature}) {}", block(&attributes.collect::<Vec<_>>()))
}

#[cfg(test)]
mod tests {
    use super::dollar_quoted;

    #[test]
    fn a_body_cannot_end_its_own_quotes() {
        assert_eq!(dollar_quoted("select 1"), "$$select 1$$");
        assert_eq!(dollar_quoted("a $$ b $_$"), "$__$a $$ b $_$$__$");
        assert_eq!(dollar_quoted("costs 1$"), "$_$costs 1$$_$");
    }
}
