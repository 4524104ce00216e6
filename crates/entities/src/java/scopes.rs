//! Resolves names by Java's scoping rules.

use std::iter::successors;

use rustc_hash::FxHashMap;

use super::program::{Class, ClassId, Program, Reference, Unit, last_part, qualify};

pub struct Scopes<'p> {
    program: &'p Program,
    by_name: FxHashMap<&'p str, ClassId>,
    /// For each class, itself and all its supertypes.
    ancestors: Vec<Vec<ClassId>>,
}

/// A field, by its class and its position there.
pub type FieldId = (ClassId, usize);

impl<'p> Scopes<'p> {
    pub fn new(program: &'p Program) -> Self {
        let classes = &program.classes;
        let by_name = classes.iter().map(|class| (class.qualified.as_str(), class.id)).collect();
        let ancestors = classes.iter().map(|class| vec![class.id]).collect();
        let mut scopes = Self { program, by_name, ancestors };
        let parents_of = |class: &Class| -> Vec<_> {
            class
                .supertypes()
                .filter_map(|parent| scopes.resolve(class.id, &parent.name.written).class)
                .collect()
        };
        let parents: Vec<_> = classes.iter().map(parents_of).collect();
        for found in &mut scopes.ancestors {
            let mut next = 0;
            while let Some(&subclass) = found.get(next) {
                for parent in &parents[subclass.0] {
                    if !found.contains(parent) {
                        found.push(*parent);
                    }
                }
                next += 1;
            }
        }
        scopes
    }

    /// Returns the type that `written` names in the class `scope`.
    pub fn resolve(&self, scope: ClassId, written: &str) -> Reference {
        let mut parts = written.split('.');
        let first = parts.next().unwrap_or(written);
        let class = match self.simple_type(scope, first) {
            Some(outer) => parts.try_fold(outer, |outer, name| self.member_type(outer, name)),
            None => self.by_name.get(written).copied(),
        };
        let unit = self.unit(scope);
        let candidates = match (class, imported(unit, first).next()) {
            (Some(class), _) => vec![self.program[class].qualified.clone()],
            (None, Some(import)) => vec![format!("{import}{}", &written[first.len()..])],
            // A lowercase name is a package, a primitive or `void`.
            (None, None) if first.starts_with(char::is_lowercase) => vec![written.to_owned()],
            (None, None) => {
                let packages = unit.wildcards.iter().map(String::as_str).chain(["java.lang", &unit.package]);
                packages.map(|package| qualify(package, written)).collect()
            }
        };
        Reference { written: written.to_owned(), class, candidates }
    }

    /// Returns the field that `written` names in the class `scope`, if it is among the files.
    pub fn field(&self, scope: ClassId, written: &str) -> Option<FieldId> {
        let name = last_part(written);
        let in_owner = |owner: ClassId| {
            self.ancestors[owner.0].iter().find_map(|&class| {
                Some((class, self.program[class].fields.iter().position(|field| field.name == name)?))
            })
        };
        let nearby = self.enclosing(scope).filter(|_| name == written).find_map(in_owner);
        nearby.or_else(|| self.owners(scope, written).iter().find_map(|owner| in_owner(owner.class?)))
    }

    /// Returns the types that the field `written` may belong to, apart from the enclosing classes.
    pub fn owners(&self, scope: ClassId, written: &str) -> Vec<Reference> {
        let unit = self.unit(scope);
        let owner = match written.rsplit_once('.') {
            None => imported(unit, written).find_map(|import| import.rsplit_once('.')),
            qualified => qualified,
        };
        match owner {
            Some((owner, _)) => vec![self.resolve(scope, owner)],
            None => unit.wildcards.iter().map(|owner| self.resolve(scope, owner)).collect(),
        }
    }

    fn simple_type(&self, scope: ClassId, name: &str) -> Option<ClassId> {
        let is_variable =
            |class: ClassId| self.program[class].type_parameters.iter().any(|parameter| parameter.0 == name);
        if is_variable(scope) {
            return None;
        }
        let unit = self.unit(scope);
        let find = |qualified: &str| self.by_name.get(qualified).copied();
        let nested = self.enclosing(scope).find_map(|class| self.member_type(class, name));
        nested.or_else(|| match imported(unit, name).next() {
            Some(import) => find(import),
            None => [&unit.package]
                .into_iter()
                .chain(&unit.wildcards)
                .find_map(|package| find(&qualify(package, name))),
        })
    }

    fn member_type(&self, outer: ClassId, name: &str) -> Option<ClassId> {
        let within = |class: &ClassId| self.by_name.get(&*qualify(&self.program[*class].qualified, name));
        self.ancestors[outer.0].iter().find_map(within).copied()
    }

    fn enclosing(&self, scope: ClassId) -> impl Iterator<Item = ClassId> {
        successors(Some(scope), |class| self.program[*class].outer)
    }

    fn unit(&self, scope: ClassId) -> &'p Unit {
        &self.program.units[self.program[scope].unit]
    }
}

fn imported<'u>(unit: &'u Unit, name: &str) -> impl Iterator<Item = &'u str> {
    unit.imports.iter().map(String::as_str).filter(move |import| last_part(import) == name)
}
