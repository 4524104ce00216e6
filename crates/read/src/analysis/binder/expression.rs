//! Operators, literals, casts and the other forms of a value.

use ddlplan_model::{DataType, Incidental, MentionForm, QualifiedName, Reference, WildcardPlace};
use sqlparser::ast::{
    AccessExpr, BinaryOperator, CaseWhen, CastKind, Expr, InTarget, JsonKeyUniqueness, JsonPredicateType,
    Query, Subscript, UnaryOperator, Value, ValueWithSpan,
};

use super::names::is_star;
use super::select::Naming;
use super::{Binder, WrittenName, without_parentheses};
use crate::analysis::tokens::range_of;
use crate::analysis::{Failure, Head, Outcome, Passing, Pattern, Polarity, Quantifier, SubqueryKind, Term};

impl Binder<'_> {
    pub(super) fn expression(&mut self, expression: &Expr) -> Outcome<Term> {
        self.stack.ensure(|| self.lower(without_parentheses(expression)))
    }

    pub(super) fn expressions<'e>(&mut self, list: impl IntoIterator<Item = &'e Expr>) -> Outcome<Vec<Term>> {
        list.into_iter().map(|expression| self.expression(expression)).collect()
    }

    fn apply<'e>(&mut self, head: Head, operands: impl IntoIterator<Item = &'e Expr>) -> Outcome<Term> {
        let operands = self.expressions(operands)?;
        Ok(self.resolve(head, operands))
    }

    fn lower(&mut self, expression: &Expr) -> Outcome<Term> {
        if let Some((head, operands)) = plain_operation(expression) {
            return self.apply(head, operands);
        }
        match expression {
            Expr::Identifier(name) => self.path(std::slice::from_ref(name), MentionForm::Name),
            Expr::CompoundIdentifier(parts) => self.path(parts, MentionForm::Name),
            Expr::CompoundFieldAccess { root, access_chain } => self.access(root, access_chain),
            Expr::Value(value) => self.literal(value),
            Expr::UnaryOp { op, expr } => match signed_number(expression) {
                Some(number) => Ok(self.resolve(Head::Number(number), Vec::new())),
                None => self.apply(Head::Operator(op.to_string().as_str().into()), [&**expr]),
            },
            Expr::Cast { kind: CastKind::Cast | CastKind::DoubleColon, expr, data_type, format: None } => {
                let target = self.data_type(data_type)?;
                let operand = self.array_element(expr, &target)?;
                Ok(self.semantics.resolve(Term::new(Head::Cast, vec![operand]).typed(target), self.scope))
            }
            Expr::Collate { expr, collation } => {
                let WrittenName { namespace, name, range } = WrittenName::of(collation)?;
                let is_defined = |name: &QualifiedName| self.scope.schema.verbatim_defining(name).is_some();
                let collation = self.scope.search(namespace.as_ref(), &name, is_defined);
                if is_defined(&collation) {
                    let reference = Reference::Type(collation.clone());
                    self.mention(range, MentionForm::Name(reference.clone()));
                    self.analysis.implied.push(reference);
                }
                self.apply(Head::Collate(collation), [&**expr])
            }
            Expr::Function(function) => self.function(function),
            Expr::Case { operand, conditions, else_result, .. } => {
                self.case(operand.as_deref(), conditions, else_result.as_deref())
            }
            Expr::Tuple(members) => {
                let members = self.row_members(members)?;
                Ok(self.resolve(Head::Row, members))
            }
            Expr::Subquery(query) => self.subquery(SubqueryKind::Rows, query),
            Expr::Exists { subquery, negated } => {
                let exists = self.subquery(SubqueryKind::Exists, subquery)?;
                Ok(self.negated_if(*negated, exists))
            }
            Expr::In { expr, target, negated, global: false } => self.membership(expr, target, *negated),
            _ => Err(Failure::Unsupported),
        }
    }

    fn literal(&mut self, literal: &ValueWithSpan) -> Outcome<Term> {
        let head = match &literal.value {
            Value::Null => Head::Null,
            Value::Boolean(value) => Head::Boolean(*value),
            Value::Number(digits, _) => Head::Number(digits.clone()),
            Value::SingleQuotedString(value) => {
                Head::String(value.clone(), Incidental(range_of(literal.span).unwrap_or_default()))
            }
            // A dialect uses placeholders for the keywords in special syntax such as `XMLPARSE(DOCUMENT …)`.
            Value::Placeholder(text) => {
                let position =
                    text.strip_prefix('$').and_then(|number| number.parse::<usize>().ok()?.checked_sub(1));
                return Ok(position.map_or_else(|| Term::keyword(text), |position| self.parameter(position)));
            }
            _ => return Err(Failure::Unsupported),
        };
        Ok(self.resolve(head, Vec::new()))
    }

    /// Binds the operand of a cast to `target`. If it is an array, its elements take their type from `target`.
    fn array_element(&mut self, expression: &Expr, target: &DataType) -> Outcome<Term> {
        let Expr::Array(array) = without_parentheses(expression) else { return self.expression(expression) };
        let elements =
            array.elem.iter().map(|element| self.stack.ensure(|| self.array_element(element, target)));
        let array = Term::new(Head::Array, elements.collect::<Outcome<_>>()?).typed(target.clone());
        Ok(self.semantics.resolve(array, self.scope))
    }

    fn case(
        &mut self,
        subject: Option<&Expr>,
        branches: &[CaseWhen],
        otherwise: Option<&Expr>,
    ) -> Outcome<Term> {
        let branches = branches.iter().flat_map(|branch| [&branch.condition, &branch.result]);
        let mut operands = self.expressions(subject.into_iter().chain(branches).chain(otherwise))?;
        if otherwise.is_none() {
            operands.push(self.resolve(Head::Null, Vec::new()));
        }
        Ok(self.resolve(if subject.is_some() { Head::SimpleCase } else { Head::SearchedCase }, operands))
    }

    /// Binds the members of a row constructor, expanding `t.*` to all of `t`'s columns.
    pub(super) fn row_members<'e>(
        &mut self,
        members: impl IntoIterator<Item = &'e Expr>,
    ) -> Outcome<Vec<Term>> {
        let mut terms = Vec::new();
        for member in members {
            match self.expand(member, WildcardPlace::Row)? {
                Some(expansion) => terms.extend(expansion.outputs.into_iter().map(|output| output.term)),
                None => terms.push(self.expression(member)?),
            }
        }
        Ok(terms)
    }

    fn membership(&mut self, value: &Expr, target: &InTarget, negated: bool) -> Outcome<Term> {
        let query = match target {
            InTarget::Subquery(query) => query,
            InTarget::List(list) => match list.as_slice() {
                [only] if let Expr::Subquery(query) = without_parentheses(only) => query,
                _ => {
                    return self.apply(
                        Head::In(Polarity::negated_if(negated), self.levels.len()),
                        std::iter::once(value).chain(list),
                    );
                }
            },
            _ => return Err(Failure::Unsupported),
        };
        let value = self.expression(value)?;
        let rows = self.subquery(SubqueryKind::Rows, query)?;
        let any = self.resolve(Head::Quantified(Quantifier::Any), vec![rows]);
        Ok(self.negated_if(negated, self.resolve(Head::Operator("=".into()), vec![value, any])))
    }

    fn negated_if(&self, negated: bool, term: Term) -> Term {
        if negated { self.resolve(Head::Not, vec![term]) } else { term }
    }

    pub(super) fn subquery(&mut self, kind: SubqueryKind, query: &Query) -> Outcome<Term> {
        let rows = self.typed_query(query)?;
        let types = rows.outputs.iter().map(|output| output.term.data_type.clone()).collect();
        let label = rows.outputs.first().and_then(|first| first.label());
        let query = vec![rows.into_term(Naming::Ignored)];
        let term =
            Term { label: Incidental(label), ..Term::new(Head::Subquery(kind, Incidental(types)), query) };
        Ok(self.semantics.resolve(term, self.scope))
    }

    /// Binds a chain of subscripts and field selections.
    pub(super) fn access(&mut self, root: &Expr, chain: &[AccessExpr]) -> Outcome<Term> {
        let mut term = self.expression(root)?;
        let both_subscripts = |a: &AccessExpr, b: &AccessExpr| {
            matches!((a, b), (AccessExpr::Subscript(_), AccessExpr::Subscript(_)))
        };
        for steps in chain.chunk_by(both_subscripts) {
            term = match steps {
                [AccessExpr::Dot(Expr::Identifier(star))] if is_star(star) => term,
                [AccessExpr::Dot(Expr::Identifier(member))] => {
                    let field = self.field(term, member);
                    self.mention_label(&field, member, MentionForm::Name);
                    field
                }
                subscripts => {
                    let subscripts = subscripts.iter().map(|subscript| self.subscript(subscript));
                    let operands = std::iter::once(Ok(term)).chain(subscripts).collect::<Outcome<_>>()?;
                    self.resolve(Head::Subscript, operands)
                }
            };
        }
        Ok(term)
    }

    fn subscript(&mut self, step: &AccessExpr) -> Outcome<Term> {
        match step {
            AccessExpr::Subscript(Subscript::Index { index }) => self.expression(index),
            AccessExpr::Subscript(Subscript::Slice { lower_bound, upper_bound, stride: None }) => {
                let mut bound = |bound: &Option<Expr>| match bound {
                    Some(bound) => self.expression(bound),
                    None => Ok(Term::keyword("unbounded")),
                };
                Ok(Term::new(Head::Slice, vec![bound(lower_bound)?, bound(upper_bound)?]))
            }
            _ => Err(Failure::Unsupported),
        }
    }
}

