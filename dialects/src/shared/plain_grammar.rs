//! A sqlparser dialect for standard queries only. Each dialect rewrites its own syntax as calls and operators.

use ddlplan_read::analysis::TokenWriter;
use ddlplan_read::analysis::operands::{self, Parsed, keyword_of, name_or_call, prefixed, unary};
use ddlplan_read::{Result, TokenKind};
use sqlparser::ast::UnaryOperator;
use sqlparser::dialect::{Dialect, Precedence};
use sqlparser::keywords::Keyword;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, Word};

/// The precedence of `=`, `IN`, `LIKE` and `IS`. For comparison, `AND` has 10, `+` 30 and `*` 40.
pub const COMPARISON: u8 = 20;
const PREFIX: u8 = 48;

#[rustfmt::skip]
const KEYWORDS: &[Keyword] = {
    use Keyword::*;
    &[
        ALL, AND, AS, ASC, BETWEEN, BY, CASE, CAST, COLLATE, CONFLICT, CROSS, CURRENT, DELETE, DESC, DISTINCT, DO, ELSE,
        END, ESCAPE, EXCEPT, EXISTS, FALSE, FILTER, FIRST, FOLLOWING, FROM, FULL, GROUP, HAVING, IN, INNER, INSERT,
        INTERSECT, INTO, IS, JOIN, LAST, LATERAL, LEFT, LIKE, LIMIT, NATURAL, NOT, NOTHING, NULL, NULLS, OFFSET, ON, OR,
        ORDER, OUTER, OVER, PARTITION, PRECEDING, RANGE, RECURSIVE, RIGHT, ROLLUP, ROW, ROWS, SELECT, SET,
        STRAIGHT_JOIN, THEN, TRUE, UNBOUNDED, UNION, UPDATE, USING, VALUES, WHEN, WHERE, WINDOW, WITH,
    ]
};

#[derive(Debug)]
pub struct Grammar {
    /// Returns the precedence of a binary operator that is specific to the dialect or has a non-standard precedence.
    pub precedence: fn(&Token) -> Option<u8>,
}

impl Dialect for Grammar {
    fn is_identifier_start(&self, character: char) -> bool {
        character.is_alphabetic() || character == '_'
    }

    fn is_identifier_part(&self, character: char) -> bool {
        character.is_alphanumeric() || character == '_'
    }

    fn supports_filter_during_aggregation(&self) -> bool {
        true
    }

    fn supports_group_by_with_modifier(&self) -> bool {
        true
    }

    fn supports_in_empty_list(&self) -> bool {
        true
    }

    fn supports_unicode_string_literal(&self) -> bool {
        true
    }

    fn supports_limit_comma(&self) -> bool {
        true
    }

    fn prec_value(&self, precedence: Precedence) -> u8 {
        match precedence {
            Precedence::Period => 100,
            Precedence::MulDivModOp => 40,
            Precedence::PlusMinus => 30,
            Precedence::UnaryNot => 15,
            Precedence::And => 10,
            Precedence::Or => 5,
            _ => COMPARISON,
        }
    }

    fn get_next_precedence(&self, parser: &Parser<'_>) -> Option<Parsed<u8>> {
        (self.precedence)(&parser.peek_token_ref().token).map(Ok)
    }

    fn is_column_alias(&self, keyword: &Keyword, _: &mut Parser<'_>) -> bool {
        *keyword == Keyword::NoKeyword
    }

    fn is_table_alias(&self, keyword: &Keyword, _: &mut Parser<'_>) -> bool {
        *keyword == Keyword::NoKeyword
    }

