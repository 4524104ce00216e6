//! Calls of functions, aggregates and window functions.

use ddlplan_model::{Incidental, Mention, MentionForm, Name, QualifiedName, Reference};
use sqlparser::ast::{
    DuplicateTreatment, Expr, Function, FunctionArg, FunctionArgExpr, FunctionArgumentClause,
    FunctionArguments, Ident, ObjectName, OrderByExpr, OrderBySort, WindowFrame, WindowFrameBound,
    WindowFrameUnits, WindowSpec, WindowType,
};

use super::{Binder, WrittenName, drop_repeats, list_clause, name_of, unsupported_if};
use crate::analysis::{Call, Failure, Head, Ordering, Outcome, Passing, Purpose, SubqueryKind, Term};

impl Binder<'_> {
    pub(super) fn function(&mut self, function: &Function) -> Outcome<Term> {
        unsupported_if(function.parameters != FunctionArguments::None || function.null_treatment.is_some())?;
        let list = match &function.args {
            FunctionArguments::None => return self.call(&function.name, &[]),
            FunctionArguments::Subquery(query) => return self.subquery(SubqueryKind::Array, query),
            FunctionArguments::List(list) => list,
        };
        let written = WrittenName::of(&function.name)?;
        if written.range.is_none() && written.name == "row" {
            return self.row(&list.args);
        }
        if written.range.is_none()
            && let Some(sequence) = sequence_argument(&written.name, &list.args)
        {
            return self.sequence_form(written.name, sequence);
        }
        let mut operands = self.arguments(&list.args)?;
        let as_written = if list.clauses.is_empty() { Vec::new() } else { operands.clone() };
        for key in function.within_group.chunks(1) {
            operands.extend(self.sort_keys(key, Self::expression)?);
        }
        let mut term = self.invoke(written, operands);
        let mut clauses = Vec::new();
        if list.duplicate_treatment == Some(DuplicateTreatment::Distinct) {
            clauses.push(Term::keyword("distinct"));
        }
        for clause in &list.clauses {
            let FunctionArgumentClause::OrderBy(keys) = clause else { return Err(Failure::Unsupported) };
            // A sort key that repeats an argument gets the same implicit cast as that argument.
            clauses.extend(self.sort_keys(keys, |binder, key| {
                let key = binder.expression(key)?;
                let repeated = as_written.iter().zip(&term.operands).find(|(written, _)| **written == key);
                Ok(repeated.map_or_else(|| binder.with_default_type(key), |(_, converted)| converted.clone()))
            })?);
        }
        clauses.extend(self.clause("filter", function.filter.as_deref(), Purpose::Condition)?);
        if !clauses.is_empty() {
            term = term.wrapped(Head::Aggregation, clauses);
        }
        Ok(match &function.over {
            None => term,
            Some(WindowType::NamedWindow(name)) => {
                term.wrapped(Head::Over, [Term::leaf(Head::Name(name_of(name)))])
            }
            Some(WindowType::WindowSpec(window)) => term.wrapped(Head::Over, [self.window(window)?]),
        })
    }

    fn sequence_form(&mut self, form: Name, sequence: &[Ident]) -> Outcome<Term> {
        let written =
            WrittenName::from_parts(&sequence.iter().collect::<Vec<_>>()).ok_or(Failure::Unsupported)?;
        let stated = self.scope.relation_name(written.namespace.as_ref(), &written.name);
        // A dump qualifies a sequence with its database, even when that is the database being dumped.
        let unqualified = QualifiedName::bare(written.name);
        let is_local = self.scope.schema.sequence(&stated).is_none()
            && self.scope.schema.sequence(&unqualified).is_some();
        let reference = Reference::Relation(if is_local { unqualified } else { stated });
        let mention =
            written.range.map(|range| Mention { range, form: MentionForm::Name(reference.clone()) });
        Ok(self.resolve(Head::Form(form), vec![Term::object(reference, mention)]))
    }

    pub(super) fn call(&mut self, name: &ObjectName, arguments: &[FunctionArg]) -> Outcome<Term> {
        let operands = self.arguments(arguments)?;
        Ok(self.invoke(WrittenName::of(name)?, operands))
    }

    /// Resolves a call. A name without a source range marks special syntax that the dialect parsed into a call.
    fn invoke(&mut self, written: WrittenName, operands: Vec<Term>) -> Term {
        if written.range.is_none() {
            return self.resolve(Head::Form(written.name), operands);
        }
        let name = self.scope.routine_name(written.namespace.as_ref(), &written.name);
        let call = Call { is_qualified: Incidental(written.namespace.is_some()), ..Call::unqualified(name) };
        let term = self.semantics.resolve(Term::call(call, operands), self.scope);
        if let Some(routine) = term.routine().filter(|routine| {
            routine.subject().is_some_and(|name| self.naming.others.same(&name.name, &written.name))
        }) {
            self.mention(written.range, MentionForm::Name(routine));
        }
        term
    }

    fn arguments(&mut self, arguments: &[FunctionArg]) -> Outcome<Vec<Term>> {
        let mut terms = Vec::with_capacity(arguments.len());
        for argument in arguments {
            match argument {
                FunctionArg::Unnamed(FunctionArgExpr::Wildcard) => {}
                FunctionArg::Unnamed(FunctionArgExpr::Expr(value)) => terms.push(self.expression(value)?),
                FunctionArg::Named { name, arg: FunctionArgExpr::Expr(value), .. } => {
                    terms.push(
                        self.expression(value)?.wrapped(Head::Argument(Passing::Named(name_of(name))), []),
                    );
                }
                _ => return Err(Failure::Unsupported),
            }
        }
        Ok(terms)
    }

    fn row(&mut self, members: &[FunctionArg]) -> Outcome<Term> {
        let members = members.iter().map(|member| match member {
            FunctionArg::Unnamed(FunctionArgExpr::Expr(member)) => Ok(member),
            _ => Err(Failure::Unsupported),
        });
        let members = self.row_members(members.collect::<Outcome<Vec<_>>>()?)?;
        Ok(self.resolve(Head::Row, members))
    }

    pub(super) fn typed_expression(&mut self, expression: &Expr) -> Outcome<Term> {
        self.expression(expression).map(|term| self.with_default_type(term))
    }

    pub(super) fn sort_keys(
        &mut self,
        keys: &[OrderByExpr],
        mut value: impl FnMut(&mut Self, &Expr) -> Outcome<Term>,
    ) -> Outcome<Vec<Term>> {
        let sort_key = |key: &OrderByExpr| {
            let descending = match &key.options.sort {
                None | Some(OrderBySort::Asc) => false,
                Some(OrderBySort::Desc) => true,
                Some(OrderBySort::Using(operator)) => match operator.to_string().as_str() {
                    "<" => false,
                    ">" => true,
                    _ => return Err(Failure::Unsupported),
                },
            };
            let head = Head::Sort(Ordering { descending, nulls_first: key.options.nulls_first });
            let value = value(self, &key.expr)?;
            Ok(self.resolve(head, vec![value]))
        };
        let mut keys = keys.iter().map(sort_key).collect::<Outcome<_>>()?;
        drop_repeats(&mut keys);
        Ok(keys)
    }

    pub(super) fn window(&mut self, window: &WindowSpec) -> Outcome<Term> {
        let mut parts: Vec<_> =
            window.window_name.iter().map(|name| Term::leaf(Head::Name(name_of(name)))).collect();
        let partition =
            window.partition_by.iter().map(|key| self.typed_expression(key)).collect::<Outcome<_>>()?;
        parts.extend(list_clause("partition", partition));
        let order = self.sort_keys(&window.order_by, Self::typed_expression)?;
        let frame = window.window_frame.as_ref().map(|frame| self.frame(frame, order.first())).transpose()?;
        Ok(Term::syntax("window", parts.into_iter().chain(order).chain(frame).collect()))
    }

    fn frame(&mut self, frame: &WindowFrame, key: Option<&Term>) -> Outcome<Term> {
        let mut bounds = Vec::new();
        for bound in std::iter::once(&frame.start_bound).chain(&frame.end_bound) {
            let (keyword, distance) = match bound {
                WindowFrameBound::CurrentRow => ("current row", None),
                WindowFrameBound::Preceding(distance) => ("preceding", distance.as_deref()),
                WindowFrameBound::Following(distance) => ("following", distance.as_deref()),
            };
            let term = match (frame.units, distance, key) {
                (WindowFrameUnits::Range, Some(distance), Some(key)) => {
                    let operands = vec![key.clone(), self.expression(distance)?];
                    Some(Term::syntax(keyword, vec![self.resolve(Head::Form("distance".into()), operands)]))
                }
                _ => self.clause(keyword, distance, Purpose::RowCount)?,
            };
            bounds.push(term.unwrap_or_else(|| Term::keyword(keyword)));
        }
        Ok(Term::syntax(&frame.units.to_string(), bounds))
    }
}

/// Returns the name in `NEXT VALUE FOR name` or `PREVIOUS VALUE FOR name`.
fn sequence_argument<'e>(form: &str, arguments: &'e [FunctionArg]) -> Option<&'e [Ident]> {
    let [FunctionArg::Unnamed(FunctionArgExpr::Expr(name))] = arguments else { return None };
    match name {
        _ if !form.ends_with(" value for") => None,
        Expr::Identifier(name) => Some(std::slice::from_ref(name)),
        Expr::CompoundIdentifier(parts) => Some(parts),
        _ => None,
    }
}
