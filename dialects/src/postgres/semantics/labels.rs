//! The names that the server generates for query columns and index keys.

use ddlplan_read::analysis::{Head, Label, LabelOrigin, SubqueryKind, Term};

use super::types::unqualified_name;

/// Returns the label of a term as it was written, derived from the labels of its operands.
pub(super) fn label(term: &Term) -> Option<Box<Label>> {
    let label = |name: &str, origin| Some(Box::new(Label { name: name.into(), origin }));
    let named = |name: &str| label(name, LabelOrigin::Name);
    let strong_label = |operand: Option<&Term>| {
        operand?.label.0.clone().filter(|label| label.origin != LabelOrigin::Fallback)
    };
    match &term.head {
        Head::Call(call) => named(&call.name.name),
        Head::Form(name) if name == "at time zone" => named("timezone"),
        Head::Form(name) if name != "bit string" => named(name),
        Head::Operator(name) if name == "OVERLAPS" => named("overlaps"),
        Head::Is(test) if test.starts_with("normalized") => named("is_normalized"),
        Head::Array | Head::Subquery(SubqueryKind::Array, _) => named("array"),
        Head::Row => named("row"),
        Head::Subquery(SubqueryKind::Exists, _) => named("exists"),
        Head::Subquery(SubqueryKind::Rows, _) => term.label.0.clone(),
        Head::Collate(_) | Head::Subscript => term.operands.first()?.label.0.clone(),
        Head::SearchedCase | Head::SimpleCase => {
            strong_label(term.operands.last()).or_else(|| label("case", LabelOrigin::Fallback))
        }
        Head::Cast => strong_label(term.operands.first())
            .or_else(|| label(internal_name(unqualified_name(&term.data_type)?), LabelOrigin::Fallback)),
        _ => None,
    }
}

/// Returns a type's name in `pg_type`.
fn internal_name(name: &str) -> &str {
    match name {
        "smallint" => "int2",
        "integer" => "int4",
        "bigint" => "int8",
        "real" => "float4",
        "double precision" => "float8",
        "boolean" => "bool",
        "\"char\"" => "char",
        other => other,
    }
}
