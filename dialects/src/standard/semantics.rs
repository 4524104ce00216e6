//! Normalises expressions. These engines store them almost as written, so there is little to do.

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
                // This is Oracle's outer join operator.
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

    /// Expands `IN` and `BETWEEN` into comparisons, because some servers store them that way and reorder them.
    fn resolve(&self, mut term: Term, scope: &Scope<'_>) -> Term {
        let compare = |operator: &str, value: &Term, other| {
            Term::new(Head::Operator(operator.into()), vec![value.clone(), other])
        };
        let is_list = term.operands.len() > 1
            && term.operands.iter().all(|operand| !matches!(operand.head, Head::Subquery(..)));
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
                // A server may add an explicit cast to a number in a comparison.
                if term.operands.iter().any(|operand| operand.as_column().is_some()) {
                    term.operands.iter_mut().for_each(|operand| operand.update(plain_number));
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
        let is_system = match namespace {
            Some(namespace) => {
                words.system_namespaces.iter().any(|system| system.eq_ignore_ascii_case(namespace))
            }
            None => words.system_relations.iter().any(|pattern| matches_pattern(pattern, name)),
        };
        is_system.then(Vec::new)
    }
}

/// Returns whether `name` matches `pattern`, ignoring case. A final `*` matches one or more characters, and a final `#`
/// one or more hex digits.
pub fn matches_pattern(pattern: &str, name: &str) -> bool {
    let start = pattern.trim_end_matches(['*', '#']);
    let Some((prefix, rest)) = name.split_at_checked(start.len()) else { return false };
    prefix.eq_ignore_ascii_case(start)
        && match &pattern[start.len()..] {
            "*" => !rest.is_empty(),
            "#" => !rest.is_empty() && rest.bytes().all(|byte| byte.is_ascii_hexdigit()),
            _ => rest.is_empty(),
        }
}

/// Removes the casts and trailing fractional zeros from a number. Other terms are returned unchanged.
fn plain_number(term: Term) -> Term {
    match &term.uncast().head {
        Head::Number(digits) if digits.contains('.') && !digits.contains(['e', 'E']) => {
            Term::leaf(Head::Number(digits.trim_end_matches('0').trim_end_matches('.').to_owned()))
        }
        Head::Number(_) => term.uncast().clone(),
        _ => term,
    }
}

/// Builds a flattened `AND` or `OR`. An `OR` of comparisons with constants is sorted by those constants.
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
            (Some(Token::Word(callee)), Some(Token::LParen)) if words.take_a_keyword.iter().any(|function| function.eq_ignore_ascii_case(&callee.value))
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
        } else if let Some(sequence) = next_value_sequence(cursor) {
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
            super::clauses::normalized_text(cursor.within(start..cursor.mark()), &self.profile.names)
        } else if matches!(keyword_of(last.as_ref()), Some(Keyword::FROM | Keyword::JOIN))
            && cursor.text_at(1) == "."
            && cursor.text_at(3) == "."
        {
            // This is a table in another database, so it gets a namespace that matches no schema.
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

/// Parses `NEXT VALUE FOR s` or `s.NEXTVAL`, and returns the sequence's name.
pub fn next_value_sequence(cursor: &mut Cursor<'_>) -> Option<QualifiedName> {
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
