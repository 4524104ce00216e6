//! Joins, and the columns that `USING` and `NATURAL` merge.

use ddlplan_model::{Case, MentionForm, Name};
use sqlparser::ast::{Ident, Join, JoinConstraint, JoinOperator, ObjectName, TableWithJoins};

use super::names::no_such;
use super::ranges::{Field, FromItem, Range};
use super::{Binder, name_of};
use crate::analysis::{Failure, Head, Joins, LabelOrigin, Outcome, Purpose, Term};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Side {
    Inner,
    Left,
    Right,
    Full,
    /// An inner join that reads its left side first.
    Straight,
}

impl Binder<'_> {
    /// Binds a table with its joins, and adds it to the current level as one item.
    pub(super) fn joined(&mut self, item: &TableWithJoins) -> Outcome<Term> {
        let first = self.source(&item.relation)?;
        item.joins.iter().try_fold(first, |left, join| self.join(left, join))
    }

    fn join(&mut self, left: Term, join: &Join) -> Outcome<Term> {
        let (side, constraint) = match &join.join_operator {
            JoinOperator::Join(on) | JoinOperator::Inner(on) | JoinOperator::CrossJoin(on) => {
                (Side::Inner, on)
            }
            JoinOperator::Left(on) | JoinOperator::LeftOuter(on) => (Side::Left, on),
            JoinOperator::Right(on) | JoinOperator::RightOuter(on) => (Side::Right, on),
            JoinOperator::FullOuter(on) => (Side::Full, on),
            JoinOperator::StraightJoin(on) => (Side::Straight, on),
            _ => return Err(Failure::Unsupported),
        };
        let mut operands = vec![left, self.source(&join.relation)?];
        let (case, joins) = (self.naming.others, self.semantics.joins());
        let items = &mut self.level().items;
        let (mut right, mut left) = (items.pop().unwrap_or_default(), items.pop().unwrap_or_default());
        let shared = match constraint {
            JoinConstraint::Using(names) | JoinConstraint::UsingAlias(names, _) => identifiers(names)?,
            JoinConstraint::Natural => {
                if left.open_ranges().chain(right.open_ranges()).next().is_some() {
                    operands.push(Term::keyword("natural"));
                }
                let shared = left.fields.iter().filter(|field| right.field(&field.name, case).is_some());
                shared.map(|field| Ident::new(field.name.as_str())).collect()
            }
            JoinConstraint::On(_) | JoinConstraint::None => Vec::new(),
        };
        let mut merged = Vec::new();
        for identifier in &shared {
            let pair = [take_field(&mut left, identifier, case)?, take_field(&mut right, identifier, case)?];
            self.mention_label(&pair[0].term, identifier, MentionForm::Name);
            operands.push(Term::syntax("using", pair.iter().map(|field| field.term.clone()).collect()));
            merged.push(self.merge(side, name_of(identifier), pair));
        }
        if let JoinConstraint::UsingAlias(_, alias) = constraint {
            operands.push(Term::leaf(Head::Name(name_of(alias))));
            right.ranges.push(Range::new(name_of(alias), self.next_row(), merged.clone()));
        }
        left.fields.splice(..0, merged);
        left.fields.extend(right.fields);
        left.ranges.extend(right.ranges);
        self.level().items.push(left);
        if let JoinConstraint::On(condition) = constraint {
            operands.extend(self.clause("on", Some(condition), Purpose::Condition)?);
        }
        if joins == Joins::Flattened {
            return Ok(self.flattened(side, operands));
        }
        Ok(Term::syntax(&format!("{side:?} join"), operands))
    }

    fn flattened(&self, mut side: Side, mut operands: Vec<Term>) -> Term {
        let equalities = operands.extract_if(2.., |operand| operand.is_keyword("using")).map(|mut pair| {
            if side == Side::Right {
                pair.operands.reverse();
            }
            self.resolve(Head::Operator("=".into()), pair.operands)
        });
        let condition = equalities.reduce(|left, right| self.resolve(Head::And, vec![left, right]));
        operands.extend(condition.map(|condition| Term::syntax("on", vec![condition])));
        if side == Side::Right {
            operands.swap(0, 1);
            side = Side::Left;
        }
        Term::syntax(&format!("{side:?} join"), operands)
    }

    /// Returns the merged column of `USING`. It is one of the two inputs, unless it needs a cast or may come from
    /// either.
    fn merge(&self, side: Side, name: Name, [mut left, mut right]: [Field; 2]) -> Field {
        let data_type = self.semantics.unify(&mut [&mut left.term, &mut right.term], self.scope);
        let has_merged_type = |field: &Field| field.term.data_type == data_type || !data_type.is_known();
        match side {
            Side::Inner | Side::Left | Side::Straight if has_merged_type(&left) => left,
            Side::Inner | Side::Right if has_merged_type(&right) => right,
            _ => Field::new(
                name,
                Term::syntax("merged", vec![left.term, right.term]).typed(data_type),
                LabelOrigin::Name,
            ),
        }
    }
}

fn identifiers(names: &[ObjectName]) -> Outcome<Vec<Ident>> {
    let identifier = |name: &ObjectName| name.0.last()?.as_ident().cloned();
    names.iter().map(|name| identifier(name).ok_or(Failure::Unsupported)).collect()
}

fn take_field(item: &mut FromItem, identifier: &Ident, case: Case) -> Outcome<Field> {
    let name = name_of(identifier);
    if let Some(position) = item.fields.iter().position(|field| case.same(&field.name, &name)) {
        return Ok(item.fields.remove(position));
    }
    let open = item.open_ranges().next();
    let presumed = open.map(|range| Field {
        name: name.clone(),
        term: range.presumed(&name),
        row: Some(range.row),
        is_invisible: false,
    });
    presumed.ok_or_else(|| no_such("column", &name, identifier, item.fields.iter().map(|field| &field.name)))
}
