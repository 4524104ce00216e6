//! Parses special forms, which look like function calls but have their own grammar.
//!
//! Each becomes a call with a synthetic name, and with its arguments in the order that the underlying function takes.

use ddlplan_read::analysis::operands::{Parsed, form, keyword, label, string, type_argument};
use sqlparser::ast::{Expr, Value};
use sqlparser::dialect::{Dialect, Precedence};
use sqlparser::keywords::Keyword;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use super::super::forms::value_function;
use super::BASE_DIALECT;

const WITH_LISTS: [&str; 6] = ["coalesce", "greatest", "grouping", "least", "nullif", "row"];
const WITH_KEYWORDS: [&str; 6] = ["extract", "normalize", "overlay", "position", "substring", "trim"];
#[rustfmt::skip]
pub(super) const DOCUMENT_FORMS: [&str; 18] = [
    "json_array", "json_arrayagg", "json_exists", "json_object", "json_objectagg", "json_query",
    "json_scalar", "json_serialize", "json_value", "xmlattributes", "xmlconcat", "xmlelement", "xmlexists",
    "xmlforest", "xmlparse", "xmlpi", "xmlroot", "xmlserialize",
];

pub(super) fn starts_form(word: &str, is_called: bool) -> bool {
    let is_value = value_function(word).is_some() && !(is_called && word == "current_schema");
    let takes_arguments =
        || WITH_LISTS.iter().chain(&WITH_KEYWORDS).chain(&DOCUMENT_FORMS).any(|form| *form == word);
    is_value || word == "collation" || (is_called && takes_arguments())
}

pub(super) fn parse(mut name: &str, parser: &mut Parser<'_>) -> Parsed {
    parser.advance_token();
    if name == "collation" {
        parser.expect_keyword(Keyword::FOR)?;
        name = "pg_collation_for";
    }
    if !parser.consume_token(&Token::LParen) {
        return Ok(form(name, Vec::new()));
    }
    let arguments = match name {
        "extract" => {
            let field = string(&label(parser)?.to_lowercase());
            parser.expect_keyword(Keyword::FROM)?;
            vec![field, parser.parse_expr()?]
        }
        "position" => {
            let sought = parser.parse_subexpr(BASE_DIALECT.prec_value(Precedence::Between))?;
            parser.expect_keyword(Keyword::IN)?;
            vec![parser.parse_expr()?, sought]
        }
        "normalize" => {
            let value = parser.parse_expr()?;
            let form = parser.consume_token(&Token::Comma).then(|| label(parser)).transpose()?;
            std::iter::once(value).chain(form.map(|form| string(&form.to_uppercase()))).collect()
        }
        "substring" | "overlay" => separated_by_keywords(parser)?,
        "trim" => {
            name = match parser.parse_one_of_keywords(&[Keyword::BOTH, Keyword::LEADING, Keyword::TRAILING]) {
                Some(Keyword::LEADING) => "ltrim",
                Some(Keyword::TRAILING) => "rtrim",
                _ => "btrim",
            };
            trimmed(parser)?
        }
        _ if DOCUMENT_FORMS.contains(&name) => document_arguments(name, parser)?,
        _ => parser.parse_comma_separated0(Parser::parse_expr, Token::RParen)?,
    };
    parser.expect_token(&Token::RParen)?;
    Ok(form(name, arguments))
}

fn separated_by_keywords(parser: &mut Parser<'_>) -> Parsed<Vec<Expr>> {
    use Keyword::{ESCAPE, FOR, FROM, PLACING};
    let mut arguments = vec![parser.parse_expr()?];
    if parser.parse_keyword(FOR) {
        let length = parser.parse_expr()?;
        let start = if parser.parse_keyword(FROM) {
            parser.parse_expr()?
        } else {
            Expr::value(Value::Number("1".into(), false))
        };
        arguments.extend([start, length]);
    }
    while parser.consume_token(&Token::Comma)
        || parser.parse_one_of_keywords(&[PLACING, FROM, FOR, ESCAPE]).is_some()
    {
        arguments.push(parser.parse_expr()?);
    }
    Ok(arguments)
}

fn trimmed(parser: &mut Parser<'_>) -> Parsed<Vec<Expr>> {
    let mut arguments = Vec::new();
    if !parser.peek_keyword(Keyword::FROM) {
        arguments = parser.parse_comma_separated(Parser::parse_expr)?;
    }
    if parser.parse_keyword(Keyword::FROM) {
        arguments.splice(..0, parser.parse_comma_separated(Parser::parse_expr)?);
    }
    Ok(arguments)
}

/// Parses the arguments of an XML or SQL/JSON form, keeping the keywords between the values.
fn document_arguments(name: &str, parser: &mut Parser<'_>) -> Parsed<Vec<Expr>> {
    let mut arguments = Vec::new();
    let mut wants_value = !matches!(name, "xmlelement" | "xmlpi" | "xmlparse" | "xmlserialize");
    while parser.peek_token_ref().token != Token::RParen {
        if std::mem::take(&mut wants_value) && !parser.peek_keyword(Keyword::RETURNING) {
            let value = parser.parse_expr()?;
            let is_unlabelled =
                matches!(name, "xmlforest" | "xmlattributes") && !parser.peek_keyword(Keyword::AS);
            let implicit_label = match &value {
                Expr::Identifier(column) if is_unlabelled => Some(column),
                Expr::CompoundIdentifier(parts) if is_unlabelled => parts.last(),
                _ => None,
            };
            let implicit_label = implicit_label.map(|column| keyword(&format!("as {:?}", column.value)));
            arguments.extend(std::iter::once(value).chain(implicit_label));
            continue;
        }
        if parser.consume_token(&Token::Comma) {
            wants_value = name != "xmlroot";
            continue;
        }
        let word = if parser.consume_token(&Token::Colon) { "value".to_owned() } else { label(parser)? };
        match word.as_str() {
            "returning" => arguments.extend([keyword(&word), type_argument(parser.parse_data_type()?)]),
            "as" if name == "xmlserialize" => arguments.push(type_argument(parser.parse_data_type()?)),
            "as" | "name" => arguments.push(keyword(&format!("{word} {:?}", label(parser)?))),
            // `BY REF` and `BY VALUE` have no effect, and the server does not keep them.
            "by" if name == "xmlexists" => {
                label(parser)?;
                wants_value = parser.peek_token_ref().token != Token::RParen;
            }
            // These options are defaults, which the server prints even if they were not written.
            "strip" | "no" | "keep" if name != "xmlroot" => drop(label(parser)?),
            "without" if name == "json_query" => drop(label(parser)?),
            _ => {
                let introducers = ["by", "content", "default", "document", "passing", "value", "version"];
                let is_introducer = introducers.contains(&word.as_str());
                let next = parser.peek_token_ref().token.to_string();
                wants_value = is_introducer && !matches!(next.as_str(), "by" | "no" | "," | ")");
                arguments.push(keyword(&word));
            }
        }
    }
    Ok(arguments)
}
