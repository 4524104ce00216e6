//! Translates comparisons and other predicates.

use sqlparser::ast::{Expr, InTarget, Value};

use super::printed::{Constant, Precedence, Printed, TypeClass, list};
use super::{Printer, not_translated, unknown_form, unwrapped};
use crate::findings::{Translatable, Unsupported};
use crate::portable::Feature;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Matching {
    AsCollated,
    IgnoringCase,
}

impl Printed {
    pub(super) fn negated(self) -> Self {
        Self::new(format!("NOT ({})", self.sql), TypeClass::Boolean, Precedence::Not)
    }

    fn negated_if(self, negated: bool) -> Self {
        if negated { self.negated() } else { self }
    }
}

fn not(negated: bool) -> &'static str {
    if negated { "NOT " } else { "" }
}

impl Printer<'_> {
    /// Prints an expression as a condition.
    pub(super) fn condition(&mut self, expression: &Expr) -> Translatable<Printed> {
        let (printed, to) = (self.any(expression)?, self.job.to);
        let takes_values = to.has(Feature::ConditionValues);
        match printed.class {
            _ if printed.precedence >= Precedence::Predicate => Ok(printed),
            TypeClass::Boolean | TypeClass::Unknown if takes_values => Ok(printed),
            TypeClass::Boolean => {
                Ok(Printed::predicate(format!("{} = {}", printed.operand(), to.literals.r#true)))
            }
            TypeClass::Integer | TypeClass::Number => {
                Ok(Printed::predicate(format!("{} <> 0", printed.operand())))
            }
            class => Err(Unsupported(format!("it uses {} as a condition", class.noun()))),
        }
    }

    pub(super) fn binary_test(&mut self, left: &Expr, operator: &str, right: &Expr) -> Translatable<Printed> {
        match (operator, unwrapped(right)) {
            ("AND" | "OR", _) => {
                let precedence = if operator == "AND" { Precedence::And } else { Precedence::Or };
                let (left, right) =
                    (self.condition(left)?.within(precedence), self.condition(right)?.within(precedence));
                Ok(Printed::new(format!("{left} {operator} {right}"), TypeClass::Boolean, precedence))
            }
            // Dumps print `IN` as `= ANY`, and `NOT IN` as `<> ALL`.
            ("=", Expr::Prefixed { prefix, value }) if prefix.value == "any" => {
                self.quantified_membership(left, value, false)
            }
            ("<>", Expr::Prefixed { prefix, value }) if prefix.value == "all" => {
                self.quantified_membership(left, value, true)
            }
            ("=" | "<>" | "<" | "<=" | ">" | ">=", _) => {
                let is_equality = matches!(operator, "=" | "<>");
                let both =
                    if is_equality { self.comparable([left, right])? } else { self.ordered([left, right])? };
                Ok(Printed::predicate(format!("{} {operator} {}", both[0].operand(), both[1].operand())))
            }
            ("~~" | "!~~", _) => self.like(left, right, None, Matching::AsCollated, operator == "!~~"),
            ("~~*" | "!~~*", _) => self.like(left, right, None, Matching::IgnoringCase, operator == "!~~*"),
            ("is" | "is not", Expr::Value(truth)) if let Value::Boolean(truth) = truth.value => {
                self.truth_test(left, truth, operator == "is not")
            }
            ("is" | "is not" | "<=>", _) => self.null_safe_equality(left, right, operator == "is not"),
            _ => Err(not_translated(format_args!("the operator {operator}"))),
        }
    }

    pub(super) fn test(&mut self, expression: &Expr) -> Translatable<Printed> {
        match expression {
            Expr::IsNull(value) => self.null_test(value, false),
            Expr::IsNotNull(value) => self.null_test(value, true),
            Expr::IsTrue(value) => self.truth_test(value, true, false),
            Expr::IsNotTrue(value) => self.truth_test(value, true, true),
            Expr::IsFalse(value) => self.truth_test(value, false, false),
            Expr::IsNotFalse(value) => self.truth_test(value, false, true),
            Expr::IsDistinctFrom(left, right) => self.null_safe_equality(left, right, true),
            Expr::IsNotDistinctFrom(left, right) => self.null_safe_equality(left, right, false),
            Expr::Between { expr, negated, low, high } => {
                let all = self.ordered([&**expr, low, high])?;
                let [value, low, high] = [0, 1, 2].map(|position| all[position].operand());
                Ok(Printed::predicate(format!("{value} {}BETWEEN {low} AND {high}", not(*negated))))
            }
            Expr::In { expr, target: InTarget::List(members), negated, .. } => {
                self.membership(expr, members, *negated)
            }
            Expr::In { expr, target: InTarget::Subquery(query), negated, .. } => {
                let (value, rows) = (self.value(expr)?.operand(), self.members(query)?);
                Ok(Printed::predicate(format!("{value} {}IN ({rows})", not(*negated))))
            }
            Expr::Exists { subquery, negated } => {
                Ok(Printed::predicate(format!("{}EXISTS ({})", not(*negated), self.query(subquery)?.sql)))
            }
            Expr::Like { negated, any: false, expr, pattern, escape_char } => {
                self.like(expr, pattern, escape_char.as_deref(), Matching::AsCollated, *negated)
            }
            Expr::ILike { negated, any: false, expr, pattern, escape_char } => {
                self.like(expr, pattern, escape_char.as_deref(), Matching::IgnoringCase, *negated)
            }
            Expr::Collate { .. } => Err(not_translated("COLLATE")),
            Expr::Array(_) => Err(not_translated("an array")),
            _ => Err(unknown_form()),
        }
    }

    /// Prints `values` with a common type. Fails if they cannot be compared for equality.
    pub(super) fn comparable<'e>(
        &mut self,
        values: impl IntoIterator<Item = &'e Expr>,
    ) -> Translatable<Vec<Printed>> {
        let values =
            values.into_iter().map(|value| self.compared_value(value)).collect::<Translatable<_>>()?;
        match self.unify(values)? {
            (_, TypeClass::Opaque) => Err(Unsupported(format!("it compares {}", TypeClass::Opaque.noun()))),
            (values, _) => Ok(values),
        }
    }

    fn ordered<'e>(&mut self, values: impl IntoIterator<Item = &'e Expr>) -> Translatable<Vec<Printed>> {
        let values = self.comparable(values)?;
        check_orderable(&values).map(|()| values)
    }

    fn null_test(&mut self, value: &Expr, negated: bool) -> Translatable<Printed> {
        Ok(Printed::predicate(format!("{} IS {}NULL", self.value(value)?.operand(), not(negated))))
    }

    fn truth_test(&mut self, value: &Expr, truth: bool, negated: bool) -> Translatable<Printed> {
        Ok(is_true_test(&self.condition(value)?.negated_if(!truth).sql, negated))
    }

    /// Prints a null-safe equality test, in which two nulls are equal.
    fn null_safe_equality(&mut self, left: &Expr, right: &Expr, negated: bool) -> Translatable<Printed> {
        if matches!(unwrapped(right), Expr::Value(literal) if literal.value == Value::Null) {
            return self.null_test(left, negated);
        }
        let both = self.comparable([left, right])?;
        let (left, right) = (both[0].operand(), both[1].operand());
        Ok(is_true_test(&format!("{left} = {right} OR ({left} IS NULL AND {right} IS NULL)"), negated))
    }

    fn quantified_membership(&mut self, value: &Expr, set: &Expr, negated: bool) -> Translatable<Printed> {
        match unwrapped(set) {
            Expr::Array(array) => self.membership(value, &array.elem, negated),
            Expr::Cast { expr, data_type, .. } if self.is_widening_array_cast(data_type) => {
                self.quantified_membership(value, expr, negated)
            }
            query @ Expr::Subquery(_) => self.membership(value, std::slice::from_ref(query), negated),
            _ => Err(not_translated("an array")),
        }
    }

    fn membership(&mut self, value: &Expr, members: &[Expr], negated: bool) -> Translatable<Printed> {
        let (value, members) = match members {
            [] => return Err(not_translated("an empty list")),
            [only] if let Expr::Subquery(query) = unwrapped(only) => {
                (self.value(value)?, self.members(query)?)
            }
            _ => {
                let mut all = self.comparable([value].into_iter().chain(members))?;
                (all.remove(0), list(&all))
            }
        };
        Ok(Printed::predicate(format!("{} {}IN ({members})", value.operand(), not(negated))))
    }

    /// Prints `LIKE`. Some engines treat `\` or `[` specially, so the pattern must be a constant without `[`, and may
    /// contain `\` only as its declared escape character.
    fn like(
        &mut self,
        value: &Expr,
        pattern: &Expr,
        escape: Option<&Expr>,
        matching: Matching,
        negated: bool,
    ) -> Translatable<Printed> {
        let (value, pattern) = (self.value(value)?, self.value(pattern)?);
        let escape = escape.map(|escape| self.value(escape)).transpose()?;
        let Some(Constant::Text(text)) = &pattern.constant else {
            return Err(not_translated("LIKE with a pattern that is not a constant"));
        };
        if text.contains('[')
            || (text.contains('\\') && escape.as_ref().and_then(Printed::text) != Some("\\"))
        {
            return Err(not_translated("a pattern with `[`, or with `\\` and no ESCAPE for it,"));
        }
        let mut both = [self.as_text(value)?, pattern];
        if matching == Matching::IgnoringCase {
            let [value, pattern] = both.map(|side| self.apply("lower", vec![side]));
            both = [value?, pattern?];
        }
        let escape = escape.map(|escape| format!(" ESCAPE {}", escape.sql)).unwrap_or_default();
        Ok(Printed::predicate(format!("{} {}LIKE {}{escape}", both[0].operand(), not(negated), both[1].sql)))
    }
}

/// Returns a portable form of `condition IS [NOT] TRUE`, which is never unknown.
fn is_true_test(condition: &str, negated: bool) -> Printed {
    Printed::predicate(format!("CASE WHEN {condition} THEN 1 ELSE 0 END = {}", u8::from(!negated)))
}

pub(super) fn check_orderable(values: &[Printed]) -> Translatable<()> {
    match values
        .iter()
        .find(|value| matches!(value.class, TypeClass::Label | TypeClass::Uuid | TypeClass::Opaque))
    {
        Some(value) => {
            Err(Unsupported(format!("it orders {}, which engines do differently", value.class.noun())))
        }
        None => Ok(()),
    }
}
