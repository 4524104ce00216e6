//! Type conversions: explicit casts, implicit casts that the server prints, and those that it hides.

use ddlplan_model::{DataType, TypeBody};
use ddlplan_read::analysis::{Head, Term};

use super::catalog::Category;
use super::types::{Typing, is_untyped, text};

fn is_untyped_literal(term: &Term) -> bool {
    is_untyped(&term.data_type) && matches!(term.head, Head::String(..) | Head::Null)
}

fn with_cast(term: Term, target: DataType) -> Term {
    term.wrapped(Head::Cast, []).typed(target)
}

impl Typing<'_> {
    /// Applies the explicit cast `term::target`. Like the server, it omits a cast that has no effect.
    pub fn cast(self, mut term: Term, target: &DataType) -> Term {
        // `COLLATE` stays outside the cast if the target type is collatable, and is dropped otherwise.
        if matches!(term.head, Head::Collate(_)) {
            let value = self.cast(term.operands.remove(0), target);
            let is_collatable =
                self.category(&target.element()).is_none_or(|category| category == Category::String);
            return if is_collatable { value.wrapped(term.head, []) } else { value };
        }
        let term = self.assign(term, target);
        if term.data_type == *target { term } else { with_cast(term, target.clone()) }
    }

    /// Gives an untyped literal the type `target`. Returns any other term unchanged.
    pub fn type_literal(self, term: Term, target: &DataType) -> Term {
        if !is_untyped_literal(&term) {
            return term;
        }
        let target = if target.is_known() { self.base(target).into_owned() } else { text() };
        let literal = self.literal(term, &target);
        // An interval's modifiers determine how its text is parsed, so they stay with the constant.
        let keeps_modifiers = target.scalar() == Some("interval") && !target.modifiers.is_empty();
        if keeps_modifiers { with_cast(literal, target) } else { literal }
    }

    /// Applies a conversion that the server does not print, and which therefore affects only constants.
    pub fn assign(self, term: Term, target: &DataType) -> Term {
        let mut term = self.type_literal(term, target);
        // Converting to a plain `interval` removes the modifiers that an interval constant kept.
        if let (Head::Cast, [Term { head: Head::Constant(_), data_type, .. }]) =
            (&term.head, term.operands.as_slice())
            && data_type == target
            && target.scalar() == Some("interval")
            && term.data_type.same_base(target)
        {
            return Term { label: term.label, ..term.operands.remove(0) };
        }
        if term.head == Head::Row
            && let Some(TypeBody::Composite(attributes)) = self.body(&self.base(target))
        {
            for (member, attribute) in term.operands.iter_mut().zip(attributes) {
                member.update(|member| self.cast(member, &attribute.data_type));
            }
        }
        term
    }

    /// Applies an implicit cast, which the server prints as if it had been written.
    pub fn coerce(self, mut term: Term, target: &DataType) -> Term {
        if matches!(term.head, Head::Argument(_) | Head::Sort(_)) {
            term.operands[0].update(|value| self.coerce(value, target));
            term.data_type = term.operands[0].data_type.clone();
            return term;
        }
        let is_pseudo = self.category(&target.element()) == Some(Category::Pseudo);
        if is_pseudo || !target.is_known() || term.data_type.same_base(target) {
            return term;
        }
        let target = target.without_modifiers();
        // The printed `(ARRAY[a])::t[]` is read back as `ARRAY[a::t]`.
        if term.head == Head::Array && target.array {
            self.array(term.typed(target))
        } else {
            self.cast(term, &target)
        }
    }

    /// Converts `terms` to their common type and returns that type. It keeps the modifiers if all terms have the same.
    pub fn unify(self, terms: &mut [&mut Term], convert: impl Fn(Term, &DataType) -> Term) -> DataType {
        let types = terms.iter().map(|term| &term.data_type);
        let Some(common) = self.common_type(types.clone()) else {
            let likely =
                self.common_type(types.filter(|data_type| data_type.is_known())).unwrap_or_else(text);
            terms.iter_mut().for_each(|term| term.update(|term| self.type_literal(term, &likely)));
            return DataType::unknown();
        };
        let shared = types
            .clone()
            .next()
            .filter(|first| first.same_base(&common) && types.clone().all(|other| other == *first));
        let result = shared.unwrap_or(&common).clone();
        terms.iter_mut().for_each(|term| term.update(|term| convert(term, &common)));
        result
    }

    pub fn coerce_to_common<'t>(self, terms: impl IntoIterator<Item = &'t mut Term>) -> DataType {
        self.unify(&mut terms.into_iter().collect::<Vec<_>>(), |term, common| self.coerce(term, common))
    }
}
