//! Translates taking the next value of a sequence, which each dialect's parser represents differently.

use ddlplan_model::{Expression, Item, QualifiedName, Reference};
use ddlplan_read::Scope;
use sqlparser::ast::{Expr, Ident, Value};

use super::call::plain_arguments;
use super::printed::{Constant, Printed, TypeClass};
use super::{Printer, not_translated, unwrapped};
use crate::findings::{Translatable, Unsupported};

pub(super) fn is_next_value(expression: &Expr) -> bool {
    let is_next_value_name = |name: &Ident| {
        ["nextval", "next value for"].iter().any(|known| name.value.eq_ignore_ascii_case(known))
    };
    match expression {
        Expr::Function(function) => {
            function.name.0.last().and_then(|part| part.as_ident()).is_some_and(is_next_value_name)
        }
        Expr::Value(literal) => {
            matches!(&literal.value, Value::Placeholder(words) if words.starts_with("next value for "))
        }
        _ => false,
    }
}

/// Returns the sequence that `call`, a part of `whole`, names in a string. If it names none, returns the only sequence
/// that `whole` uses.
pub(super) fn sequence_name(call: &Expr, whole: &Expression, scope: &Scope<'_>) -> Option<QualifiedName> {
    if !is_next_value(call) {
        return None;
    }
    if let Expr::Function(function) = call
        && let Some(text) = plain_arguments(function)?.0.first().and_then(|argument| string_within(argument))
    {
        return scope.parse_relation_name(text);
    }
    let mut sequences = whole.references().filter_map(|reference| match reference {
        Reference::Relation(name) => scope.schema.sequence(name).map(|_| name),
        _ => None,
    });
    sequences.next().filter(|first| sequences.all(|other| other == *first)).cloned()
}

fn string_within(value: &Expr) -> Option<&str> {
    match unwrapped(value) {
        Expr::Cast { expr, .. } => string_within(expr),
        Expr::Value(literal) if let Value::SingleQuotedString(text) = &literal.value => Some(text),
        _ => None,
    }
}

impl Printer<'_> {
    pub(super) fn next_value(&mut self, call: &Expr) -> Translatable<Printed> {
        let job = self.job;
        let sequence = sequence_name(call, self.expression, &job.scope(None))
            .and_then(|name| job.schema.sequence(&name));
        let sequence =
            sequence.filter(|sequence| !job.behaviours.is_supporting_object(Item::Sequence(sequence)));
        let name =
            job.names.object_sql(&sequence.ok_or_else(|| not_translated("this use of a sequence"))?.name);
        let next = job
            .to
            .sequences
            .next
            .given()
            .ok_or_else(|| Unsupported::no_counterpart("taking a sequence's next value"))?;
        let sql = next.fill(&[("sequence", &name), ("sequence-text", &job.string(&name))]);
        Ok(Printed::constant(sql, TypeClass::Integer, Constant::Typed))
    }
}
