//! Annotations and their values.

use ddlplan_model::Origin;

use super::program::{Reference, Type, last_part};

/// The annotations of one declaration.
#[derive(Clone, Default)]
pub struct Annotations {
    pub written: Vec<Annotation>,
    /// The annotations that a [`Vocabulary`](super::Vocabulary) has accepted. Their simple names are unambiguous, their
    /// values have the right types, and containers of repeated annotations are unpacked.
    pub understood: Vec<Annotation>,
}

#[derive(Clone, Debug)]
pub struct Annotation {
    pub name: Reference,
    pub origin: Origin,
    pub(super) elements: Vec<Element>,
}

#[derive(Clone, Debug)]
pub struct Element {
    pub name: String,
    pub origin: Origin,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub enum Value {
    Text(String),
    Character(char),
    Number(i64),
    Boolean(bool),
    Class(Type),
    Annotation(Annotation),
    List(Vec<Value>),
    /// A name. After constants are evaluated, only enum constants and names that the files do not define remain.
    Name(String),
    /// A first operand, and the operations that are applied to it from left to right.
    Operations(Box<Value>, Vec<(Operator, Value)>),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    ShiftLeft,
}

impl Annotations {
    pub fn get(&self, name: &str) -> Option<&Annotation> {
        self.understood.iter().find(|annotation| annotation.is(name))
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Annotation> {
        self.understood.iter().filter(move |annotation| annotation.is(name))
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }
}

impl Value {
    /// Returns the value as a list. Java allows a single value in place of a list of one.
    pub fn items(&self) -> &[Value] {
        match self {
            Self::List(items) => items,
            one => std::slice::from_ref(one),
        }
    }
}

impl Annotation {
    pub fn marker(name: &str, origin: Origin) -> Self {
        Self { name: Reference::new(name), origin, elements: Vec::new() }
    }

    pub fn is(&self, name: &str) -> bool {
        self.name.simple() == name
    }

    /// Returns the string value of `element`. An empty string counts as absent, because annotations use it for "the
    /// default".
    pub fn text(&self, element: &str) -> Option<&str> {
        self.texts(element).next().filter(|text| !text.is_empty())
    }

    pub fn texts(&self, element: &str) -> impl Iterator<Item = &str> + use<'_> {
        self.values(element).iter().filter_map(|value| match value {
            Value::Text(text) => Some(text.as_str()),
            _ => None,
        })
    }

    pub fn number(&self, element: &str) -> Option<i64> {
        match self.values(element) {
            [Value::Number(number)] => Some(*number),
            _ => None,
        }
    }

    /// Returns whether `element` is explicitly set to `wanted`.
    pub fn is_set_to(&self, element: &str, wanted: bool) -> bool {
        matches!(self.values(element), [Value::Boolean(value)] if *value == wanted)
    }

    /// Returns the simple name of the enum constant that `element` is set to.
    pub fn constant(&self, element: &str) -> Option<&str> {
        match self.values(element) {
            [Value::Name(name)] => Some(last_part(name)),
            _ => None,
        }
    }

    /// Returns the classes that `element` lists, except `void.class`, which annotations use for "none".
    pub fn classes(&self, element: &str) -> impl Iterator<Item = &Type> + use<'_> {
        self.values(element).iter().filter_map(|value| match value {
            Value::Class(class) if class.name.written != "void" => Some(class),
            _ => None,
        })
    }

    pub fn nested(&self, element: &str) -> impl Iterator<Item = &Annotation> + use<'_> {
        self.values(element).iter().filter_map(|value| match value {
            Value::Annotation(annotation) => Some(annotation),
            _ => None,
        })
    }

    fn values(&self, element: &str) -> &[Value] {
        self.elements.iter().find(|given| given.name == element).map_or(&[], |given| given.value.items())
    }
}
