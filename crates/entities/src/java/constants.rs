//! Evaluates constant expressions.

use rustc_hash::FxHashMap;

use super::MAX_DEPTH;
use super::annotation::{Operator, Value};
use super::program::{ClassId, Program, last_part};
use super::scopes::{FieldId, Scopes};

/// The longest string constant that a class file can hold.
const MAX_STRING_LENGTH: usize = 65_535;

/// The library constants that mappings use, as (class, name, value).
const LIBRARY: [(&str, &str, i64); 9] = [
    ("java.lang.Byte", "MAX_VALUE", i8::MAX as i64),
    ("java.lang.Short", "MAX_VALUE", i16::MAX as i64),
    ("java.lang.Integer", "MAX_VALUE", i32::MAX as i64),
    ("net.java.ao.schema.StringLength", "MAX_LENGTH", 450),
    ("net.java.ao.schema.StringLength", "UNLIMITED", -1),
    ("org.hibernate.Length", "DEFAULT", 255),
    ("org.hibernate.Length", "LONG", 32_600),
    ("org.hibernate.Length", "LONG16", i16::MAX as i64),
    ("org.hibernate.Length", "LONG32", i32::MAX as i64),
];

pub struct Constants<'a> {
    program: &'a Program,
    scopes: &'a Scopes<'a>,
    cache: FxHashMap<FieldId, Value>,
}

impl<'a> Constants<'a> {
    pub fn new(program: &'a Program, scopes: &'a Scopes<'a>) -> Self {
        Self { program, scopes, cache: FxHashMap::default() }
    }

    pub fn evaluate(&mut self, scope: ClassId, value: &Value, depth: usize) -> Value {
        match value {
            _ if depth > MAX_DEPTH => Value::Unknown,
            Value::Name(name) => match self.scopes.field(scope, name) {
                Some(field) => self.of_field(field, depth),
                None => self.of_library(scope, name).unwrap_or_else(|| value.clone()),
            },
            Value::Operations(first, steps) => {
                let first = self.evaluate(scope, first, depth + 1);
                steps.iter().fold(first, |left, (operator, right)| {
                    apply(left, *operator, self.evaluate(scope, right, depth + 1)).unwrap_or(Value::Unknown)
                })
            }
            plain => plain.clone(),
        }
    }

    fn of_field(&mut self, field @ (class, position): FieldId, depth: usize) -> Value {
        if let Some(cache) = self.cache.get(&field) {
            return cache.clone();
        }
        // A constant that depends on itself finds this placeholder, which ends the recursion.
        self.cache.insert(field, Value::Unknown);
        let initializer = self.program[class].fields[position].constant.as_ref();
        let value = initializer.map_or(Value::Unknown, |value| self.evaluate(class, value, depth + 1));
        self.cache.insert(field, value.clone());
        value
    }

    fn of_library(&self, scope: ClassId, name: &str) -> Option<Value> {
        let is_in = |owner: &str| self.scopes.owners(scope, name).iter().any(|candidate| candidate.is(owner));
        let found = LIBRARY.iter().find(|(owner, constant, _)| *constant == last_part(name) && is_in(owner));
        found.map(|(.., number)| Value::Number(*number))
    }
}

fn apply(left: Value, operator: Operator, right: Value) -> Option<Value> {
    match (&left, &right) {
        (&Value::Number(left), &Value::Number(right)) => Some(Value::Number(match operator {
            Operator::Add => left.checked_add(right)?,
            Operator::Subtract => left.checked_sub(right)?,
            Operator::Multiply => left.checked_mul(right)?,
            Operator::Divide => left.checked_div(right)?,
            Operator::ShiftLeft => left.checked_mul(2_i64.checked_pow(right.try_into().ok()?)?)?,
        })),
        (Value::Text(_), _) | (_, Value::Text(_)) if operator == Operator::Add => {
            let joined = into_text(left)? + &into_text(right)?;
            (joined.len() <= MAX_STRING_LENGTH).then_some(Value::Text(joined))
        }
        _ => None,
    }
}

fn into_text(value: Value) -> Option<String> {
    match value {
        Value::Text(text) => Some(text),
        Value::Character(character) => Some(character.to_string()),
        Value::Number(number) => Some(number.to_string()),
        Value::Boolean(boolean) => Some(boolean.to_string()),
        _ => None,
    }
}
