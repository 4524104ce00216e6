//! How MySQL and MariaDB rewrite expressions.
//!
//! The servers store a parse tree, which a dump prints. They do not add types to it, but they do replace synonyms, push
//! `NOT` inwards and flatten joins. Applying the same rewrites to both texts makes them compare equal.

mod cast;
mod rewrites;
mod tokens;

use ddlplan_model::{DataType, Name};
use ddlplan_read::analysis::{Joins, Purpose, Semantics, Term, TokenWriter};
use ddlplan_read::{Result, Scope};
use sqlparser::dialect::Dialect;
use sqlparser::tokenizer::Token;

pub(super) use self::tokens::is_introducer;
use super::MySql;
use crate::shared::plain_grammar::{COMPARISON, Grammar};

const SYSTEM_DATABASES: [&str; 4] = ["information_schema", "mysql", "performance_schema", "sys"];
const CONDITION: &str = "condition";

const GRAMMAR: Grammar = Grammar {
    precedence: |token| match token {
        Token::CustomBinaryOperator(name) => Some(match name.as_str() {
            "->" | "->>" | "against" => 60,
            "^" => 45,
            "div" => 40,
            "<<" | ">>" => 27,
            "&" => 25,
            "|" => 23,
            "xor" => 7,
            _ => COMPARISON,
        }),
        _ => None,
    },
};

impl Semantics for MySql {
    fn parser_dialect(&self) -> &dyn Dialect {
        &GRAMMAR
    }

    fn translate(&self, writer: &mut TokenWriter<'_>) -> Result<()> {
        tokens::translate(writer)
    }

    fn resolve(&self, term: Term, scope: &Scope<'_>) -> Term {
        rewrites::rewrite(term, scope)
    }

    fn assign(&self, term: Term, target: &DataType, _: &Scope<'_>) -> Term {
        if target.scalar() == Some(CONDITION) { rewrites::as_filter(term) } else { term }
    }

    fn type_of(&self, purpose: Purpose) -> DataType {
        if purpose == Purpose::Condition { DataType::builtin(CONDITION) } else { DataType::unknown() }
    }

    fn system_column(&self, name: &str) -> Option<DataType> {
        ["_rowid", "row_start", "row_end"]
            .iter()
            .any(|column| column.eq_ignore_ascii_case(name))
            .then(DataType::unknown)
    }

    fn system_relation(&self, namespace: Option<&Name>, _: &Name) -> Option<Vec<(Name, DataType)>> {
        SYSTEM_DATABASES.contains(&namespace?.lowercase().as_str()).then(Vec::new)
    }

    fn sees_aliases(&self) -> bool {
        true
    }

    fn joins(&self) -> Joins {
        Joins::Flattened
    }
}
