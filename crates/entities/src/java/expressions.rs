//! Converts syntax trees into types, annotations and values.

use tree_sitter::Node;

use super::annotation::{Annotation, Annotations, Element, Operator, Value};
use super::literals;
use super::program::{Reference, Type};
use super::source::{Source, field, parts};
use crate::diagnostics::Result;

impl Source<'_> {
    /// Returns the dotted name that `node` spells, or `None` if it is any other expression.
    pub fn dotted_name(&self, mut node: Node<'_>) -> Option<String> {
        let mut names = Vec::new();
        while !matches!(node.kind(), "identifier" | "type_identifier") {
            let inner = parts(node);
            match node.kind() {
                "scoped_identifier" | "scoped_type_identifier" | "field_access" => {
                    names.push(self.text(*inner.last()?));
                }
                "generic_type" => {}
                _ => return None,
            }
            node = *inner.first()?;
        }
        names.push(self.text(node));
        names.reverse();
        Some(names.join("."))
    }

    pub fn java_type(&self, node: Node<'_>, depth: usize) -> Result<Type> {
        let depth = self.deeper(node, depth)?;
        let last = parts(node).pop();
        match (node.kind(), last) {
            ("array_type", _) => {
                let element = self.java_type(field(node, "element"), depth)?;
                Ok(Type { dimensions: element.dimensions + self.dimensions(node), ..element })
            }
            ("annotated_type" | "wildcard", Some(inner)) => self.java_type(inner, depth),
            (kind, last) => {
                let arguments = last.filter(|_| kind == "generic_type").into_iter().flat_map(parts);
                Ok(Type {
                    name: Reference::new(self.dotted_name(node).unwrap_or_else(|| self.text(node).into())),
                    arguments: arguments
                        .map(|argument| self.java_type(argument, depth))
                        .collect::<Result<_>>()?,
                    dimensions: 0,
                })
            }
        }
    }

    pub fn dimensions(&self, node: Node<'_>) -> usize {
        node.child_by_field_name("dimensions").map_or(0, |brackets| self.text(brackets).matches('[').count())
    }

    /// Returns the annotations among the children of `node`.
    pub fn annotations(&self, node: Node<'_>) -> Result<Annotations> {
        let nodes = parts(node).into_iter().filter(|part| part.kind().ends_with("annotation"));
        let written = nodes.map(|annotation| self.annotation(annotation, 0)).collect::<Result<_>>()?;
        Ok(Annotations { written, understood: Vec::new() })
    }

    pub fn value(&self, node: Node<'_>, depth: usize) -> Result<Value> {
        let depth = self.deeper(node, depth)?;
        let (text, inner) = (self.text(node), parts(node));
        let known = match (node.kind(), &inner[..]) {
            ("string_literal", _) => literals::string(text).map(Value::Text),
            ("character_literal", _) => literals::character(text).map(Value::Character),
            ("true" | "false", _) => Some(Value::Boolean(text == "true")),
            (kind, _) if kind.ends_with("integer_literal") => literals::integer(text).map(Value::Number),
            ("class_literal", [class]) => Some(Value::Class(self.java_type(*class, depth)?)),
            ("annotation" | "marker_annotation", _) => Some(Value::Annotation(self.annotation(node, depth)?)),
            ("element_value_array_initializer", items) => {
                Some(Value::List(items.iter().map(|item| self.value(*item, depth)).collect::<Result<_>>()?))
            }
            ("parenthesized_expression", [within]) => Some(self.value(*within, depth)?),
            ("unary_expression", [operand]) if text.starts_with('-') => {
                let negation = (Operator::Subtract, self.value(*operand, depth)?);
                Some(Value::Operations(Box::new(Value::Number(0)), vec![negation]))
            }
            ("binary_expression", _) => Some(self.operations(node, depth)?),
            _ => self.dotted_name(node).map(Value::Name),
        };
        Ok(known.unwrap_or(Value::Unknown))
    }

    /// Parses a chain of binary operations. A long chain nests to the left, so it is walked in a loop instead of by
    /// recursion.
    fn operations(&self, mut node: Node<'_>, depth: usize) -> Result<Value> {
        let mut steps = Vec::new();
        while node.kind() == "binary_expression" {
            let operator = match field(node, "operator").kind() {
                "+" => Operator::Add,
                "-" => Operator::Subtract,
                "*" => Operator::Multiply,
                "/" => Operator::Divide,
                "<<" => Operator::ShiftLeft,
                _ => return Ok(Value::Unknown),
            };
            steps.push((operator, self.value(field(node, "right"), depth)?));
            node = field(node, "left");
        }
        steps.reverse();
        Ok(Value::Operations(Box::new(self.value(node, depth)?), steps))
    }

    fn annotation(&self, node: Node<'_>, depth: usize) -> Result<Annotation> {
        let element = |argument: Node<'_>| {
            let (name, value) = match argument.kind() {
                "element_value_pair" => (self.text(field(argument, "key")), field(argument, "value")),
                _ => ("value", argument),
            };
            Ok(Element { name: name.into(), origin: self.origin(argument), value: self.value(value, depth)? })
        };
        let arguments = node.child_by_field_name("arguments").into_iter().flat_map(parts);
        Ok(Annotation {
            name: Reference::new(self.dotted_name(field(node, "name")).unwrap_or_default()),
            origin: self.origin(node),
            elements: arguments.map(element).collect::<Result<_>>()?,
        })
    }
}
