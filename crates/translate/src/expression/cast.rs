//! Translates casts. Most are added by dump tools and change nothing. Few of the rest behave alike in two engines.

use ddlplan_model::{DataType, ValueType};
use sqlparser::ast::{self, Expr};

use super::literal::number;
use super::printed::{Constant, Printed, TypeClass};
use super::{Printer, not_translated, unknown_form, unwrapped};
use crate::findings::Translatable;
use crate::types::Content;

impl Printer<'_> {
    pub(super) fn cast(&mut self, operand: &Expr, token: &ast::DataType) -> Translatable<Printed> {
        let data_type = self.tree.data_type(token).ok_or_else(unknown_form)?;
        let (value, content) = (self.value(operand)?, self.job.content(data_type)?);
        let (class, refusal) = (
            TypeClass::of(&content),
            not_translated(format_args!("the cast of {} to {data_type}", value.class.noun())),
        );
        let limits = if let Content::Value(limits) = content { Some(limits) } else { None };
        match (value.class, limits) {
            (TypeClass::Null, _) => Ok(value),
            // Old dumps print the current time as `'now'` with two casts. Without the inner cast, it means the time at
            // which the statement was parsed.
            _ if value.text() == Some("now")
                && matches!(unwrapped(operand), Expr::Cast { .. })
                && class != TypeClass::Text =>
            {
                let now = self.apply("current_timestamp", Vec::new())?;
                self.assign(now, &content)
            }
            (_, Some(ValueType::Text { length: None, .. })) => self.as_text(value),
            (_, Some(ValueType::Text { length: Some(length), .. })) => {
                let fits = value.text().is_some_and(|text| text.chars().count() as u64 <= length);
                if fits { Ok(value) } else { Err(refusal) }
            }
            (
                TypeClass::Integer | TypeClass::Number,
                Some(ValueType::Decimal { precision: None, .. } | ValueType::Float { .. }),
            )
            | (TypeClass::Integer, Some(ValueType::Decimal { .. } | ValueType::Integer { .. })) => {
                Ok(Printed { class, ..value })
            }
            (TypeClass::Number, Some(ValueType::Decimal { scale, .. })) => {
                self.apply("round", [value].into_iter().chain(number(&scale.to_string())).collect())
            }
            (TypeClass::Timestamp, Some(ValueType::Date)) => self.assign(value, &content),
            (from, _) if from == class && (class != TypeClass::Opaque || value.constant.is_some()) => {
                Ok(value)
            }
            _ if matches!(value.constant, Some(Constant::Text(_))) => {
                Ok(Printed { class, ..self.coerce(value, class)? })
            }
            _ => Err(refusal),
        }
    }

    /// Returns whether `token` is an array of unbounded text. Dumps put such a cast around the members of an `IN` list.
    pub(super) fn is_widening_array_cast(&self, token: &ast::DataType) -> bool {
        let element = self
            .tree
            .data_type(token)
            .map(DataType::element)
            .and_then(|element| self.job.content(&element).ok());
        matches!(element, Some(Content::Value(ValueType::Text { length: None, .. })))
    }
}
