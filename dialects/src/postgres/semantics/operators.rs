//! Operators, and the predicates that the server rewrites into them.

use std::borrow::Cow;

use ddlplan_model::{DataType, Name};
use ddlplan_read::analysis::{Head, Pattern, Polarity, Quantifier, Term};

use super::catalog;
use super::overloads::{Candidate, Choice};
use super::types::{Typing, array_of, boolean, is_untyped, text};

/// Some rewrites duplicate an operand. They are skipped if they would copy more than this many nodes, because nesting
/// them would take exponential time.
const MAX_COPIED_NODES: usize = 20_000;

const PREDICATES: [&str; 17] =
    ["=", "<>", "<", "<=", ">", ">=", "~", "~*", "!~", "!~*", "~~", "~~*", "!~~", "!~~*", "@>", "<@", "@@"];

/// Joins `operands` with `AND` or `OR`. Like the server, it flattens a chain only on the left side.
pub(super) fn junction(head: Head, operands: impl IntoIterator<Item = Term>) -> Term {
    let join = |mut left: Term, right| {
        if left.head != head {
            left = Term::new(head.clone(), vec![left]).typed(boolean());
        }
        left.operands.push(right);
        left
    };
    operands.into_iter().reduce(join).unwrap_or_else(|| Term::leaf(head))
}

fn can_copy(term: &Term, times: usize) -> bool {
    term.operands.is_empty() || term.descendants().nth(MAX_COPIED_NODES / times.max(1)).is_none()
}

fn are_rows(left: &Term, right: &Term) -> bool {
    left.head == Head::Row && right.head == Head::Row && left.operands.len() == right.operands.len()
}