    fn parse_prefix(&self, parser: &mut Parser<'_>) -> Option<Parsed> {
        use Keyword::{ALL, CASE, CAST, EXISTS, FALSE, NOT, NULL, TRUE};
        let is_called = parser.peek_nth_token_ref(1).token == Token::LParen;
        Some(match &parser.peek_token_ref().token {
            Token::Word(word) => match word.keyword {
                CASE => operands::case(parser),
                NULL | TRUE | FALSE => return None,
                CAST | EXISTS if is_called => return None,
                NOT => unary(UnaryOperator::Not, self.prec_value(Precedence::UnaryNot), parser),
                ALL if is_called => prefixed("all", u8::MAX, parser),
                _ => name_or_call(parser),
            },
            Token::Minus => unary(UnaryOperator::Minus, PREFIX, parser),
            Token::Plus => unary(UnaryOperator::Plus, PREFIX, parser),
            Token::CustomBinaryOperator(name) => prefixed(&name.clone(), PREFIX, parser),
            _ => return operands::plain(parser),
        })
    }
}

/// Copies the next word or quoted name, as a keyword if it is one here.
pub fn word(writer: &mut TokenWriter<'_>) -> Result<()> {
    let is_bare = writer.cursor.kind_at(0) == Some(TokenKind::Word);
    let known = keyword_of(Some(&Token::make_word(writer.cursor.text_at(0), None)))
        .filter(|known| is_bare && KEYWORDS.contains(known));
    let is_name = match (writer.written(0), known) {
        (Some(Token::Period), _) => true,
        (last, Some(known)) if keyword_of(last) == Some(Keyword::AS) => known != Keyword::NOT,
        (last, Some(Keyword::END)) => !writer.follows_operand() && last != Some(&Token::SemiColon),
        (_, Some(Keyword::FIRST | Keyword::LAST)) => keyword_of(writer.written(0)) != Some(Keyword::NULLS),
        _ => false,
    };
    match known.filter(|_| !is_name) {
        Some(keyword) => writer.keyword(keyword),
        None => writer.word(Keyword::NoKeyword)?,
    }
    Ok(())
}

/// Copies the next number or symbol.
pub fn symbol(writer: &mut TokenWriter<'_>) -> Result<()> {
    let text = writer.cursor.text_at(0);
    let token = match writer.cursor.kind_at(0) {
        Some(TokenKind::Number) => Token::Number(text.to_owned(), false),
        _ if text == "*" && writer.written(0) == Some(&Token::Period) => Token::make_word(text, None),
        _ if let Some(token) = operands::symbol(text) => token,
        Some(TokenKind::Operator) => operator(text),
        _ => return Err(writer.cursor.expected("an operator or a value")),
    };
    writer.replace(token);
    Ok(())
}

pub fn operator(name: &str) -> Token {
    Token::CustomBinaryOperator(name.to_owned())
}

pub fn keyword(word: &str) -> Token {
    Token::make_word(word, None)
}

/// Returns a token for a value that is compared only by its text.
pub fn opaque(text: &str) -> Token {
    Token::Placeholder(text.to_ascii_lowercase())
}

/// Writes all tokens. `write_special` is offered each token first, and returns whether it handled it. `other_casts`
/// lists the non-keyword functions that take a type as `CAST` does.
pub fn each_token(
    writer: &mut TokenWriter<'_>,
    other_casts: &[&str],
    mut write_special: impl FnMut(&mut TokenWriter<'_>, TokenKind, &str) -> Result<bool>,
) -> Result<()> {
    let is_cast = |word: &Word| {
        word.keyword == Keyword::CAST || other_casts.iter().any(|cast| cast.eq_ignore_ascii_case(&word.value))
    };
    // Records for each open parenthesis whether it belongs to a cast.
    let mut casts = Vec::new();
    while let Some(kind) = writer.cursor.kind_at(0) {
        let text = writer.cursor.text_at(0);
        if kind == TokenKind::Word && casts.last() == Some(&true) && writer.cursor.is("AS") {
            writer.keyword(Keyword::AS);
            writer.data_type()?;
        } else if !write_special(writer, kind, text)? {
            match text {
                "(" => casts.push(matches!(writer.written(0), Some(Token::Word(word)) if is_cast(word))),
                ")" => drop(casts.pop()),
                _ => {}
            }
            symbol(writer)?;
        }
    }
    Ok(())
}
