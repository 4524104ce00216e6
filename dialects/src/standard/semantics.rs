//! What expressions mean. These engines keep them much as written, so there is little to normalise.

use ddlplan_model::{DataType, Name, QualifiedName, ValueType};
use ddlplan_read::analysis::operands::keyword_of;
use ddlplan_read::analysis::{Head, Polarity, Semantics, Term, TokenWriter};
use ddlplan_read::{Cursor, Result, Scope, TokenKind};
use sqlparser::dialect::Dialect;
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use super::Standard;
use crate::shared::plain_grammar::{self, COMPARISON, Grammar, opaque};

const GRAMMAR: Grammar = Grammar {
    precedence: |token| match token {
        Token::CustomBinaryOperator(name) => {
            Some(if matches!(name.as_str(), "||" | "&" | "|" | "^") { 30 } else { COMPARISON })
        }
        _ => None,
    },
};

const TYPED_LITERALS: &[&str] = &["DATE", "TIME", "TIMESTAMP"];

impl Semantics for Standard {
    fn parser_dialect(&self) -> &dyn Dialect {
        &GRAMMAR
    }

    fn translate(&self, writer: &mut TokenWriter<'_>) -> Result<()> {
        plain_grammar::each_token(writer, &[], |writer, kind, text| {
            match (kind, text) {
                (TokenKind::Word | TokenKind::QuotedName, _) => self.word(writer)?,
                (TokenKind::String, text) if text.starts_with(['\'', 'U', 'u', '$']) => writer.string("")?,
                (TokenKind::String, text) => {
                    writer.replace(Token::Placeholder(text[..1].to_ascii_uppercase() + &text[1..]))
                }
                // Oracle's mark of an outer join.
                _ if writer.cursor.eat("( + )") => {
                    writer.insert(plain_grammar::operator("(+)"));
                    writer.insert(opaque("outer"));
                }
                (TokenKind::Punctuation | TokenKind::Parameter, text) if !"(),.;".contains(text) => {
                    writer.replace(opaque(text))
                }
                _ => return Ok(false),
            }
            Ok(true)
        })
    }

    /// Some servers store `IN` and `BETWEEN` as the comparisons that they stand for, and in an order of their own.
    fn resolve(&self, mut term: Term, scope: &Scope<'_>) -> Term {
        let compare = |operator: &str, value: &Term, other| {
            Term::new(Head::Operator(operator.into()), vec![value.clone(), other])
        };
        let is_list = term.operands.len() > 1
            && term.operands.iter().all(|own| !matches!(own.head, Head::Subquery(..)));
        let is_simple = is_list && term.operands[0].as_column().is_some();
        match &mut term.head {
            Head::In(polarity, _) if is_simple => {
                let (polarity, value) = (*polarity, term.operands.remove(0));
                let any =
                    junction(Head::Or, term.operands.into_iter().map(|other| compare("=", &value, other)));
                if polarity == Polarity::Plain { any } else { Term::new(Head::Not, vec![any]) }
            }
            Head::Between(Polarity::Plain) if is_simple => {
                let value = term.operands.remove(0);
                junction(
                    Head::And,
                    [">=", "<="]
                        .into_iter()
                        .zip(term.operands)
                        .map(|(operator, bound)| compare(operator, &value, bound)),
                )
            }
            Head::Operator(name) if ["=", "<>", "<", "<=", ">", ">="].contains(&name.as_str()) => {
                // A server may spell out the type that it gives to a number in a comparison.
                if term.operands.iter().any(|own| own.as_column().is_some()) {
                    term.operands.iter_mut().for_each(|own| own.update(plain_number));
                }
                term
            }
            Head::And | Head::Or => junction(term.head, term.operands.into_iter()),
            Head::Call(call)
                if call.name.namespace.is_none() && scope.schema.overloads(&call.name).next().is_none() =>
            {
                call.name = QualifiedName::bare(self.profile.names.unquoted(&call.name.name.to_uppercase()));
                term
            }
            _ => term,
        }
    }

    fn assign(&self, term: Term, target: &DataType, _: &Scope<'_>) -> Term {
        let is_to_number = self.value_type(target).is_some_and(ValueType::is_number);
        if is_to_number && term.head != Head::Cast { plain_number(term) } else { term }
    }

    fn system_relation(&self, namespace: Option<&Name>, name: &Name) -> Option<Vec<(Name, DataType)>> {
        let words = &self.profile.words;
        let is_own = match namespace {
            Some(namespace) => words.system_namespaces.iter().any(|own| own.eq_ignore_ascii_case(namespace)),
            None => words.system_relations.iter().any(|pattern| fits(pattern, name)),
        };
        is_own.then(Vec::new)
    }
}