/// Returns the head and operands of an expression that needs no special handling.
fn plain_operation(expression: &Expr) -> Option<(Head, Vec<&Expr>)> {
    let polarity = |negated: &bool| Polarity::negated_if(*negated);
    let test = |words: &str| Head::Is(words.to_lowercase().trim_end().into());
    let not = |negated: &bool| if *negated { "not " } else { "" };
    let or_nothing = |clause: Option<String>| clause.unwrap_or_default();
    let (head, operands): (_, Vec<&Expr>) = match expression {
        Expr::BinaryOp { left, op: BinaryOperator::And, right } => (Head::And, vec![left, right]),
        Expr::BinaryOp { left, op: BinaryOperator::Or, right } => (Head::Or, vec![left, right]),
        Expr::BinaryOp { left, op, right } => {
            (Head::Operator(op.to_string().as_str().into()), vec![left, right])
        }
        Expr::UnaryOp { op: UnaryOperator::Not, expr } => (Head::Not, vec![expr]),
        Expr::Prefixed { prefix, value } => match prefix.value.as_str() {
            "any" => (Head::Quantified(Quantifier::Any), vec![value]),
            "all" => (Head::Quantified(Quantifier::All), vec![value]),
            "variadic" => (Head::Argument(Passing::Variadic), vec![value]),
            operator => (Head::Operator(operator.into()), vec![value]),
        },
        Expr::IsNull(value) => (Head::IsNull(Polarity::Plain), vec![value]),
        Expr::IsNotNull(value) => (Head::IsNull(Polarity::Negated), vec![value]),
        Expr::IsTrue(value) => (test("true"), vec![value]),
        Expr::IsNotTrue(value) => (test("not true"), vec![value]),
        Expr::IsFalse(value) => (test("false"), vec![value]),
        Expr::IsNotFalse(value) => (test("not false"), vec![value]),
        Expr::IsUnknown(value) => (test("unknown"), vec![value]),
        Expr::IsNotUnknown(value) => (test("not unknown"), vec![value]),
        Expr::IsNormalized { expr, form, negated } => (
            test(&format!("{}normalized {}", not(negated), or_nothing(form.map(|form| form.to_string())))),
            vec![expr],
        ),
        Expr::IsJson { expr, kind, unique_keys, negated } => {
            let kind = or_nothing(
                kind.filter(|kind| *kind != JsonPredicateType::Value).map(|kind| kind.to_string()),
            );
            let keys = or_nothing(
                unique_keys
                    .filter(|keys| *keys == JsonKeyUniqueness::WithUniqueKeys)
                    .map(|keys| keys.to_string()),
            );
            (test(&format!("{}json {kind} {keys}", not(negated))), vec![expr])
        }
        Expr::IsDistinctFrom(left, right) => (Head::IsDistinct(Polarity::Plain), vec![left, right]),
        Expr::IsNotDistinctFrom(left, right) => (Head::IsDistinct(Polarity::Negated), vec![left, right]),
        Expr::Between { expr, negated, low, high } => {
            (Head::Between(polarity(negated)), vec![expr, low, high])
        }
        Expr::Like { negated, any: false, expr, pattern, escape_char }
        | Expr::ILike { negated, any: false, expr, pattern, escape_char }
        | Expr::SimilarTo { negated, expr, pattern, escape_char } => {
            let kind = match expression {
                Expr::Like { .. } => Pattern::Like,
                Expr::ILike { .. } => Pattern::LikeIgnoringCase,
                _ => Pattern::Similar,
            };
            let operands = [expr, pattern].into_iter().chain(escape_char).map(|operand| &**operand);
            (Head::Matches(kind, polarity(negated)), operands.collect())
        }
        Expr::AtTimeZone { timestamp, time_zone } => {
            (Head::Form("at time zone".into()), vec![timestamp, time_zone])
        }
        Expr::Array(array) => (Head::Array, array.elem.iter().collect()),
        _ => return None,
    };
    Some((head, operands))
}

/// Returns a numeric literal with any leading minus signs folded into it.
fn signed_number(mut expression: &Expr) -> Option<String> {
    let mut negative = false;
    loop {
        match without_parentheses(expression) {
            Expr::UnaryOp { op: UnaryOperator::Minus, expr } => (negative, expression) = (!negative, expr),
            Expr::Value(ValueWithSpan { value: Value::Number(digits, _), .. }) => {
                return Some(if negative { format!("-{digits}") } else { digits.clone() });
            }
            _ => return None,
        }
    }
}
