//! Resolves calls of built-in and user-defined functions.

use std::borrow::Cow;

use ddlplan_model::{
    Aggregate, AggregateValue, DataType, Name, ParameterMode, QualifiedName, Returns, Routine, RoutineBody,
};
use ddlplan_read::analysis::{Call, Callee, Head, Passing, Term};

use super::catalog::{self, Category, Role, Signature};
use super::overloads::{Candidate, Choice, Match};
use super::types::{Typing, array_of, is_untyped, text};

impl Typing<'_> {
    pub fn call_built_in(self, name: &str, arguments: Vec<Term>) -> Term {
        self.call(Call::unqualified(QualifiedName::bare(name)), arguments)
    }

    pub fn call(self, mut call: Call, mut arguments: Vec<Term>) -> Term {
        let user_defined: Vec<_> =
            self.scope.schema.overloads(&call.name).map(|routine| self.signature(routine)).collect();
        // An extension's functions can be in any namespace.
        let built_in = catalog::functions(&call.name.name)
            .filter(|_| user_defined.is_empty() || call.name.namespace.is_none() || !*call.is_qualified);
        let mut candidates: Vec<Candidate<'_>> = Vec::new();
        for candidate in user_defined
            .iter()
            .chain(built_in.map(|found| found as &Signature))
            .filter_map(|found| candidate(found, &arguments))
        {
            match candidates.iter_mut().find(|earlier| earlier.parameters == candidate.parameters) {
                Some(earlier) if earlier.packs_variadic && !candidate.packs_variadic => *earlier = candidate,
                Some(_) => {}
                None => candidates.push(candidate),
            }
        }
        call.callee.aggregates =
            candidates.iter().any(|candidate| candidate.signature.role == Role::Aggregate);

        let types: Vec<_> = arguments.iter().map(|argument| &argument.data_type).collect();
        if !candidates.iter().any(|candidate| candidate.takes_exactly(&types))
            && let Some(target) = self.function_style_cast(&call.name, &arguments)
        {
            return self.cast(arguments.remove(0), &target);
        }
        let result = match self.choose(candidates, &types) {
            Choice::One(found) => {
                if !*call.is_qualified
                    && !user_defined
                        .iter()
                        .any(|signature| std::ptr::eq(signature, found.candidate.signature))
                {
                    call.name.namespace = None;
                }
                let names = found.candidate.signature.outputs.iter().map(|(name, _)| name.clone());
                call.callee.0 =
                    Callee { outputs: names.zip(found.outputs.clone()).collect(), ..call.callee.0 };
                arguments = self.coerce_arguments(arguments, &found);
                found.result
            }
            Choice::Undecided(result) => {
                arguments
                    .iter_mut()
                    .for_each(|argument| argument.update(|argument| self.assume_text(argument)));
                result
            }
        };
        Term::call(call, arguments).typed(result)
    }

    /// Treats a string argument as `text`, which is nearly always what an unknown function takes.
    fn assume_text(self, argument: Term) -> Term {
        let is_string = is_untyped(&argument.data_type) || argument.data_type.scalar() == Some("varchar");
        if is_string { self.coerce(argument, &text()) } else { argument }
    }

    fn coerce_arguments(self, arguments: Vec<Term>, found: &Match<'_>) -> Vec<Term> {
        let converted =
            arguments.into_iter().zip(&found.parameters).map(|(argument, to)| self.coerce(argument, to));
        let mut arguments: Vec<_> = converted.collect();
        if found.candidate.packs_variadic {
            let first = found.candidate.signature.parameters.len() - 1;
            let array =
                Term::new(Head::Array, arguments.split_off(first)).typed(array_of(&found.parameters[first]));
            arguments.push(array.wrapped(Head::Argument(Passing::Variadic), []));
        }
        arguments
    }

    /// Returns the target type if `name(argument)` is a function-style cast. It applies only if no function matches
    /// exactly.
    fn function_style_cast(self, name: &QualifiedName, arguments: &[Term]) -> Option<DataType> {
        let [argument] = arguments else { return None };
        let target = self.scope.parse_type(&self.scope.names().quote_qualified(name))?.without_modifiers();
        let (from, to) = (self.category(&argument.data_type), self.category(&target)?);
        let by_text =
            from.is_some_and(|from| from != Category::Composite && [from, to].contains(&Category::String));
        let is_same = self.base(&argument.data_type).same_base(&self.base(&target));
        (to != Category::Composite && (is_untyped(&argument.data_type) || by_text || is_same))
            .then_some(target)
    }

    fn signature(self, routine: &Routine) -> Signature {
        let definition = &routine.definition;
        let outputs = match &definition.returns {
            Returns::Table(columns) => columns.clone(),
            _ => (definition.parameters.iter().filter(|parameter| parameter.is_output()).zip(1..))
                .map(|(output, number)| {
                    (
                        output.name.clone().unwrap_or_else(|| Name::new(format!("column{number}"))),
                        output.data_type.clone(),
                    )
                })
                .collect(),
        };
        let (role, result) = match &definition.body {
            RoutineBody::Aggregate(aggregate) => (Role::Aggregate, self.aggregate_result(aggregate)),
            _ => (
                Role::Plain,
                catalog::result_of(&outputs).or_else(|| definition.returns.data_type().cloned()),
            ),
        };
        Signature {
            parameters: routine.inputs().map(|input| input.data_type.without_modifiers()).collect(),
            names: routine.inputs().map(|input| input.name.clone()).collect(),
            required: routine.inputs().filter(|input| input.default.is_none()).count(),
            is_variadic: routine.inputs().any(|input| input.mode == ParameterMode::Variadic),
            result: result.unwrap_or_else(DataType::unknown),
            outputs,
            role,
        }
    }

    fn aggregate_result(self, aggregate: &Aggregate) -> Option<DataType> {
        let attribute =
            |name: &str| aggregate.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value);
        match (attribute("finalfunc"), attribute("stype")?) {
            (None, AggregateValue::Type(state)) => Some(state.clone()),
            (Some(AggregateValue::Function(name, _)), _) => {
                let mut overloads = self.scope.schema.overloads(name);
                overloads
                    .next()
                    .filter(|_| overloads.next().is_none())?
                    .definition
                    .returns
                    .data_type()
                    .cloned()
            }
            _ => None,
        }
    }
}

