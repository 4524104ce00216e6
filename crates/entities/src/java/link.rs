//! Resolves every name in the declarations, and replaces the names of constants with their values.

use super::annotation::{Annotation, Value};
use super::constants::Constants;
use super::program::{Class, ClassId, Program, Type};
use super::scopes::Scopes;

pub fn link(program: &mut Program) {
    // Scopes are looked up in the program as it is written, so the work is done on a copy.
    let mut linked = program.classes.clone();
    let scopes = Scopes::new(program);
    let mut linker = Linker { scopes: &scopes, constants: Constants::new(program, &scopes) };
    linked.iter_mut().for_each(|class| linker.class(class));
    program.classes = linked;
}

struct Linker<'a> {
    scopes: &'a Scopes<'a>,
    constants: Constants<'a>,
}

impl Linker<'_> {
    fn class(&mut self, class: &mut Class) {
        let scope = class.id;
        let bounds = class.type_parameters.iter_mut().filter_map(|(_, bound)| bound.as_mut());
        for java_type in bounds.chain(&mut class.superclass).chain(&mut class.interfaces) {
            self.java_type(scope, java_type);
        }
        class.annotations.written.iter_mut().for_each(|annotation| self.annotation(scope, annotation));
        for member in class.members_mut() {
            self.java_type(scope, &mut member.java_type);
            member.parameters.iter_mut().for_each(|parameter| self.java_type(scope, parameter));
            member.annotations.written.iter_mut().for_each(|annotation| self.annotation(scope, annotation));
        }
    }

    fn java_type(&self, scope: ClassId, java_type: &mut Type) {
        java_type.name = self.scopes.resolve(scope, &java_type.name.written);
        java_type.arguments.iter_mut().for_each(|argument| self.java_type(scope, argument));
    }

    fn annotation(&mut self, scope: ClassId, annotation: &mut Annotation) {
        annotation.name = self.scopes.resolve(scope, &annotation.name.written);
        annotation.elements.iter_mut().for_each(|element| self.value(scope, &mut element.value));
    }

    fn value(&mut self, scope: ClassId, value: &mut Value) {
        match value {
            Value::Class(class) => self.java_type(scope, class),
            Value::Annotation(annotation) => self.annotation(scope, annotation),
            Value::List(items) => items.iter_mut().for_each(|item| self.value(scope, item)),
            _ => *value = self.constants.evaluate(scope, value, 0),
        }
    }
}
