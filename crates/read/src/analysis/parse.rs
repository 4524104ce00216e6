//! Runs sqlparser on the tokens, from the rule that the usage calls for.

use ddlplan_model::Usage;
use sqlparser::ast::{Expr, Query, Statement, Value};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::tokens::{bare_word, range_of};
use super::{Failure, Outcome, syntax_errors};
use crate::Scope;
use crate::analysis::invalid_at;

/// The parser grows its stack as needed, so this bounds memory. A chain such as `a OR b OR c` is one level.
const MAX_DEPTH: usize = 10_000;

pub(super) enum Parsed {
    Expression(Box<Expr>),
    Query(Box<Query>),
    Actions(Vec<Action>),
}

/// One statement of a rule or routine.
pub(super) enum Action {
    Return(Box<Expr>),
    Statement(Box<Statement>),
}

pub(super) fn parse(
    text: &str,
    tokens: Vec<TokenWithSpan>,
    usage: Usage<'_>,
    scope: &Scope<'_>,
) -> Outcome<Parsed> {
    if let Some(literal) = sole_literal(&tokens) {
        return Ok(Parsed::Expression(Box::new(literal)));
    }
    let count = tokens.len();
    let dialect = scope.syntax.semantics().parser_dialect();
    let mut parser = Parser::new(dialect).with_recursion_limit(MAX_DEPTH).with_tokens_with_locations(tokens);
    let parsed = match usage {
        Usage::Query => parser.parse_query().map(Parsed::Query),
        Usage::RuleActions => rule_actions(&mut parser).map(Parsed::Actions),
        Usage::TriggerBody if eat(&mut parser, "begin") => {
            actions_until(&mut parser, |parser| eat(parser, "end")).map(Parsed::Actions)
        }
        Usage::RoutineBody(..) => routine_body(&mut parser).map(Parsed::Actions),
        _ => parser.parse_expr().map(|expression| Parsed::Expression(Box::new(expression))),
    };
    let error = match parsed {
        Ok(parsed) if parser.peek_token_ref().token == Token::EOF => return Ok(parsed),
        Err(ParserError::RecursionLimitExceeded) => {
            return Err(Failure::Invalid(invalid_at(
                0,
                format!("this is nested more than {MAX_DEPTH} levels deep"),
                "simplify the expression",
            )));
        }
        other => other.err(),
    };
    let tokens: Vec<_> = (0..count).map(|position| parser.token_at(position).clone()).collect();
    let message = error.map(|error| error.to_string()).unwrap_or_default();
    let position = error_position(&message, &tokens).unwrap_or(parser.index());
    if position < count && !scope.syntax.semantics().trusts_parser() {
        return Err(Failure::Unsupported);
    }
    let expected = message.split_once("Expected: ").and_then(|(_, rest)| Some(rest.split_once(", found")?.0));
    Err(syntax_errors::explain(
        text,
        &tokens,
        position,
        expected.unwrap_or("an operator, a comma or the next clause"),
    )
    .map_or(Failure::Unsupported, Failure::Invalid))
}

/// Returns the expression if it is a single literal. Most defaults are, and they need no parser.
fn sole_literal(tokens: &[TokenWithSpan]) -> Option<Expr> {
    let [TokenWithSpan { token, span }] = tokens else { return None };
    let value = match token {
        Token::Number(digits, long) => Value::Number(digits.clone(), *long),
        Token::SingleQuotedString(value) => Value::SingleQuotedString(value.clone()),
        Token::Word(word) if word.keyword == Keyword::NULL => Value::Null,
        Token::Word(word) if matches!(word.keyword, Keyword::TRUE | Keyword::FALSE) => {
            Value::Boolean(word.keyword == Keyword::TRUE)
        }
        _ => return None,
    };
    Some(Expr::Value(value.with_span(*span)))
}

/// Extracts the failing token's index from the error message. The parser may have backtracked since the error.
fn error_position(message: &str, tokens: &[TokenWithSpan]) -> Option<usize> {
    if message.ends_with("EOF") {
        return Some(tokens.len());
    }
    let column: usize = message.rsplit_once("Column: ")?.1.parse().ok()?;
    tokens.iter().position(|token| range_of(token.span).is_some_and(|range| range.start + 1 == column))
}

fn eat(parser: &mut Parser<'_>, word: &str) -> bool {
    let found = bare_word(&parser.peek_token_ref().token).is_some_and(|next| next.eq_ignore_ascii_case(word));
    if found {
        parser.advance_token();
    }
    found
}

fn rule_actions(parser: &mut Parser<'_>) -> Result<Vec<Action>, ParserError> {
    if eat(parser, "nothing") {
        Ok(Vec::new())
    } else if parser.consume_token(&Token::LParen) {
        actions_until(parser, |parser| parser.consume_token(&Token::RParen))
    } else {
        Ok(vec![action(parser)?])
    }
}

fn routine_body(parser: &mut Parser<'_>) -> Result<Vec<Action>, ParserError> {
    if eat(parser, "begin") && eat(parser, "atomic") {
        actions_until(parser, |parser| eat(parser, "end"))
    } else {
        Ok(vec![action(parser)?])
    }
}

fn actions_until(
    parser: &mut Parser<'_>,
    end: fn(&mut Parser<'_>) -> bool,
) -> Result<Vec<Action>, ParserError> {
    let mut actions = Vec::new();
    while !end(parser) {
        if !parser.consume_token(&Token::SemiColon) {
            actions.push(action(parser)?);
        }
    }
    Ok(actions)
}

fn action(parser: &mut Parser<'_>) -> Result<Action, ParserError> {
    Ok(match eat(parser, "return") {
        true => Action::Return(Box::new(parser.parse_expr()?)),
        false => Action::Statement(Box::new(parser.parse_statement()?)),
    })
}
