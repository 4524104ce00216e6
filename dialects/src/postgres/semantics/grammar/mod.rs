//! Corrections to sqlparser's PostgreSQL dialect.
//!
//! sqlparser lacks some operators and special forms, and treats many plain names as keywords of other engines. This
//! module parses the start of each operand. `tokens` fixes the rest by rewriting the token stream.

mod forms;
mod tokens;

use std::any::TypeId;

use ddlplan_read::analysis::operands::{self, Parsed, name_or_call, prefixed, unary};
use sqlparser::ast::UnaryOperator;
use sqlparser::dialect::{Dialect, PostgreSqlDialect, Precedence};
use sqlparser::keywords::Keyword;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, Word};

pub(super) use self::tokens::translate;

const BASE_DIALECT: PostgreSqlDialect = PostgreSqlDialect {};

/// The precedence of unary `+` and `-`, which is above `^` and below `[` and `::`.
const SIGN_PRECEDENCE: u8 = 125;

/// The unreserved words that the parser needs as keywords in some contexts.
#[rustfmt::skip]
const CONTEXTUAL: &[Keyword] = {
    use Keyword::*;
    &[
        AT, BERNOULLI, BETWEEN, BY, CONFLICT, CUBE, CURRENT, DELETE, ESCAPE, EXISTS, FILTER, FIRST, FOLLOWING,
        GROUPING, GROUPS, INSERT, JSON, KEYS, LAST, LOCKED, MATERIALIZED, NEXT, NFC, NFD, NFKC, NFKD,
        NORMALIZED, NOTHING, NOTIFY, NOWAIT, NULLS, OBJECT, OF, ORDINALITY, OVER, OVERRIDING, PARTITION,
        PRECEDING, RANGE, RECURSIVE, REPEATABLE, ROLLUP, ROW, ROWS, SCALAR, SET, SETS, SHARE, SKIP, SYSTEM,
        TIES, TIME, UNBOUNDED, UNKNOWN, UPDATE, VALUE, VALUES, WITHIN, WITHOUT, ZONE,
    ]
};

fn can_be_name(keyword: Keyword) -> bool {
    keyword == Keyword::NoKeyword || CONTEXTUAL.contains(&keyword)
}

#[derive(Debug)]
pub(super) struct Grammar;

macro_rules! delegate_to_base {
    ($($method:ident),* $(,)?) => {
        $(fn $method(&self) -> bool { BASE_DIALECT.$method() })*
    };
}

impl Dialect for Grammar {
    delegate_to_base!(
        supports_comparison_in_between_low_bound,
        supports_cte_materialization,
        supports_empty_projections,
        supports_filter_during_aggregation,
        supports_group_by_expr,
        supports_insert_table_alias,
        supports_left_associative_joins_without_parens,
        supports_listen_notify,
        supports_named_fn_args_with_assignment_operator,
        supports_order_by_using_operator,
        supports_string_escape_constant,
        supports_table_inheritance_markers,
        supports_unicode_string_literal,
    );

    fn dialect(&self) -> TypeId {
        BASE_DIALECT.dialect()
    }

    fn is_identifier_start(&self, character: char) -> bool {
        BASE_DIALECT.is_identifier_start(character)
    }

    fn is_identifier_part(&self, character: char) -> bool {
        BASE_DIALECT.is_identifier_part(character)
    }

    fn prec_value(&self, precedence: Precedence) -> u8 {
        BASE_DIALECT.prec_value(precedence)
    }

    fn get_next_precedence(&self, parser: &Parser<'_>) -> Option<Parsed<u8>> {
        BASE_DIALECT.get_next_precedence(parser)
    }

    fn is_column_alias(&self, keyword: &Keyword, _: &mut Parser<'_>) -> bool {
        can_be_name(*keyword)
    }

    fn is_table_alias(&self, keyword: &Keyword, _: &mut Parser<'_>) -> bool {
        can_be_name(*keyword) && *keyword != Keyword::SET
    }

    fn parse_prefix(&self, parser: &mut Parser<'_>) -> Option<Parsed> {
        Some(match &parser.peek_token_ref().token {
            Token::Word(word) => return word_operand(word.clone(), parser),

            Token::Minus => unary(UnaryOperator::Minus, SIGN_PRECEDENCE, parser),
            Token::Plus => unary(UnaryOperator::Plus, SIGN_PRECEDENCE, parser),
            Token::CustomBinaryOperator(name) => {
                prefixed(&name.clone(), BASE_DIALECT.prec_value(Precedence::PgOther), parser)
            }
            _ => return operands::plain(parser),
        })
    }
}

/// Parses an operand that starts with a word. Returns `None` to leave it to sqlparser.
fn word_operand(word: Word, parser: &mut Parser<'_>) -> Option<Parsed> {
    let is_called = parser.peek_nth_token_ref(1).token == Token::LParen;
    let bare = if word.quote_style.is_none() { word.value.as_str() } else { "" };
    let between = BASE_DIALECT.prec_value(Precedence::Between);
    Some(match bare {
        "case" => operands::case(parser),
        "cast" | "array" | "null" | "true" | "false" => return None,
        "exists" if is_called => return None,
        "not" => unary(UnaryOperator::Not, BASE_DIALECT.prec_value(Precedence::UnaryNot), parser),
        "any" | "some" if is_called => prefixed("any", u8::MAX, parser),
        "all" if is_called => prefixed("all", u8::MAX, parser),
        "variadic" => prefixed(bare, 0, parser),
        "symmetric" => prefixed(bare, between, parser),
        "asymmetric" => {
            parser.advance_token();
            parser.parse_prefix()
        }
        "default" => {
            parser.advance_token();
            Ok(operands::keyword(bare))
        }
        _ if forms::starts_form(bare, is_called) => forms::parse(bare, parser),
        _ if can_be_name(word.keyword) => name_or_call(parser),
        "left" | "right" | "like" | "overlaps" | "current_schema" if is_called => name_or_call(parser),
        _ => parser.expected("an expression", parser.peek_token()),
    })
}
