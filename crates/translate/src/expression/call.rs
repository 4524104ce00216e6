//! Translates function calls.

use ddlplan_model::Item;
use sqlparser::ast::{
    DuplicateTreatment, Expr, Function, FunctionArg, FunctionArgExpr, FunctionArguments, Value,
};

use super::condition::check_orderable;
use super::printed::{Constant, Precedence, Printed, TypeClass, list};
use super::{Printer, not_translated, unknown_form};
use crate::findings::{Translatable, Unsupported};
use crate::job::Job;
use crate::selection::Treatment;
use crate::template::Template;

impl<'a> Job<'a> {
    pub fn function(&self, name: &str, arguments: usize) -> Translatable<&'a Template> {
        let overloads =
            self.to.functions.get(name).ok_or_else(|| not_translated(format_args!("{name}()")))?;
        overloads
            .taking(arguments)
            .ok_or_else(|| Unsupported::no_counterpart(format_args!("this use of {name}()")))
    }
}

impl Printer<'_> {
    pub(super) fn call(&mut self, function: &Function) -> Translatable<Printed> {
        let parts: Vec<_> = function.name.0.iter().filter_map(|part| part.as_ident()).collect();
        let written = *parts.last().ok_or_else(unknown_form)?;
        let name = written.value.to_lowercase();
        let (arguments, is_distinct) =
            plain_arguments(function).ok_or_else(|| not_translated(format_args!("this use of {name}()")))?;
        let namespace = parts.len().checked_sub(2).map(|position| parts[position].value.as_str().into());
        let routine = self.job.scope(None).routine_name(namespace.as_ref(), &written.value.as_str().into());
        if let Some(overload) = self.job.schema.overloads(&routine).next() {
            if self.job.treatment(Item::Routine(overload)) != Treatment::Supplied {
                return Err(Unsupported(format!(
                    "it calls {}, which is left out",
                    Item::Routine(overload).target()
                )));
            }
            let class =
                overload.definition.returns.data_type().and_then(|returned| self.job.content(returned).ok());
            let sql = format!("{}({})", self.job.names.object_sql(&routine), list(&self.values(arguments)?));
            return Ok(Printed::atom(sql, class.as_ref().map_or(TypeClass::Unknown, TypeClass::of)));
        }

        let from = self.job.from;
        if let Some(common) =
            from.synonyms.get(&function.to_string().to_lowercase()).filter(|_| !arguments.is_empty())
        {
            return self.apply(common, Vec::new());
        }
        match (from.common_name(&name), &arguments[..]) {
            ("", _) => Err(not_translated(format_args!("{name}()"))),
            ("count", []) => Ok(Printed::atom("COUNT(*)".to_owned(), TypeClass::Integer)),
            // The argument is a precision, and the column's precision is used instead.
            (clock @ ("current_timestamp" | "current_time"), _) => self.apply(clock, Vec::new()),
            ("extract", [Expr::Value(field), moment])
                if let Value::SingleQuotedString(field) | Value::Placeholder(field) = &field.value
                    && matches!(field.to_lowercase().as_str(), "year" | "month" | "day") =>
            {
                self.values([*moment]).and_then(|moment| self.apply(&field.to_lowercase(), moment))
            }
            ("if", [test, then, otherwise]) => {
                let test = self.condition(test)?.sql;
                let (both, class) = self.values([*then, *otherwise]).and_then(|both| self.unify(both))?;
                Ok(Printed::atom(
                    format!("CASE WHEN {test} THEN {} ELSE {} END", both[0].sql, both[1].sql),
                    class,
                ))
            }
            ("trimmed_length", _) => {
                let trimmed = self.values(arguments).and_then(|text| self.apply("rtrim", text))?;
                self.apply("char_length", vec![trimmed])
            }
            ("concat", _) => self.values(arguments).and_then(|parts| self.concatenation(parts)),
            (common, _) => {
                self.job.function(common, arguments.len())?;
                let outside = self.used.len();
                let mut values = self.values(arguments)?;
                if matches!(common, "count" | "sum" | "avg" | "min" | "max") {
                    self.used.truncate(outside);
                }
                if let Some(first) = values.first_mut().filter(|_| is_distinct) {
                    first.sql.insert_str(0, "DISTINCT ");
                }
                self.apply(common, values)
            }
        }
    }

    /// Prints a call of the function that the target's `[functions]` lists as `name`.
    pub(super) fn apply(&mut self, name: &str, arguments: Vec<Printed>) -> Translatable<Printed> {
        let is_of_integers =
            name == "avg" && arguments.first().is_some_and(|first| first.class == TypeClass::Integer);
        let name = if is_of_integers { self.job.from.common_name("avg_of_integers") } else { name };
        if name.is_empty() {
            return Err(not_translated("an average that drops its fraction"));
        }
        let template = self.job.function(name, arguments.len())?;
        let (arguments, class) = self.typed(name, arguments)?;
        // In a template such as `({0} % {1})`, an argument is an operand.
        let loosest = if name == "mod" { Precedence::Atom } else { Precedence::Or };
        let (all, each): (_, Vec<_>) =
            (list(&arguments), arguments.iter().map(|argument| argument.within(loosest)).collect());
        let sql = template.fill_with(|placeholder| match placeholder {
            "all" => Some(&all),
            "digits" => Some(""),
            position => each.get(position.parse::<usize>().ok()?).map(String::as_str),
        });
        Ok(Printed {
            constant: name.starts_with("current_").then_some(Constant::Clock),
            ..Printed::atom(sql, class)
        })
    }

    /// Converts the arguments to the types that the function takes. Returns them and the type class of the result.
    fn typed(&mut self, name: &str, arguments: Vec<Printed>) -> Translatable<(Vec<Printed>, TypeClass)> {
        let first = arguments.first().map_or(TypeClass::Unknown, |first| first.class);
        let (takes, returns): (&[TypeClass], _) = match name {
            "coalesce" | "nullif" => return self.unify(arguments),
            "min" | "max" => return check_orderable(&arguments).map(|()| (arguments, first)),
            "current_date" | "date_of_timestamp" => (&[], TypeClass::Date),
            "current_time" => (&[], TypeClass::Time),
            "current_timestamp" => (&[], TypeClass::Timestamp),
            "random_uuid" => (&[], TypeClass::Uuid),
            "count" => (&[], TypeClass::Integer),
            "text_of_integer" | "text_of_label" => (&[], TypeClass::Text),
            "lower" | "upper" | "trim" | "ltrim" | "rtrim" | "replace" => {
                (&[TypeClass::Text; 3], TypeClass::Text)
            }
            "substring" => {
                let is_position = |start: &Printed| matches!(&start.constant, Some(Constant::Number(digits)) if digits.parse::<u32>().is_ok_and(|at| at > 0));
                if !arguments.get(1).is_some_and(is_position) {
                    self.caveat("takes a substring, which engines do differently from a position below 1");
                }
                (&[TypeClass::Text, TypeClass::Number, TypeClass::Number], TypeClass::Text)
            }
            "char_length" => (&[TypeClass::Text], TypeClass::Integer),
            "octet_length" => (&[], TypeClass::Integer),
            "year" | "month" | "day" => (&[TypeClass::Timestamp], TypeClass::Integer),
            "mod" => {
                let fraction = arguments.iter().find(|argument| argument.class == TypeClass::Number);
                fraction.map_or(Ok(()), |_| Err(not_translated("the remainder of a fraction")))?;
                (&[TypeClass::Number; 2], TypeClass::Integer)
            }
            "abs" | "sum" | "round" | "ceiling" | "floor" => (&[TypeClass::Number; 2], first),
            "avg" | "avg_of_integers" => (&[TypeClass::Number], TypeClass::Number),
            _ => (&[], TypeClass::Unknown),
        };
        let wanted = takes.iter().copied().chain(std::iter::repeat(TypeClass::Unknown));
        let converted = arguments.into_iter().zip(wanted).map(|(argument, class)| match class {
            TypeClass::Text => self.as_text(argument),
            _ => self.coerce(argument, class),
        });
        Ok((converted.collect::<Translatable<_>>()?, returns))
    }
}

/// Returns the arguments, without any `*`, and whether they are `DISTINCT`. Returns `None` if the call has any other
/// clause.
pub(super) fn plain_arguments(function: &Function) -> Option<(Vec<&Expr>, bool)> {
    let Function {
        parameters: FunctionArguments::None, filter: None, null_treatment: None, over: None, ..
    } = function
    else {
        return None;
    };
    let list = match &function.args {
        FunctionArguments::None => return Some((Vec::new(), false)),
        FunctionArguments::List(list) if list.clauses.is_empty() && function.within_group.is_empty() => list,
        _ => return None,
    };
    let values =
        list.args.iter().filter(|argument| **argument != FunctionArg::Unnamed(FunctionArgExpr::Wildcard));
    let values = values.map(|argument| match argument {
        FunctionArg::Unnamed(FunctionArgExpr::Expr(value)) => Some(value),
        _ => None,
    });
    Some((values.collect::<Option<_>>()?, list.duplicate_treatment == Some(DuplicateTreatment::Distinct)))
}