/// Whether `name` is `pattern` in any case, where a `*` at its end stands for more, and a `#` for digits or hex digits.
pub fn fits(pattern: &str, name: &str) -> bool {
    let start = pattern.trim_end_matches(['*', '#']);
    let Some((own, rest)) = name.split_at_checked(start.len()) else { return false };
    own.eq_ignore_ascii_case(start)
        && match &pattern[start.len()..] {
            "*" => !rest.is_empty(),
            "#" => !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_hexdigit()),
            _ => rest.is_empty(),
        }
}

/// A number without its casts, and without zeros at the end of its fraction.
fn plain_number(term: Term) -> Term {
    match &term.uncast().head {
        Head::Number(digits) if digits.contains('.') && !digits.contains(['e', 'E']) => {
            Term::leaf(Head::Number(digits.trim_end_matches('0').trim_end_matches('.').to_owned()))
        }
        Head::Number(_) => term.uncast().clone(),
        _ => term,
    }
}

/// Flattened, and with alternatives that are constants in order.
fn junction(head: Head, terms: impl Iterator<Item = Term>) -> Term {
    let mut operands: Vec<_> =
        terms.flat_map(|term| if term.head == head { term.operands } else { vec![term] }).collect();
    let constant = |term: &Term| match &term.operands.get(1)?.head {
        Head::Number(text) | Head::String(text, _) | Head::Constant(text) => Some(text.clone()),
        Head::Syntax(text) | Head::Name(text) => Some(text.to_string()),
        _ => None,
    };
    if head == Head::Or && operands.iter().all(|term| constant(term).is_some()) {
        operands.sort_by_cached_key(constant);
    }
    if operands.len() == 1 { operands.remove(0) } else { Term::new(head, operands) }
}

impl Standard {
    fn word(&self, writer: &mut TokenWriter<'_>) -> Result<()> {
        let words = &self.profile.words;
        let (start, last) = (writer.cursor.mark(), writer.written(0).cloned());
        let is_first_argument = matches!(
            (writer.written(1), &last),
            (Some(Token::Word(callee)), Some(Token::LParen)) if words.take_a_keyword.iter().any(|own| own.eq_ignore_ascii_case(&callee.value))
        );
        let cursor = &mut writer.cursor;
        let is_alias = last == Some(Token::Period) || keyword_of(last.as_ref()) == Some(Keyword::AS);
        if is_alias {
            return plain_grammar::word(writer);
        }
        let value = if let Some((_, meaning)) = words.synonyms.iter().find(|(phrase, _)| cursor.eat(phrase)) {
            meaning.clone()
        } else if let Some(value) = words.values.iter().find(|value| cursor.eat(value)) {
            value.clone() + &cursor.optional_list(Cursor::number).unwrap_or_default().concat()
        } else if let Some(sequence) = drawn_sequence(cursor) {
            format!(
                "next value for {}",
                writer.scope.relation_name(sequence.namespace.as_ref(), &sequence.name)
            )
        } else if cursor.is_any(TYPED_LITERALS) && cursor.kind_at(1) == Some(TokenKind::String) {
            [cursor.advance(), cursor.advance()].concat()
        } else if is_first_argument {
            while !cursor.at_end() && !cursor.is_any(&[",", ")", "FROM"]) {
                cursor.skip_group();
            }
            super::clauses::spelled(cursor.within(start..cursor.mark()), &self.profile.names)
        } else if matches!(keyword_of(last.as_ref()), Some(Keyword::FROM | Keyword::JOIN))
            && cursor.text_at(1) == "."
            && cursor.text_at(3) == "."
        {
            // A table of another database, which is given a namespace that no schema has.
            let namespace = [cursor.advance(), cursor.advance(), cursor.advance()].concat();
            writer.insert(Token::make_word(&namespace, Some('"')));
            return Ok(());
        } else {
            return plain_grammar::word(writer);
        };
        writer.insert(opaque(&value));
        Ok(())
    }
}

/// Takes `NEXT VALUE FOR s` or `s.NEXTVAL`.
pub fn drawn_sequence(cursor: &mut Cursor<'_>) -> Option<QualifiedName> {
    let mut ahead = cursor.clone();
    let is_standard = ahead.eat_any(&["NEXT VALUE FOR", "NEXTVAL FOR"]);
    let mut path = ahead.path().ok()?;
    if !is_standard {
        path.pop().filter(|last| last.eq_ignore_ascii_case("NEXTVAL"))?;
    }
    let name = path.pop()?;
    *cursor = ahead;
    Some(QualifiedName { namespace: path.pop(), name })
}
