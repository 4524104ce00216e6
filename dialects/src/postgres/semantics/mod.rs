//! How PostgreSQL types and rewrites expressions.
//!
//! The server does not store the text of an expression but the tree that its parser makes, with
//! every conversion spelled out, and `pg_dump` prints that tree. Building the same tree from both
//! texts is what makes them compare equal. The rules are those of the manual's chapter "Type Conversion".

mod calls;
mod catalog;
mod coercion;
mod collation;
mod constants;
mod forms;
mod grammar;
mod labels;
mod operators;
mod overloads;
mod polymorphism;
mod resolve;
#[cfg(test)]
mod tests;
mod types;

use ddlplan_model::{DataType, Name};
use ddlplan_read::Scope;
use ddlplan_read::analysis::{Collation, Purpose, Semantics, Term, TokenWriter};
use sqlparser::dialect::Dialect;

use self::types::Typing;
use super::Postgres;

impl Semantics for Postgres {
    fn parser_dialect(&self) -> &dyn Dialect {
        &grammar::Grammar
    }

    fn trusts_parser(&self) -> bool {
        true
    }

    fn translate(&self, writer: &mut TokenWriter<'_>) -> ddlplan_read::Result<()> {
        grammar::translate(writer)
    }

    fn resolve(&self, term: Term, scope: &Scope<'_>) -> Term {
        let label = labels::label(&term);
        let mut term = Typing::new(scope).resolve(term);
        term.label.0 = label;
        term
    }

    fn assign(&self, term: Term, target: &DataType, scope: &Scope<'_>) -> Term {
        Typing::new(scope).assign(term, target)
    }

    fn evaluate(&self, term: Term, target: &DataType, scope: &Scope<'_>) -> Term {
        Typing::new(scope).evaluate(term, target)
    }

    fn unify(&self, terms: &mut [&mut Term], scope: &Scope<'_>) -> DataType {
        let typing = Typing::new(scope);
        typing.unify(terms, |term, common| typing.type_literal(term, common))
    }

    fn collation(&self, term: &Term, scope: &Scope<'_>) -> Collation {
        Typing::new(scope).collation(term)
    }

    fn type_of(&self, purpose: Purpose) -> DataType {
        DataType::builtin(match purpose {
            Purpose::Condition => "boolean",
            Purpose::RowCount => "bigint",
        })
    }

    fn system_column(&self, name: &str) -> Option<DataType> {
        Some(DataType::builtin(match name {
            "tableoid" => "oid",
            "ctid" => "tid",
            "xmin" | "xmax" => "xid",
            "cmin" | "cmax" => "cid",
            _ => return None,
        }))
    }

    fn system_relation(&self, namespace: Option<&Name>, name: &Name) -> Option<Vec<(Name, DataType)>> {
        let key = match namespace.map(Name::as_str) {
            Some(namespace @ catalog::INFORMATION_SCHEMA) => format!("{namespace}.{name}"),
            Some("pg_catalog") => name.to_string(),
            _ if name.starts_with("pg_") => name.to_string(),
            _ => return None,
        };
        Some(catalog::system_columns(&key))
    }
}

/// Returns whether a function is built in, or belongs to one of the extensions in the catalog.
pub(super) fn is_known_function(name: &str) -> bool {
    catalog::functions(name).next().is_some()
}
