//! Translates arithmetic and concatenation.

use sqlparser::ast::{Expr, UnaryOperator};

use super::literal::number;
use super::printed::{Constant, Precedence, Printed, TypeClass, list};
use super::{Printer, not_translated, unknown_form};
use crate::findings::{Translatable, Unsupported};
use crate::portable::Feature;

impl Printer<'_> {
    pub(super) fn unary(&mut self, operator: &UnaryOperator, operand: &Expr) -> Translatable<Printed> {
        if *operator == UnaryOperator::Not {
            return Ok(self.condition(operand)?.negated());
        }
        let operand = self.value(operand).and_then(|value| self.coerce(value, TypeClass::Number))?;
        match (operator, &operand.constant) {
            (UnaryOperator::Plus, _) => Ok(operand),
            (UnaryOperator::Minus, Some(Constant::Number(digits)))
                if let Some(negative) = number(&format!("-{digits}")) =>
            {
                Ok(negative)
            }
            // The parentheses keep two signs from becoming a comment.
            (UnaryOperator::Minus, _) => {
                Ok(Printed::new(format!("-({})", operand.sql), operand.class, Precedence::Sum))
            }
            _ => Err(not_translated(format_args!("the operator {operator}"))),
        }
    }

    pub(super) fn binary(&mut self, left: &Expr, operator: &str, right: &Expr) -> Translatable<Printed> {
        if !matches!(operator, "+" | "-" | "*" | "/" | "%" | "div" | "||") {
            return self.binary_test(left, operator, right);
        }
        let operands = self.values([left, right])?;
        if operator == "||" || (operator == "+" && self.plus_concatenates(&operands)?) {
            return self.concatenation(operands);
        }
        if operator == "%" {
            return self.apply("mod", operands);
        }
        let operands = operands
            .into_iter()
            .map(|value| self.coerce(value, TypeClass::Number))
            .collect::<Translatable<Vec<_>>>()?;
        let [left, right] = [&operands[0], &operands[1]];
        let class = match [left.class, right.class] {
            [TypeClass::Integer, TypeClass::Integer] => TypeClass::Integer,
            classes if classes.contains(&TypeClass::Number) => TypeClass::Number,
            _ => TypeClass::Unknown,
        };
        let (precedence, tighter) = match operator {
            "/" | "div" => return self.division([left, right], operator, class),
            "*" => (Precedence::Product, Precedence::Atom),
            _ => (Precedence::Sum, Precedence::Product),
        };
        Ok(Printed::new(
            format!("{} {operator} {}", left.within(precedence), right.within(tighter)),
            class,
            precedence,
        ))
    }

    fn plus_concatenates(&self, operands: &[Printed]) -> Translatable<bool> {
        let has = |family| operands.iter().any(|operand| operand.class.family() == family);
        match self.job.from.has(Feature::PlusConcatenates) && !has(TypeClass::Number) {
            true if !has(TypeClass::Text) && has(TypeClass::Unknown) => {
                Err(Unsupported::new("its `+` may add or concatenate"))
            }
            may => Ok(may && has(TypeClass::Text)),
        }
    }

    fn division(
        &self,
        [left, right]: [&Printed; 2],
        operator: &str,
        class: TypeClass,
    ) -> Translatable<Printed> {
        let queries = &self.job.to.queries;
        let truncates = operator == "div" || self.job.from.has(Feature::IntegerDivision);
        let (template, class) = match class {
            TypeClass::Integer if truncates => (&queries.quotient, TypeClass::Integer),
            _ if operator == "div" => return Err(not_translated("DIV on non-integers")),
            TypeClass::Unknown if truncates => {
                return Err(Unsupported::new("its `/` may or may not drop the fraction"));
            }
            _ => (&queries.ratio, TypeClass::Number),
        };
        let sql = template
            .fill(&[("0", &left.within(Precedence::Product)), ("1", &right.within(Precedence::Atom))]);
        Ok(Printed::new(sql, class, Precedence::Product))
    }

    pub(super) fn concatenation(&mut self, parts: Vec<Printed>) -> Translatable<Printed> {
        let (from, to) = (self.job.from, self.job.to);
        let may_be_null = parts.iter().any(|part| part.may_be_null);
        let parts = parts.into_iter().map(|part| self.as_text(part)).collect::<Translatable<Vec<_>>>()?;
        match [from, to].map(|side| side.has(Feature::ConcatenationSkipsNulls)) {
            _ if !may_be_null => {}
            [true, false] => self.caveat("concatenates, which there returns null if any part is null"),
            [false, true] => self.caveat("concatenates, which there skips a null part"),
            _ => {}
        }
        if let Ok(function) = self.job.function("concat", parts.len()) {
            return Ok(Printed::atom(function.fill(&[("all", &list(&parts))]), TypeClass::Text));
        }
        let operands = parts.iter().map(|part| match part.precedence {
            Precedence::Concatenation => part.sql.clone(),
            _ => part.within(Precedence::Atom),
        });
        let sql =
            operands.reduce(|left, right| to.queries.concatenation.fill(&[("0", &left), ("1", &right)]));
        Ok(Printed {
            may_be_null,
            ..Printed::new(sql.ok_or_else(unknown_form)?, TypeClass::Text, Precedence::Concatenation)
        })
    }

    /// Converts `value` for an operator or function on text. Enums and integers are the only other types that all
    /// engines format alike.
    pub(super) fn as_text(&mut self, value: Printed) -> Translatable<Printed> {
        match (value.class, &value.constant) {
            (TypeClass::Label, None) => self.apply("text_of_label", vec![value]),
            (TypeClass::Integer, None) => self.apply("text_of_integer", vec![value]),
            _ => self.coerce(value, TypeClass::Text),
        }
    }
}
