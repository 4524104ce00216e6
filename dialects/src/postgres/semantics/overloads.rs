//! Overload resolution: picks the same function or operator as the server would.

use std::borrow::Cow;

use ddlplan_model::DataType;

use super::catalog::{Category, Signature};
use super::polymorphism::is_polymorphic;
use super::types::{Typing, is_preferred, is_untyped};

/// A signature whose parameters have been matched to the arguments of one call.
#[derive(Clone)]
pub(super) struct Candidate<'s> {
    pub signature: &'s Signature,
    /// The parameter type for each argument.
    pub parameters: Cow<'s, [DataType]>,
    /// Whether the last arguments are collected into a variadic array.
    pub packs_variadic: bool,
}

pub(super) enum Choice<'s> {
    One(Match<'s>),
    /// Too little is known to choose. The result type is known only if all remaining candidates agree on it.
    Undecided(DataType),
}

/// A candidate with concrete types in place of its polymorphic ones.
pub(super) struct Match<'s> {
    pub candidate: Candidate<'s>,
    pub parameters: Vec<DataType>,
    pub result: DataType,
    pub outputs: Vec<DataType>,
}

impl Candidate<'_> {
    pub fn takes_exactly(&self, arguments: &[&DataType]) -> bool {
        self.parameters.iter().zip(arguments).all(|(parameter, argument)| parameter.same_base(argument))
    }
}

impl Typing<'_> {
    pub fn choose<'s>(self, mut candidates: Vec<Candidate<'s>>, arguments: &[&DataType]) -> Choice<'s> {
        if let Some(exact) = candidates.iter().position(|candidate| candidate.takes_exactly(arguments)) {
            return self.matched(candidates.swap_remove(exact), arguments);
        }
        candidates.retain(|candidate| self.bind(&candidate.parameters, arguments).is_some());
        if candidates.len() > 1 && arguments.iter().all(|argument| argument.is_known()) {
            let bases: Vec<_> = arguments.iter().map(|argument| self.base(argument)).collect();
            self.narrow(&mut candidates, &bases.iter().map(|base| &**base).collect::<Vec<_>>());
        }
        match candidates.as_slice() {
            [_] => self.matched(candidates.swap_remove(0), arguments),
            [first, others @ ..]
                if !is_polymorphic(&first.signature.result)
                    && first.signature.outputs.is_empty()
                    && others.iter().all(|other| other.signature.result == first.signature.result) =>
            {
                Choice::Undecided(first.signature.result.clone())
            }
            _ => Choice::Undecided(DataType::unknown()),
        }
    }

    pub fn matched<'s>(self, candidate: Candidate<'s>, arguments: &[&DataType]) -> Choice<'s> {
        let binding = self.bind(&candidate.parameters, arguments).unwrap_or_default();
        let parameters = candidate.parameters.iter().zip(arguments).map(|(parameter, argument)| {
            // A polymorphic parameter takes a vector, or an argument of unknown type, without conversion.
            let is_vector = matches!(argument.scalar(), Some("int2vector" | "oidvector"));
            if is_polymorphic(parameter) && (is_vector || !argument.is_known()) {
                (*argument).clone()
            } else {
                binding.concrete(parameter)
            }
        });
        Choice::One(Match {
            parameters: parameters.collect(),
            result: binding.concrete(&candidate.signature.result),
            outputs: candidate.signature.outputs.iter().map(|(_, output)| binding.concrete(output)).collect(),
            candidate,
        })
    }

    /// Narrows the candidates by the steps that the manual lists under "Look for the best match".
    fn narrow(self, candidates: &mut Vec<Candidate<'_>>, arguments: &[&DataType]) {
        let typed = || arguments.iter().enumerate().filter(|(_, argument)| !is_untyped(argument));
        keep_best(candidates, |parameters| {
            typed().filter(|(at, argument)| parameters[*at].same_base(argument)).count()
        });
        keep_best(candidates, |parameters| {
            let suits = |parameter: &DataType, argument: &DataType| {
                parameter.same_base(argument)
                    || (is_preferred(parameter) && self.category(parameter) == self.category(argument))
            };
            typed().filter(|(at, argument)| suits(&parameters[*at], argument)).count()
        });

        let untyped = (0..arguments.len()).filter(|at| is_untyped(arguments[*at]));
        let categories: Option<Vec<_>> =
            untyped.map(|at| Some((at, self.assumed_category(candidates, at)?))).collect();
        if let Some(categories) = categories {
            keep_best(candidates, |parameters| {
                categories.iter().all(|(at, (category, has_preferred))| {
                    self.category(&parameters[*at]) == Some(*category)
                        && (!has_preferred || is_preferred(&parameters[*at]))
                })
            });
        }

        if let Some((_, first)) =
            typed().next().filter(|(_, first)| typed().all(|(_, other)| other.same_base(first)))
        {
            let assumed = vec![*first; arguments.len()];
            keep_best(candidates, |parameters| self.bind(parameters, &assumed).is_some());
        }
    }

    /// Returns the category to assume for an untyped argument, and whether any candidate takes that category's
    /// preferred type at `position`.
    fn assumed_category(self, candidates: &[Candidate<'_>], position: usize) -> Option<(Category, bool)> {
        let parameters = || candidates.iter().map(|candidate| &candidate.parameters[position]);
        let categories = || parameters().map(|parameter| self.category(parameter));
        let category = match categories().any(|category| category == Some(Category::String)) {
            true => Category::String,
            false => categories().next()?.filter(|first| categories().all(|other| other == Some(*first)))?,
        };
        Some((
            category,
            parameters()
                .any(|parameter| is_preferred(parameter) && self.category(parameter) == Some(category)),
        ))
    }
}

fn keep_best<S: Ord>(candidates: &mut Vec<Candidate<'_>>, score: impl Fn(&[DataType]) -> S) {
    if let Some(best) = candidates.iter().map(|candidate| score(&candidate.parameters)).max() {
        candidates.retain(|candidate| score(&candidate.parameters) == best);
    }
}
