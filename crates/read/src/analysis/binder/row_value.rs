//! Values that are rows, and the fields that they have.

use ddlplan_model::{DataType, Name, Reference};
use sqlparser::ast::Ident;

use super::ranges::Field;
use super::{Binder, name_of};
use crate::analysis::{Collation, Head, LabelOrigin, Member, Row, Term};

/// Returns the output parameters of the routine that `term` calls.
pub(super) fn outputs_of(term: &Term) -> &[(Name, DataType)] {
    match &term.head {
        Head::Call(call) => &call.callee.outputs,
        _ => &[],
    }
}

impl Binder<'_> {
    pub(super) fn field(&mut self, row: Term, member: &Ident) -> Term {
        let name = name_of(member);
        match self.fields_of(&row).into_iter().flatten().find(|field| field.name == name) {
            Some(field) => field.term,
            None => Term::syntax("field of", vec![Term::leaf(Head::Name(name.clone())), row])
                .labelled(name, LabelOrigin::Name),
        }
    }

    /// Returns the fields that can be selected from `value`, if it is known to be a row.
    pub(super) fn fields_of(&mut self, value: &Term) -> Option<Vec<Field>> {
        if let Some(column) = value.as_column().filter(|column| column.member == Member::WholeRow) {
            let range =
                self.levels.iter().flat_map(|level| level.ranges()).find(|range| range.row == column.row);
            return match range {
                Some(range) => (!range.has_more_columns).then(|| range.fields.clone()),
                None => self.scope.relation.map(|relation| Field::all_of(column.row, relation)),
            };
        }
        let mut fields = self.fields_as_members(value, Row::Result, 0)?;
        self.analysis.implied.extend(value.data_type.named().cloned().map(Reference::Type));
        for field in &mut fields {
            field.term.update(|member| member.wrapped(Head::Syntax("field of".into()), [value.clone()]));
        }
        Some(fields)
    }

    /// Returns the fields of `value` as members of `row`, from position `first`.
    pub(super) fn fields_as_members(&self, value: &Term, row: Row, first: usize) -> Option<Vec<Field>> {
        if let outputs @ [_, _, ..] = outputs_of(value) {
            let fields = (first..).zip(outputs).map(|(position, (name, data_type))| {
                Field::positional(
                    row,
                    position,
                    name.clone(),
                    data_type.clone(),
                    self.operand_collation(value),
                )
            });
            return Some(fields.collect());
        }
        let schema = self.scope.schema;
        let scalar_name = |data_type: &DataType| data_type.named().filter(|_| !data_type.array).cloned();
        let mut name = scalar_name(&value.data_type)?;
        if let Some(domain) = schema.user_type(&name).and_then(|found| found.domain()) {
            name = scalar_name(&domain.base)?;
        }
        if let Some(relation) = self.relation(&name) {
            return Some(Field::all_of(row, relation));
        }
        Some(
            schema
                .user_type(&name)?
                .attributes()?
                .iter()
                .map(|attribute| Field::attribute(row, attribute))
                .collect(),
        )
    }

    /// Returns the collation that a call passes on to its outputs.
    fn operand_collation(&self, call: &Term) -> Collation {
        let is_plain = call.operands.iter().all(|operand| self.collation(operand) == Collation::Default);
        if is_plain { Collation::Default } else { Collation::Uncertain }
    }
}
