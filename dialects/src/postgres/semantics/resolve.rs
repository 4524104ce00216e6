//! Resolves the type of each kind of term.

use ddlplan_model::DataType;
use ddlplan_read::analysis::{Head, Ordering, SubqueryKind, Term};

use super::constants;
use super::operators::junction;
use super::types::{Typing, array_of, boolean, is_untyped, text, untyped};

impl Typing<'_> {
    pub fn resolve(self, mut term: Term) -> Term {
        let data_type = match &mut term.head {
            Head::Null | Head::String(..) => untyped(),
            Head::Boolean(value) => return Term::leaf(Head::Constant(value.to_string())).typed(boolean()),
            Head::Number(digits) => return constants::number(digits),
            Head::Cast => return self.cast(term.operands.remove(0), &term.data_type),
            Head::Operator(name) => return self.operator(name, term.operands),
            Head::Call(call) => return self.call((**call).clone(), term.operands),
            Head::Form(name) => return self.form(name, term.operands),
            Head::IsDistinct(polarity) => return self.is_distinct(*polarity, fixed(term.operands)),
            Head::Between(polarity) => return self.between(*polarity, fixed(term.operands)),
            Head::In(polarity, depth) => return self.membership(*polarity, *depth, term.operands),
            Head::Matches(pattern, polarity) => return self.matches(*pattern, *polarity, term.operands),
            Head::Array => return self.array(term),
            Head::And | Head::Or => {
                return junction(
                    term.head,
                    term.operands.into_iter().map(|operand| self.assign(operand, &boolean())),
                );
            }
            Head::Not => {
                term.operands[0].update(|operand| self.assign(operand, &boolean()));
                boolean()
            }
            Head::Is(test)
                if let Some(positive) = test.strip_prefix("not ").filter(|test| tests_text(test)) =>
            {
                term.head = Head::Is(positive.into());
                return Term::new(Head::Not, vec![self.resolve(term)]).typed(boolean());
            }
            Head::Is(test) => {
                let target = if tests_text(test) { text() } else { boolean() };
                term.operands[0].update(|operand| self.assign(operand, &target));
                boolean()
            }
            Head::IsNull(_) | Head::Subquery(SubqueryKind::Exists, _) => boolean(),
            Head::Subquery(kind, columns) => match (kind, columns.as_slice()) {
                (SubqueryKind::Array, [only]) => array_of(only),
                (_, [only]) => only.clone(),
                _ => DataType::unknown(),
            },
            Head::Collate(_) => {
                term.operands[0].update(|operand| self.assign(operand, &text()));
                term.operands[0].data_type.clone()
            }
            Head::Sort(Ordering { descending, nulls_first }) => {
                nulls_first.get_or_insert(*descending);
                term.operands[0].data_type.clone()
            }
            Head::Argument(_) => term.operands[0].data_type.clone(),
            Head::SearchedCase => self.case(None, &mut term.operands),
            Head::SimpleCase => {
                let (subject, branches) = term.operands.split_at_mut(1);
                subject[0].update(|subject| self.assign(subject, &text()));
                self.case(Some(&subject[0].data_type), branches)
            }
            Head::Row | Head::Column(_) => DataType::builtin("record"),
            Head::Subscript => self.subscript(&mut term.operands),
            _ => DataType::unknown(),
        };
        term.typed(data_type)
    }

    fn case(self, subject: Option<&DataType>, operands: &mut [Term]) -> DataType {
        let (branches, otherwise) = operands.as_chunks_mut::<2>();
        let mut results: Vec<_> = otherwise.iter_mut().collect();
        for [test, result] in branches {
            let target = match subject {
                Some(subject) if is_untyped(&test.data_type) => {
                    self.operator_types("=", &[subject, &test.data_type]).0.remove(1)
                }
                _ => boolean(),
            };
            test.update(|test| self.assign(test, &target));
            results.push(result);
        }
        self.coerce_to_common(results)
    }

    /// Resolves `ARRAY[…]`. If it is the operand of a cast, it already has the cast's type.
    pub fn array(self, mut term: Term) -> Term {
        let target = self.base(&term.data_type).into_owned();
        if !target.array {
            let element = self.coerce_to_common(&mut term.operands);
            return term.typed(array_of(&element));
        }
        for element in &mut term.operands {
            element.update(|element| match (&element.head, element.data_type.array) {
                (Head::Array, _) => self.array(element.typed(target.clone())),
                (_, true) => self.cast(element, &target),
                (_, false) => self.cast(element, &target.element()),
            });
        }
        term.typed(target)
    }

    fn subscript(self, operands: &mut [Term]) -> DataType {
        let (container, subscripts) = operands.split_at_mut(1);
        let container = self.base(&container[0].data_type);
        let index = if container.array { DataType::builtin("integer") } else { text() };
        for subscript in subscripts.iter_mut() {
            subscript.update(|subscript| self.assign(subscript, &index));
        }
        match container.scalar() {
            Some("jsonb") => container.into_owned(),
            Some("point") => DataType::builtin("double precision"),
            Some("oidvector") => DataType::builtin("oid"),
            Some("int2vector") => DataType::builtin("smallint"),
            _ if !container.array => DataType::unknown(),
            _ if subscripts.iter().any(|subscript| subscript.head == Head::Slice) => container.into_owned(),
            _ => container.element(),
        }
    }
}

fn tests_text(test: &str) -> bool {
    test.starts_with("json") || test.starts_with("normalized")
}

fn fixed<const N: usize>(operands: Vec<Term>) -> [Term; N] {
    operands.try_into().expect("the head fixes the number of operands")
}
