//! The supertypes of a class, with their type arguments filled in.

use ddlplan_model::{Diagnostic, DiagnosticExt};

use super::DEEPEST;
use super::program::{Class, Program, Type};
use crate::findings::Result;

/// No mapping looks further into a type than `Map<K, Embedded<T>>`.
const ARGUMENT_LEVELS: usize = 3;

/// A class as one of its heirs sees it.
#[derive(Clone)]
pub struct Ancestor<'p> {
    pub class: &'p Class,
    arguments: Vec<Type>,
}

impl<'p> Ancestor<'p> {
    /// A type in its body, with the heir's arguments in place of its type variables.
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
    /// The class, and then its superclasses among the files.
    pub fn lineage<'p>(&'p self, class: &'p Class, arguments: &[Type]) -> Result<Vec<Ancestor<'p>>> {
        let mut line = vec![Ancestor { class, arguments: arguments.to_vec() }];
        while let Some(parent) =
            line.last().and_then(|last| self.ancestor(last, last.class.superclass.as_ref()?))
        {
            if line.len() == DEEPEST {
                let message = format!("the superclasses of {} have no end", class.name);
                return Err(Diagnostic::at(class.origin, message, "break the circle"));
            }
            line.push(parent);
        }
        Ok(line)
    }

    /// The class, and then each of its supertypes among the files once, the nearest first.
    pub fn ancestors<'p>(&'p self, class: &'p Class) -> Vec<Ancestor<'p>> {
        let mut found = vec![Ancestor { class, arguments: Vec::new() }];
        let mut next = 0;
        while let Some(heir) = found.get(next).cloned() {
            for parent in heir.class.supertypes().filter_map(|parent| self.ancestor(&heir, parent)) {
                if found.iter().all(|known| known.class.id != parent.class.id) {
                    found.push(parent);
                }
            }
            next += 1;
        }
        found
    }

    /// The supertype of `class` that has one of those qualified names, with its arguments.
    pub fn library_supertype(&self, class: &Class, names: &[&str]) -> Option<Type> {
        self.ancestors(class).iter().find_map(|ancestor| {
            let is_wanted = |parent: &&Type| names.iter().any(|name| parent.name.is(name));
            ancestor.class.supertypes().find(is_wanted).map(|parent| ancestor.specialize(parent))
        })
    }

    fn ancestor(&self, heir: &Ancestor<'_>, parent: &Type) -> Option<Ancestor<'_>> {
        Some(Ancestor { class: self.class_of(parent)?, arguments: heir.specialize(parent).arguments })
    }
}
