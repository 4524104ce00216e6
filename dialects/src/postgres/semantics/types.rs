//! The properties of types, and the implicit conversions between them.

use std::borrow::Cow;

use ddlplan_model::{BaseType, DataType, Name, TypeBody};
use ddlplan_read::Scope;

use super::catalog::{Category, INFORMATION_SCHEMA, TYPES};

/// The server's type for a string or null literal until its context gives it one. It differs from
/// [`BaseType::Unknown`], which means that ddlplan could not infer the type.
const UNTYPED: &str = "unknown";
/// The limit on nested domains, which an invalid schema could make circular.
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

/// Returns the unqualified name of a type, or of an array's element type.
pub(super) fn unqualified_name(data_type: &DataType) -> Option<&Name> {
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

    /// Returns a domain's underlying type, or any other type unchanged.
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

    /// Returns a type's category, or `None` for an unknown type such as one from an extension outside the catalog.
    pub fn category(self, data_type: &DataType) -> Option<Category> {
        let data_type = self.base(data_type);
        match (&data_type.base, self.body(&data_type)) {
            (BaseType::Unknown, _) => None,
            _ if data_type.array => Some(Category::Array),
            (BaseType::Builtin(name), _) => TYPES.built_in.get(name).copied(),
            (_, Some(TypeBody::Enum(_))) => Some(Category::Enum),
            (_, Some(_)) => Some(Category::Composite),
            (BaseType::Named(name), None) => {
                let is_current_relation = self.scope.relation.is_some_and(|relation| relation.name == *name);
                match is_current_relation || self.scope.schema.relation(name).is_some() {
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
                let targets = unqualified_name(&from).and_then(|name| TYPES.implicit_casts.get(name));
                targets.zip(unqualified_name(&to)).is_some_and(|(targets, to)| targets.contains(to))
            }
            _ => false,
        }
    }

    /// Returns the type that the branches of a `CASE`, `UNION` or similar construct are converted to. Earlier branches
    /// win a tie. Returns `None` if there is no common type, or if a branch's type is unknown.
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
