//! What is known about a type, and which types convert to which without being asked.

use std::borrow::Cow;

use ddlplan_model::{BaseType, DataType, Name, TypeBody};
use ddlplan_read::Scope;

use super::catalog::{Category, INFORMATION_SCHEMA, TYPES};

/// The type of a string or null until its context gives it one. Unlike [`BaseType::Unknown`], it
/// is what the server has too.
const UNTYPED: &str = "unknown";
/// Bounds the walk through domains, which an invalid schema could make circular.
const MAX_DOMAIN_DEPTH: usize = 32;

#[derive(Clone, Copy)]
pub(super) struct Typing<'a> {
    pub scope: &'a Scope<'a>,
}

pub(super) fn untyped() -> DataType {
    DataType::builtin(UNTYPED)
}

pub(super) fn text() -> DataType {
    DataType::builtin("text")
}

pub(super) fn boolean() -> DataType {
    DataType::builtin("boolean")
}

pub(super) fn is_untyped(data_type: &DataType) -> bool {
    data_type.scalar() == Some(UNTYPED)
}

pub(super) fn array_of(element: &DataType) -> DataType {
    if element.is_known() { element.element().with_array(true) } else { DataType::unknown() }
}

/// The name of a type or of its elements, without a namespace.
pub(super) fn own_name(data_type: &DataType) -> Option<&Name> {
    match &data_type.base {
        BaseType::Builtin(name) => Some(name),
        BaseType::Named(name) => Some(&name.name),
        BaseType::Unknown => None,
    }
}

pub(super) fn is_preferred(data_type: &DataType) -> bool {
    data_type.scalar().is_some_and(|name| TYPES.preferred.contains(name))
}

impl<'a> Typing<'a> {
    pub fn new(scope: &'a Scope<'a>) -> Self {
        Self { scope }
    }

    pub fn body(self, data_type: &DataType) -> Option<&'a TypeBody> {
        let name = data_type.named().filter(|_| !data_type.array)?;
        Some(&self.scope.schema.user_type(name)?.body)
    }

    /// The type under any domains.
    pub fn base<'t>(self, mut data_type: &'t DataType) -> Cow<'t, DataType>
    where
        'a: 't,
    {
        for _ in 0..MAX_DOMAIN_DEPTH {
            let Some(TypeBody::Domain(domain)) = self.body(data_type) else { break };
            data_type = &domain.base;
        }
        let standard = data_type.named().filter(|name| name.namespace.as_deref() == Some(INFORMATION_SCHEMA));
        match standard.and_then(|name| TYPES.standard_domains.get(&name.name)) {
            Some(base) if !data_type.array => Cow::Owned(DataType::builtin(base)),
            _ => Cow::Borrowed(data_type),
        }
    }

    /// `None` for a type that nothing is known about, such as that of an unfamiliar extension.
    pub fn category(self, data_type: &DataType) -> Option<Category> {
        let data_type = self.base(data_type);
        match (&data_type.base, self.body(&data_type)) {
            (BaseType::Unknown, _) => None,
            _ if data_type.array => Some(Category::Array),
            (BaseType::Builtin(name), _) => TYPES.built_in.get(name).copied(),
            (_, Some(TypeBody::Enum(_))) => Some(Category::Enum),
            (_, Some(_)) => Some(Category::Composite),
            (BaseType::Named(name), None) => {
                let is_own = self.scope.relation.is_some_and(|own| own.name == *name);
                match is_own || self.scope.schema.relation(name).is_some() {
                    true => Some(Category::Composite),
                    false => TYPES.of_extensions.get(&name.name).copied(),
                }
            }
        }
    }

    pub fn converts_implicitly(self, from: &DataType, to: &DataType) -> bool {
        let (from, to) = (self.base(from), self.base(to));
        if is_untyped(&from) || from.same_base(&to) {
            return true;
        }
        match (from.array, to.array) {
            (true, true) => self.converts_implicitly(&from.element(), &to.element()),
            (false, false) if to.scalar() == Some("record") => {
                self.category(&from) == Some(Category::Composite)
            }
            (false, false) if from.scalar() == Some("record") => {
                self.category(&to) == Some(Category::Composite)
            }
            (false, false) if self.body(&from).is_none() => {
                let targets = own_name(&from).and_then(|name| TYPES.implicit_casts.get(name));
                targets.zip(own_name(&to)).is_some_and(|(targets, to)| targets.contains(to))
            }
            _ => false,
        }
    }

    /// The type that the branches of a `CASE`, a `UNION` and the like are converted to. Earlier
    /// ones win a tie. `None` if there is none, or if the type of a branch is not known.
    pub fn common_type<'t>(self, types: impl Iterator<Item = &'t DataType> + Clone) -> Option<DataType> {
        if !types.clone().all(DataType::is_known) {
            return None;
        }
        let first = types.clone().next().filter(|first| !is_untyped(first));
        if let Some(first) = first.filter(|first| types.clone().all(|other| other.same_base(first))) {
            return Some(first.without_modifiers());
        }
        let mut typed =
            types.filter(|data_type| !is_untyped(data_type)).map(|data_type| self.base(data_type));
        let Some(mut common) = typed.next() else { return Some(text()) };
        for other in typed {
            if other.same_base(&common) {
                continue;
            }
            if self.category(&common)? != self.category(&other)? {
                return None;
            }
            let widens =
                self.converts_implicitly(&common, &other) && !self.converts_implicitly(&other, &common);
            if widens && !is_preferred(&common) {
                common = other;
            }
        }
        Some(common.without_modifiers())
    }
}
