//! Annotations and their values.

use ddlplan_model::Origin;

use super::program::{Reference, Type, last_part};

/// Those of one declaration.
#[derive(Clone, Default)]
pub struct Annotations {
    pub written: Vec<Annotation>,
    /// Those that a [`Vocabulary`](super::Vocabulary) has accepted. Their simple names tell them apart, their
    /// values are of the right kinds, and the containers of repeated ones are unpacked.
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
    /// Once constants are worked out, it is an enum's constant or something that the files do not have.
    Name(String),
    /// Applied from left to right.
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
        self.understood.iter().find(|own| own.is(name))
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Annotation> {
        self.understood.iter().filter(move |own| own.is(name))
    }

    pub fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }
}

impl Value {
    /// Java lets one value stand for a list of one.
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

    /// Not an empty one, which is how annotations say "the default".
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

    /// Whether the element is given, with that value.
    pub fn says(&self, element: &str, wanted: bool) -> bool {
        matches!(self.values(element), [Value::Boolean(own)] if *own == wanted)
    }

    /// The simple name of an enum's constant.
    pub fn constant(&self, element: &str) -> Option<&str> {
        match self.values(element) {
            [Value::Name(name)] => Some(last_part(name)),
            _ => None,
        }
    }

    /// Not `void.class`, which is how annotations say "none".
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
        self.elements.iter().find(|own| own.name == element).map_or(&[], |own| own.value.items())
    }
}
