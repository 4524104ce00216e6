//! Resolves polymorphic parameters such as `anyelement`, whose types follow from the arguments.

use ddlplan_model::DataType;

use super::catalog::{Category, TYPES};
use super::types::{Typing, array_of, is_untyped, text};

/// How a polymorphic type relates to the element type of its family.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Element,
    NonArray,
    Enum,
    Array,
    Range,
    Multirange,
}

#[derive(Clone, Copy, PartialEq)]
enum Family {
    /// The `anyelement` family, whose arguments must have the same element type.
    Exact,
    /// The `anycompatible` family, whose arguments are converted to a common type.
    Compatible,
}

/// The element type of each family in one call.
#[derive(Default)]
pub(super) struct Binding {
    exact: Option<DataType>,
    compatible: Option<DataType>,
}

fn polymorphic(data_type: &DataType) -> Option<(Family, Shape)> {
    let rest = data_type.scalar()?.strip_prefix("any")?;
    let (family, shape) =
        rest.strip_prefix("compatible").map_or((Family::Exact, rest), |rest| (Family::Compatible, rest));
    let shape = match (family, shape) {
        (Family::Exact, "element") | (Family::Compatible, "") => Shape::Element,
        (_, "nonarray") => Shape::NonArray,
        (_, "enum") => Shape::Enum,
        (_, "array") => Shape::Array,
        (_, "range") => Shape::Range,
        (_, "multirange") => Shape::Multirange,
        _ => return None,
    };
    Some((family, shape))
}

pub(super) fn is_polymorphic(data_type: &DataType) -> bool {
    polymorphic(data_type).is_some()
}

impl Binding {
    fn element(&self, family: Family) -> Option<&DataType> {
        if family == Family::Exact { self.exact.as_ref() } else { self.compatible.as_ref() }
    }

    /// Returns the concrete type of `declared` in this call.
    pub fn concrete(&self, declared: &DataType) -> DataType {
        let Some((family, shape)) = polymorphic(declared) else { return declared.without_modifiers() };
        let Some(element) = self.element(family) else { return DataType::unknown() };
        let range = || TYPES.ranges.iter().find(|(_, range)| element.scalar() == Some(&range.element));
        match shape {
            Shape::Element | Shape::NonArray | Shape::Enum => element.clone(),
            Shape::Array => array_of(element),
            Shape::Range => range().map_or_else(DataType::unknown, |(name, _)| DataType::builtin(name)),
            Shape::Multirange => {
                range().map_or_else(DataType::unknown, |(_, range)| DataType::builtin(&range.multirange))
            }
        }
    }
}

impl Typing<'_> {
    /// Binds the polymorphic parameters, or returns `None` if the arguments do not match. An argument of unknown type
    /// matches any parameter.
    pub fn bind(self, parameters: &[DataType], arguments: &[&DataType]) -> Option<Binding> {
        let mut binding = Binding::default();
        let mut compatible = Vec::new();
        for (parameter, argument) in parameters.iter().zip(arguments) {
            match polymorphic(parameter) {
                Some((Family::Compatible, _)) if is_untyped(argument) || !argument.is_known() => {
                    compatible.push((*argument).clone());
                }
                _ if is_untyped(argument) || !argument.is_known() || parameter.scalar() == Some("any") => {}
                None if self.converts_implicitly(argument, parameter) => {}
                None => return None,
                Some((Family::Compatible, shape)) => compatible.push(self.element_of(argument, shape)?),
                Some((Family::Exact, shape)) => {
                    let element = self.element_of(argument, shape)?;
                    if binding.exact.get_or_insert_with(|| element.clone()) != &element {
                        return None;
                    }
                }
            }
        }
        if !compatible.is_empty() && compatible.iter().all(DataType::is_known) {
            let common = self.common_type(compatible.iter()).unwrap_or_else(text);
            compatible.iter().all(|element| self.converts_implicitly(element, &common)).then_some(())?;
            binding.compatible = Some(common);
        }
        let all_known = arguments.iter().all(|argument| argument.is_known());
        let fits = |(family, shape)| match (binding.element(family), shape) {
            (Some(element), Shape::NonArray | Shape::Array) => !element.array,
            (Some(element), Shape::Enum) => self.category(element) == Some(Category::Enum),
            (None, Shape::Enum) => !all_known,
            _ => true,
        };
        parameters.iter().filter_map(polymorphic).all(fits).then_some(binding)
    }

    fn element_of(self, argument: &DataType, shape: Shape) -> Option<DataType> {
        let base = self.base(argument);
        let element = match shape {
            Shape::Element | Shape::Enum => argument.clone(),
            Shape::NonArray => Some(argument.clone()).filter(|_| !base.array)?,
            Shape::Array => match base.scalar() {
                Some("int2vector") => DataType::builtin("smallint"),
                Some("oidvector") => DataType::builtin("oid"),
                _ => Some(base.element()).filter(|_| base.array)?,
            },
            Shape::Range => DataType::builtin(&TYPES.ranges.get(base.scalar()?)?.element),
            Shape::Multirange => DataType::builtin(
                &TYPES.ranges.values().find(|range| base.scalar() == Some(&range.multirange))?.element,
            ),
        };
        Some(element.without_modifiers())
    }
}
