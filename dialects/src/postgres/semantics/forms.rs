//! Resolves the types of special forms: syntax such as `COALESCE(…)` that looks like a function call.

use ddlplan_model::{DataType, Modifier, Name, QualifiedName};
use ddlplan_read::analysis::{Head, Term};

use super::catalog::Category;
use super::types::{Typing, boolean, text};

impl Typing<'_> {
    pub fn form(self, name: &Name, mut operands: Vec<Term>) -> Term {
        let has_keywords = operands
            .iter()
            .any(|operand| matches!(operand.head, Head::Syntax(_)) && !operand.data_type.is_known());
        let data_type = match (name.as_str(), operands.as_mut_slice()) {
            ("coalesce" | "greatest" | "least", operands) => self.coerce_to_common(operands),
            ("nullif", [left, right]) => {
                self.convert_operands("=", left, right);
                left.data_type.clone()
            }
            ("at time zone", _) => {
                operands.retain(|operand| !operand.is_keyword("local"));
                operands.reverse();
                // The server records whether the call was written as `AT TIME ZONE` or as `timezone()`.
                let call = self.call_built_in("timezone", operands);
                let (data_type, label) = (call.data_type.clone(), call.label.clone());
                return Term { label, ..Term::syntax("at time zone", vec![call]).typed(data_type) };
            }
            (
                "extract" | "substring" | "position" | "overlay" | "btrim" | "ltrim" | "rtrim" | "normalize"
                | "pg_collation_for",
                _,
            ) => {
                return self.call_built_in(name, operands);
            }
            ("json_object", _) if !has_keywords => return self.call_built_in(name, operands),
            ("rows from", _) => {
                operands = operands.into_iter().flat_map(|call| self.functions_in_from(call)).collect();
                DataType::unknown()
            }
            ("distance", [key, distance]) => {
                let key = self.base(&key.data_type).into_owned();
                let is_temporal =
                    matches!(self.category(&key), Some(Category::DateTime | Category::Timespan));
                return self.assign(
                    distance.clone(),
                    &if is_temporal { DataType::builtin("interval") } else { key },
                );
            }
            ("bit string", [digits]) => return self.assign(digits.clone(), &DataType::builtin("bit")),
            ("grouping", _) => DataType::builtin("integer"),
            (name, precision) if let Some(result) = value_function(name) => {
                let precision = precision.iter().filter_map(|digits| match &digits.head {
                    Head::Constant(digits) => digits.parse().ok().map(Modifier::Number),
                    _ => None,
                });
                DataType::builtin(result).with_modifiers(Box::from_iter(precision))
            }
            (name, operands) if name.starts_with("xml") => self.xml_form(name, operands),
            (name, _) => self.json_form(name, &mut operands),
        };
        Term::new(Head::Form(name.clone()), operands).typed(data_type)
    }

    /// Returns the type of an XML form. Among its operands, a cast without a value represents `AS type`.
    fn xml_form(self, name: &str, operands: &mut [Term]) -> DataType {
        let xml = DataType::builtin("xml");
        for (position, operand) in operands.iter_mut().enumerate() {
            let target = match (name, position) {
                ("xmlconcat" | "xmlserialize", _) | ("xmlroot", 0) | ("xmlexists", 1..) => xml.clone(),
                ("xmlparse" | "xmlpi" | "xmlroot" | "xmlexists", _) => text(),
                _ => continue,
            };
            operand.update(|operand| self.assign(operand, &target));
        }
        match (name, operands) {
            ("xmlserialize", [.., target]) => target.data_type.clone(),
            ("xmlexists", _) => boolean(),
            _ => xml,
        }
    }

    /// Returns the type of an SQL/JSON form. It removes a default `RETURNING` clause, because the server prints one
    /// even if none was written.
    fn json_form(self, name: &str, operands: &mut Vec<Term>) -> DataType {
        let values = operands.iter().take_while(|operand| !operand.is_keyword("returning"));
        let has_jsonb = values.map(|value| value.data_type.scalar()).any(|name| name == Some("jsonb"));
        let (default, has_path) = match name {
            "json_exists" => (boolean(), true),
            "json_query" => (DataType::builtin("jsonb"), true),
            "json_value" => (text(), true),
            "json_serialize" => (text(), false),
            _ => (DataType::builtin(if has_jsonb { "jsonb" } else { "json" }), false),
        };
        for (position, operand) in operands.iter_mut().enumerate() {
            let target = if has_path && position == 1 { DataType::builtin("jsonpath") } else { text() };
            operand.update(|operand| self.assign(operand, &target));
        }
        let Some(at) = operands.iter().position(|operand| operand.is_keyword("returning")) else {
            return default;
        };
        let stated = operands[at + 1].data_type.clone();
        if stated == default {
            operands.drain(at..=at + 1);
        }
        stated
    }

    /// Expands `ROWS FROM (f(), g())` or `unnest(a, b)` into separate function calls.
    fn functions_in_from(self, call: Term) -> Vec<Term> {
        match &call.head {
            Head::Form(name) if name == "rows from" => call.operands,
            Head::Call(unnest) if unnest.name == QualifiedName::bare("unnest") && call.operands.len() > 1 => {
                let single =
                    |array| Term { label: call.label.clone(), ..self.call_built_in("unnest", vec![array]) };
                call.operands.iter().cloned().map(single).collect()
            }
            _ => vec![call],
        }
    }
}

/// Returns the result type of a function that is called without parentheses, such as `current_date`.
pub(super) fn value_function(name: &str) -> Option<&'static str> {
    Some(match name {
        "current_date" => "date",
        "current_time" => "timetz",
        "current_timestamp" => "timestamptz",
        "localtime" => "time",
        "localtimestamp" => "timestamp",
        "current_catalog" | "current_role" | "current_schema" | "current_user" | "session_user" | "user" => {
            "name"
        }
        "system_user" => "text",
        _ => return None,
    })
}