impl Typing<'_> {
    pub fn operator(self, name: &Name, mut operands: Vec<Term>) -> Term {
        let result = match operands.as_mut_slice() {
            [left, right] if name == "OVERLAPS" => {
                return self.call_built_in(
                    "overlaps",
                    left.operands.drain(..).chain(right.operands.drain(..)).collect(),
                );
            }
            [_, _] if name == "is" => boolean(),
            [_, _] if name == "is not" => {
                return Term::new(Head::Not, vec![self.operator(&"is".into(), operands)]).typed(boolean());
            }
            [left, right] if are_rows(left, right) && (name == "=" || name == "<>") => {
                let pairs = left.operands.drain(..).zip(right.operands.drain(..));
                let head = if name == "=" { Head::And } else { Head::Or };
                return junction(head, pairs.map(|(left, right)| self.binary(name, left, right)));
            }
            [left, Term { head: Head::Quantified(_), operands: inner, .. }] => {
                self.convert_quantified(name, left, &mut inner[0]);
                boolean()
            }
            [left, right] => self.convert_operands(name, left, right),
            [operand] if name == "symmetric" => operand.data_type.clone(),
            [operand] => {
                let (parameters, result) = self.operator_types(name, &[&operand.data_type]);
                operand.update(|operand| self.coerce(operand, &parameters[0]));
                result
            }
            _ => DataType::unknown(),
        };
        Term::new(Head::Operator(name.clone()), operands).typed(result)
    }

    fn binary(self, name: &str, left: Term, right: Term) -> Term {
        self.operator(&name.into(), vec![left, right])
    }

    /// Converts two operands to the operator's parameter types, and returns its result type.
    pub fn convert_operands(self, name: &str, left: &mut Term, right: &mut Term) -> DataType {
        if are_rows(left, right) {
            for (left, right) in left.operands.iter_mut().zip(&mut right.operands) {
                self.convert_operands(name, left, right);
            }
            return boolean();
        }
        if left.head == Head::Row && matches!(right.head, Head::Subquery(..)) {
            self.convert_quantified(name, left, right);
            return boolean();
        }
        let (parameters, result) = self.operator_types(name, &[&left.data_type, &right.data_type]);
        left.update(|left| self.coerce(left, &parameters[0]));
        right.update(|right| self.coerce(right, &parameters[1]));
        result
    }

    /// Converts the operands of `left = ANY (right)`. The server does not print conversions of a subquery's columns.
    fn convert_quantified(self, name: &str, left: &mut Term, right: &mut Term) {
        if let Head::Subquery(ddlplan_read::analysis::SubqueryKind::Rows, columns) = &right.head {
            let members = if left.head == Head::Row {
                left.operands.as_mut_slice()
            } else {
                std::slice::from_mut(left)
            };
            for (member, column) in members.iter_mut().zip(columns.iter()) {
                let (parameters, _) = self.operator_types(name, &[&member.data_type, column]);
                member.update(|member| self.coerce(member, &parameters[0]));
            }
            return;
        }
        let element = self.base(&right.data_type).element();
        let (parameters, _) = self.operator_types(name, &[&left.data_type, &element]);
        left.update(|left| self.coerce(left, &parameters[0]));
        right.update(|right| self.coerce(right, &array_of(&parameters[1])));
    }

    /// Returns the types that the operands are converted to, and the result type.
    pub fn operator_types(self, name: &str, operands: &[&DataType]) -> (Vec<DataType>, DataType) {
        match self.find_operator(name, operands) {
            Choice::One(found) => (found.parameters, found.result),
            Choice::Undecided(result) => {
                // Like the server, assume that an untyped literal has the type of the other operand.
                let typed = operands.iter().find(|operand| operand.is_known() && !is_untyped(operand));
                let likely = typed.map_or_else(text, |typed| self.base(typed).without_modifiers());
                let presumed = |operand: &&DataType| {
                    if is_untyped(operand) { likely.clone() } else { (*operand).clone() }
                };
                (
                    operands.iter().map(presumed).collect(),
                    if PREDICATES.contains(&name) { boolean() } else { result },
                )
            }
        }
    }

    fn find_operator(self, name: &str, operands: &[&DataType]) -> Choice<'static> {
        let has_known_category =
            |operand: &&DataType| is_untyped(operand) || self.category(operand).is_some();
        if !operands.iter().all(has_known_category) {
            return Choice::Undecided(DataType::unknown());
        }
        let candidates = || {
            let signatures =
                catalog::operators(name).filter(|signature| signature.parameters.len() == operands.len());
            signatures.map(|signature| Candidate {
                signature,
                parameters: Cow::Borrowed(&signature.parameters),
                packs_variadic: false,
            })
        };
        let base;
        let assumed = match *operands {
            [typed, other] | [other, typed] if is_untyped(other) && !is_untyped(typed) => {
                base = self.base(typed);
                &[&*base, &*base]
            }
            _ => operands,
        };
        match candidates().find(|candidate| candidate.takes_exactly(assumed)) {
            Some(exact) => self.matched(exact, operands),
            None => self.choose(candidates().collect(), operands),
        }
    }

    pub fn is_distinct(self, polarity: Polarity, [mut left, mut right]: [Term; 2]) -> Term {
        let is_null = |term: &Term| term.head == Head::Null && is_untyped(&term.data_type);
        if is_null(&left) || is_null(&right) {
            let tested = if is_null(&right) { left } else { right };
            return Term::new(Head::IsNull(Polarity::negated_if(polarity == Polarity::Plain)), vec![tested])
                .typed(boolean());
        }
        let test = if are_rows(&left, &right) {
            let pairs = left.operands.into_iter().zip(right.operands);
            junction(
                Head::Or,
                pairs.map(|(mut left, mut right)| {
                    self.convert_operands("=", &mut left, &mut right);
                    Term::new(Head::IsDistinct(Polarity::Plain), vec![left, right]).typed(boolean())
                }),
            )
        } else {
            self.convert_operands("=", &mut left, &mut right);
            Term::new(Head::IsDistinct(Polarity::Plain), vec![left, right]).typed(boolean())
        };
        if polarity == Polarity::Plain { test } else { Term::new(Head::Not, vec![test]).typed(boolean()) }
    }

    pub fn between(self, polarity: Polarity, operands: [Term; 3]) -> Term {
        if !operands.iter().all(|operand| can_copy(operand, 100)) {
            return Term::new(Head::Between(polarity), operands.into()).typed(boolean());
        }
        let [value, mut low, high] = operands;
        let ([above, below], within, either) = match polarity {
            Polarity::Plain => ([">=", "<="], Head::And, Head::Or),
            Polarity::Negated => (["<", ">"], Head::Or, Head::And),
        };
        let range = |low: &Term, high: &Term| {
            let limits = [(above, low), (below, high)];
            junction(
                within.clone(),
                limits.map(|(name, limit)| self.binary(name, value.clone(), limit.clone())),
            )
        };
        if low.head != Head::Operator("symmetric".into()) {
            return range(&low, &high);
        }
        let low = low.operands.remove(0);
        junction(either, [range(&low, &high), range(&high, &low)])
    }

    /// Rewrites `IN (…)`. If two or more items use no column of their own query, they become one array. Every other
    /// item becomes a separate comparison.
    pub fn membership(self, polarity: Polarity, depth: usize, mut list: Vec<Term>) -> Term {
        let (name, quantifier, connective) = match polarity {
            Polarity::Plain => ("=", Quantifier::Any, Head::Or),
            Polarity::Negated => ("<>", Quantifier::All, Head::And),
        };
        let is_constant = |item: &Term| {
            !item.descendants().filter_map(Term::as_column).any(|column| column.row.is_local_to(depth))
        };
        let constants = list[1..].iter().filter(|item| is_constant(item)).map(|item| &item.data_type);
        let types: Vec<_> = std::iter::once(&list[0].data_type)
            .filter(|data_type| data_type.is_known())
            .chain(constants.clone())
            .collect();
        let common = self.common_type(types.iter().copied()).filter(|common| {
            let is_element = !common.array && common.scalar() != Some("record");
            constants.count() > 1
                && is_element
                && types.iter().all(|item| self.converts_implicitly(item, common))
        });
        let copies = list[1..].iter().filter(|item| common.is_none() || !is_constant(item)).count();
        if copies > 1 && !can_copy(&list[0], copies.max(100)) {
            return Term::new(Head::In(polarity, depth), list).typed(boolean());
        }
        let value = list.remove(0);
        let mut alternatives = Vec::new();
        if let Some(common) = common {
            let elements =
                list.extract_if(.., |item| is_constant(item)).map(|item| self.coerce(item, &common));
            let array = Term::new(Head::Array, elements.collect()).typed(array_of(&common));
            alternatives.push(Term::new(Head::Quantified(quantifier), vec![array]));
        }
        junction(
            connective,
            alternatives.into_iter().chain(list).map(|item| self.binary(name, value.clone(), item)),
        )
    }

    pub fn matches(self, pattern: Pattern, polarity: Polarity, mut operands: Vec<Term>) -> Term {
        let (name, escaper) = match pattern {
            Pattern::Like => ("~~", "like_escape"),
            Pattern::LikeIgnoringCase => ("~~*", "like_escape"),
            Pattern::Similar => ("~", "similar_to_escape"),
        };
        if operands.len() > 2 || pattern == Pattern::Similar {
            let escaped = self.call_built_in(escaper, operands.split_off(1));
            operands.push(escaped);
        }
        let sign = if polarity == Polarity::Negated { "!" } else { "" };
        self.operator(&Name::new(format!("{sign}{name}")), operands)
    }
}
