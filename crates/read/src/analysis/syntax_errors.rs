//! Finds definite syntax errors.
//!
//! The parser accepts some invalid SQL and rejects some valid SQL, so its result alone cannot decide whether a text is
//! valid.

use ddlplan_model::{Diagnostic, Usage};
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use super::tokens::{bare_word, keyword_of, range_of};
use crate::Scope;
use crate::analysis::invalid_at;

/// Fails if the first token, or a pair of adjacent tokens, is invalid in every dialect.
pub(super) fn check(
    text: &str,
    tokens: &[TokenWithSpan],
    usage: Usage<'_>,
    scope: &Scope<'_>,
) -> Result<(), Diagnostic> {
    let first = tokens.first().map_or(&Token::EOF, |first| &first.token);
    if matches!(usage, Usage::Query) && !starts_query(first) {
        return Err(syntax_error(text, tokens.first(), "a query"));
    }
    if ends_operand_list(first) {
        return Err(syntax_error(text, tokens.first(), "an expression"));
    }
    for (position, token) in tokens.iter().enumerate() {
        let next = tokens.get(position + 1);
        let previous = position.checked_sub(1).map(|previous| &tokens[previous].token);
        if wants_operand(previous, &token.token, scope)
            && next.is_none_or(|next| ends_operand_list(&next.token))
        {
            return Err(syntax_error(text, next, "a name or a value"));
        }
    }
    Ok(())
}

/// Returns the syntax error for a parser failure at `position`, or `None` if the text may still be valid.
pub(super) fn explain(
    text: &str,
    tokens: &[TokenWithSpan],
    position: usize,
    expected: &str,
) -> Option<Diagnostic> {
    use Keyword::{
        AS, DELETE, ELSE, FROM, GROUP, HAVING, INSERT, NoKeyword, ORDER, SELECT, THEN, UPDATE, VALUES, WHEN,
        WHERE,
    };
    let has = |wanted: fn(&Token) -> bool| tokens.iter().any(|token| wanted(&token.token));
    let is_rewritten = |token: &TokenWithSpan| {
        matches!(&token.token, Token::Word(word) if word.quote_style.is_some())
            && range_of(token.span).is_none()
    };
    if has(|token| bare_word(token).is_some_and(starts_rare_syntax)) || tokens.iter().any(is_rewritten) {
        return None;
    }
    let Some(token) = tokens.get(position) else { return Some(syntax_error(text, None, expected)) };
    // The parser lacks some rare query clauses, but in those it always stops at a keyword or bracket.
    let is_certain = !has(|token| matches!(keyword_of(token), SELECT | VALUES | INSERT | UPDATE | DELETE))
        || match &token.token {
            Token::Word(word) => matches!(
                word.keyword,
                NoKeyword | AS | FROM | WHERE | GROUP | HAVING | ORDER | WHEN | THEN | ELSE
            ),
            other => matches!(
                other,
                Token::Number(..) | Token::SingleQuotedString(_) | Token::SemiColon | Token::Comma
            ),
        };
    is_certain.then(|| syntax_error(text, Some(token), expected))
}

/// Returns whether `word` starts standard syntax that the parser supports only in part or not at all.
fn starts_rare_syntax(word: &str) -> bool {
    const WORDS: &str = "call conflict cycle fetch for grouping json json_array json_arrayagg json_exists \
        json_object json_objectagg json_query json_table json_value merge overriding returning search \
        tablesample treat uescape xmlexists xmlroot xmltable";
    WORDS.split(' ').any(|rare| rare.eq_ignore_ascii_case(word))
}

fn starts_query(token: &Token) -> bool {
    *token == Token::LParen
        || matches!(keyword_of(token), Keyword::SELECT | Keyword::WITH | Keyword::VALUES | Keyword::TABLE)
}

fn wants_operand(previous: Option<&Token>, token: &Token, scope: &Scope<'_>) -> bool {
    use Keyword::{AND, FROM, HAVING, JOIN, OR, THEN, WHEN, WHERE};
    // `ORDER BY a USING >` ends in an operator.
    if previous.is_some_and(|previous| keyword_of(previous) == Keyword::USING) {
        return false;
    }
    match token {
        Token::Word(word) => {
            matches!(word.keyword, AND | OR | FROM | WHERE | HAVING | JOIN | WHEN | THEN)
                && scope.names().is_reserved(&word.value)
        }
        Token::Comma | Token::Eq | Token::Neq | Token::Lt | Token::Gt | Token::LtEq | Token::GtEq => true,
        Token::Plus | Token::Minus | Token::Div | Token::Mod | Token::CustomBinaryOperator(_) => true,
        _ => false,
    }
}

fn ends_operand_list(token: &Token) -> bool {
    use Keyword::{AND, ELSE, END, FROM, GROUP, HAVING, OR, ORDER, THEN, UNION, WHERE};
    matches!(token, Token::EOF | Token::Comma | Token::RParen | Token::RBracket | Token::SemiColon)
        || matches!(
            keyword_of(token),
            AND | OR | FROM | WHERE | GROUP | HAVING | ORDER | UNION | THEN | ELSE | END
        )
}

fn syntax_error(text: &str, token: Option<&TokenWithSpan>, expected: &str) -> Diagnostic {
    let range = token.and_then(|token| range_of(token.span));
    let found = range.clone().and_then(|range| text[range].lines().next()).map_or_else(
        || "the end of the expression".to_owned(),
        |found| format!("`{}`", found.chars().take(40).collect::<String>()),
    );
    invalid_at(
        range.map_or(text.len(), |range| range.start),
        format!("syntax error: expected {expected}, found {found}"),
        "correct the syntax at or just before this place",
    )
}
