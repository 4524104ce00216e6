//! Building blocks for a dialect's operand grammar. They produce the syntax nodes that the binder expects.

use sqlparser::ast::{
    CastKind, DataType, Expr, Function, FunctionArg, FunctionArgExpr, FunctionArgumentList,
    FunctionArguments, Ident, ObjectName, UnaryOperator, Value,
};
use sqlparser::keywords::Keyword;
use sqlparser::parser::{Parser, ParserError};
use sqlparser::tokenizer::Token;

pub type Parsed<T = Expr> = Result<T, ParserError>;

pub fn unary(op: UnaryOperator, precedence: u8, parser: &mut Parser<'_>) -> Parsed {
    parser.advance_token();
    Ok(Expr::UnaryOp { op, expr: Box::new(parser.parse_subexpr(precedence)?) })
}

pub fn prefixed(prefix: &str, precedence: u8, parser: &mut Parser<'_>) -> Parsed {
    parser.advance_token();
    Ok(Expr::Prefixed { prefix: Ident::new(prefix), value: Box::new(parser.parse_subexpr(precedence)?) })
}

pub fn name_or_call(parser: &mut Parser<'_>) -> Parsed {
    let mut parts = vec![parser.parse_identifier()?];
    while parser.consume_token(&Token::Period) {
        parts.push(parser.parse_identifier()?);
    }
    if parser.peek_token_ref().token == Token::LParen {
        return parser.parse_function(ObjectName::from(parts));
    }
    Ok(if parts.len() == 1 { Expr::Identifier(parts.remove(0)) } else { Expr::CompoundIdentifier(parts) })
}

pub fn parenthesized(parser: &mut Parser<'_>) -> Parsed {
    parser.advance_token();
    let inner = if is_at_query(parser) {
        Expr::Subquery(parser.parse_query()?)
    } else {
        let mut members = parser.parse_comma_separated(Parser::parse_expr)?;
        if members.len() == 1 { Expr::Nested(Box::new(members.remove(0))) } else { Expr::Tuple(members) }
    };
    parser.expect_token(&Token::RParen)?;
    Ok(inner)
}

/// Returns whether a query is next. This needs lookahead: `(SELECT 1) + 1` is a value, and `(SELECT 1) UNION …` is a
/// query.
fn is_at_query(parser: &Parser<'_>) -> bool {
    use Keyword::{EXCEPT, FETCH, INTERSECT, LIMIT, OFFSET, ORDER, SELECT, UNION, VALUES, WITH};
    let tokens = || (parser.index()..).map(|position| &parser.token_at(position).token);
    let mut inside = tokens().skip_while(|token| **token == Token::LParen);
    let has_query = match keyword_of(inside.next()) {
        Some(SELECT | WITH) => true,
        Some(VALUES) => inside.next() == Some(&Token::LParen),
        _ => false,
    };
    if !has_query || parser.peek_token_ref().token != Token::LParen {
        return has_query;
    }
    let mut depth = 0_usize;
    let mut from_closing = tokens().skip_while(|token| {
        depth = depth + usize::from(**token == Token::LParen) - usize::from(**token == Token::RParen);
        depth > 0 && **token != Token::EOF
    });
    matches!(
        keyword_of(from_closing.nth(1)),
        Some(UNION | INTERSECT | EXCEPT | ORDER | LIMIT | OFFSET | FETCH)
    )
}

pub fn keyword_of(token: Option<&Token>) -> Option<Keyword> {
    match token? {
        Token::Word(word) => Some(word.keyword),
        _ => None,
    }
}

/// Parses any word, quoted name or string.
pub fn label(parser: &mut Parser<'_>) -> Parsed<String> {
    parser.parse_identifier().map(|identifier| identifier.value)
}

pub fn string(value: &str) -> Expr {
    Expr::value(Value::SingleQuotedString(value.to_owned()))
}

/// Wraps keywords so that they can be passed as an argument to [`form`].
pub fn keyword(words: &str) -> Expr {
    Expr::value(Value::Placeholder(words.to_owned()))
}

pub fn type_argument(data_type: DataType) -> Expr {
    Expr::Cast { kind: CastKind::Cast, expr: Box::new(Expr::value(Value::Null)), data_type, format: None }
}

/// Builds a call node for special syntax that resembles a function call. Its name has no source range.
pub fn form(name: &str, arguments: Vec<Expr>) -> Expr {
    let args =
        arguments.into_iter().map(|argument| FunctionArg::Unnamed(FunctionArgExpr::Expr(argument))).collect();
    Expr::Function(Function {
        name: ObjectName::from(vec![Ident::new(name)]),
        uses_odbc_syntax: false,
        parameters: FunctionArguments::None,
        args: FunctionArguments::List(FunctionArgumentList {
            duplicate_treatment: None,
            args,
            clauses: Vec::new(),
        }),
        within_group: Vec::new(),
        filter: None,
        null_treatment: None,
        over: None,
    })
}

/// Parses an operand that is the same in every dialect. Returns `None` if a word or an operator is next.
pub fn plain(parser: &mut Parser<'_>) -> Option<Parsed> {
    let next = parser.peek_token_ref();
    Some(match &next.token {
        Token::LParen => parenthesized(parser),
        Token::Placeholder(text) => {
            let value = Value::Placeholder(text.clone()).with_span(next.span);
            parser.advance_token();
            Ok(Expr::Value(value))
        }
        Token::Number(..) | Token::SingleQuotedString(_) => parser.parse_value().map(Expr::Value),
        _ => return None,
    })
}

/// Parses `CASE`. On an error, sqlparser would retry the keyword as a name and lose the error's position.
pub fn case(parser: &mut Parser<'_>) -> Parsed {
    parser.advance_token();
    parser.parse_case_expr()
}

/// Returns the token for a symbol that the parser must recognise, or `None` for a custom operator.
pub fn symbol(text: &str) -> Option<Token> {
    Some(match text {
        "(" => Token::LParen,
        ")" => Token::RParen,
        "," => Token::Comma,
        "." => Token::Period,
        ";" => Token::SemiColon,
        "+" => Token::Plus,
        "-" => Token::Minus,
        "*" => Token::Mul,
        "/" => Token::Div,
        "%" => Token::Mod,
        "=" => Token::Eq,
        "<>" | "!=" => Token::Neq,
        "<" => Token::Lt,
        ">" => Token::Gt,
        "<=" => Token::LtEq,
        ">=" => Token::GtEq,
        _ => return None,
    })
}

pub fn ends_operand(token: &Token) -> bool {
    use Keyword::{END, FALSE, NULL, NoKeyword, TRUE};
    match token {
        Token::Word(word) => matches!(word.keyword, NoKeyword | NULL | TRUE | FALSE | END),
        other => matches!(
            other,
            Token::RParen | Token::Number(..) | Token::SingleQuotedString(_) | Token::Placeholder(_)
        ),
    }
}