/// Matches arguments to a signature's parameters by position and name. Returns `None` if that is impossible.
fn candidate<'s>(signature: &'s Signature, arguments: &[Term]) -> Option<Candidate<'s>> {
    let declared = signature.parameters.as_slice();
    let passes_array = arguments.last().is_some_and(|last| last.head == Head::Argument(Passing::Variadic));
    if let (true, false, [fixed @ .., last]) = (signature.is_variadic, passes_array, declared)
        && arguments.len() >= declared.len()
    {
        let element = match last.scalar() {
            Some("anyarray") => DataType::builtin("anyelement"),
            Some("anycompatiblearray") => DataType::builtin("anycompatible"),
            _ => last.element(),
        };
        let packs_variadic = element.scalar() != Some("any");
        let parameters =
            fixed.iter().cloned().chain(std::iter::repeat(element)).take(arguments.len()).collect();
        return Some(Candidate { signature, parameters, packs_variadic });
    }
    (signature.required..=declared.len()).contains(&arguments.len()).then_some(())?;
    let mut parameters = Cow::Borrowed(&declared[..arguments.len()]);
    for (position, argument) in arguments.iter().enumerate() {
        if let Head::Argument(Passing::Named(name)) = &argument.head {
            let declared_at =
                signature.names.iter().position(|parameter| parameter.as_ref() == Some(name))?;
            parameters.to_mut()[position] = declared[declared_at].clone();
        }
    }
    Some(Candidate { signature, parameters, packs_variadic: false })
}
