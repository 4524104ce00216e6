//! The supertypes of a class, with their type arguments filled in.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::MAX_DEPTH;
use super::program::{Class, Program, Type};
use crate::diagnostics::Result;

/// No mapping looks further into a type than `Map<K, Embedded<T>>`.
const ARGUMENT_LEVELS: usize = 3;

/// A class as one of its subclasses sees it, with the type arguments that the subclass gives it.
#[derive(Clone)]
pub struct Ancestor<'p> {
    pub class: &'p Class,
    arguments: Vec<Type>,
}

impl<'p> Ancestor<'p> {
    /// Returns a type declared in this class, with the subclass's arguments in place of its type variables.
    pub fn specialize(&self, declared: &Type) -> Type {
        self.substitute(declared, ARGUMENT_LEVELS)
    }

    fn substitute(&self, declared: &Type, levels: usize) -> Type {
        let parameters = &self.class.type_parameters;
        let position = parameters.iter().position(|(name, _)| *name == declared.name.written);
        match position.and_then(|at| self.arguments.get(at).or(parameters[at].1.as_ref())) {
            Some(actual) => {
                Type { dimensions: actual.dimensions + declared.dimensions, ..pruned(actual, levels) }
            }
            None => rebuilt(declared, levels, |argument| self.substitute(argument, levels - 1)),
        }
    }
}

fn pruned(whole: &Type, levels: usize) -> Type {
    rebuilt(whole, levels, |argument| pruned(argument, levels - 1))
}

fn rebuilt(whole: &Type, levels: usize, argument: impl Fn(&Type) -> Type) -> Type {
    let arguments = whole.arguments.iter().filter(|_| levels > 0).map(argument).collect();
    Type { name: whole.name.clone(), arguments, dimensions: whole.dimensions }
}

impl Program {
    /// Returns the class, followed by its superclasses among the files.
    pub fn lineage<'p>(&'p self, class: &'p Class, arguments: &[Type]) -> Result<Vec<Ancestor<'p>>> {
        let mut hierarchy = vec![Ancestor { class, arguments: arguments.to_vec() }];
        while let Some(parent) =
            hierarchy.last().and_then(|last| self.ancestor(last, last.class.superclass.as_ref()?))
        {
            if hierarchy.len() == MAX_DEPTH {
                let message = format!("the superclasses of {} have no end", class.name);
                return Err(Diagnostic::at(class.origin, message, "break the cycle"));
            }
            hierarchy.push(parent);
        }
        Ok(hierarchy)
    }

    /// Returns the class, followed by each of its supertypes among the files, nearest first and without repeats.
    pub fn ancestors<'p>(&'p self, class: &'p Class) -> Vec<Ancestor<'p>> {
        let mut found = vec![Ancestor { class, arguments: Vec::new() }];
        let mut next = 0;
        while let Some(subclass) = found.get(next).cloned() {
            for parent in subclass.class.supertypes().filter_map(|parent| self.ancestor(&subclass, parent)) {
                if found.iter().all(|known| known.class.id != parent.class.id) {
                    found.push(parent);
                }
            }
            next += 1;
        }
        found
    }

    /// Returns the supertype of `class` whose qualified name is one of `names`, with its type arguments.
    pub fn library_supertype(&self, class: &Class, names: &[&str]) -> Option<Type> {
        self.ancestors(class).iter().find_map(|ancestor| {
            let is_wanted = |parent: &&Type| names.iter().any(|name| parent.name.is(name));
            ancestor.class.supertypes().find(is_wanted).map(|parent| ancestor.specialize(parent))
        })
    }

    fn ancestor(&self, subclass: &Ancestor<'_>, parent: &Type) -> Option<Ancestor<'_>> {
        Some(Ancestor { class: self.class_of(parent)?, arguments: subclass.specialize(parent).arguments })
    }
}
