//! Exposes sqlparser's tree to stages that rewrite SQL text.

use ddlplan_model::{DataType, Usage};
use sqlparser::ast::{self, Expr, Ident, Query};

use super::parse::{Parsed, parse};
use super::stack::Stack;
use super::tokens::{Tokens, Types, range_of};
use crate::Scope;

/// A parse tree. Dialect-specific syntax appears in it as calls, custom operators and placeholders.
pub struct Tree {
    pub root: Root,
    types: Types,
}

pub enum Root {
    Expression(Box<Expr>),
    Query(Box<Query>),
}

impl Tree {
    /// Returns the type that a cast in this tree names.
    pub fn data_type(&self, token: &ast::DataType) -> Option<&DataType> {
        let ast::DataType::Custom(name, _) = token else { return None };
        Some(&self.types.get(&offset_of(name.0.first()?.as_ident()?)?)?.data_type)
    }
}

/// Returns the name's offset in the text, or `None` if the dialect synthesised it.
pub fn offset_of(name: &Ident) -> Option<usize> {
    range_of(name.span).map(|range| range.start)
}

/// Runs `work` on the parse tree of `text`, or returns `None` if it cannot be parsed. The tree is only borrowed,
/// because dropping a deep one needs extra stack.
pub fn with_tree<R>(
    text: &str,
    usage: Usage<'_>,
    scope: &Scope<'_>,
    work: impl FnOnce(&Tree) -> R,
) -> Option<R> {
    let Tokens { list, types } = Tokens::read(text, scope).ok()?;
    Stack::for_tokens(list.len()).ensure(|| {
        let root = match parse(text, list, usage, scope).ok()? {
            Parsed::Expression(expression) => Root::Expression(expression),
            Parsed::Query(query) => Root::Query(query),
            Parsed::Actions(_) => return None,
        };
        Some(work(&Tree { root, types }))
    })
}
