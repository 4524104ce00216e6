//! A file's syntax tree: its text, its comments and its errors.

use std::ops::Range;

use ddlplan_model::{Diagnostic, DiagnosticExt, Origin};
use tree_sitter::{Node, Tree};

use super::MAX_DEPTH;
use crate::diagnostics::Result;
use crate::files::File;

pub struct Source<'a> {
    file: File<'a>,
    comments: Vec<Range<usize>>,
}

impl<'a> Source<'a> {
    /// Fails at the first syntax error.
    pub fn new(file: File<'a>, tree: &Tree) -> Result<Self> {
        let mut source = Self { file, comments: Vec::new() };
        if tree.root_node().has_error() {
            return Err(source.syntax_error(tree.root_node()));
        }
        // A cursor needs no stack, however deep a method's body is.
        let mut cursor = tree.walk();
        loop {
            if cursor.node().is_extra() {
                source.comments.push(cursor.node().byte_range());
            }
            if cursor.goto_first_child() {
                continue;
            }
            while !cursor.goto_next_sibling() {
                if !cursor.goto_parent() {
                    return Ok(source);
                }
            }
        }
    }

    pub fn text(&self, node: Node<'_>) -> &'a str {
        self.file.text.get(node.byte_range()).unwrap_or_default()
    }

    pub fn origin(&self, node: Node<'_>) -> Origin {
        self.file.origin(node.start_byte())
    }

    /// Returns `depth + 1`. Fails if that exceeds the nesting limit.
    pub fn deeper(&self, node: Node<'_>, depth: usize) -> Result<usize> {
        if depth < MAX_DEPTH {
            return Ok(depth + 1);
        }
        let message = format!("this is nested more than {MAX_DEPTH} levels deep");
        Err(Diagnostic::at(self.origin(node), message, "simplify it"))
    }

    /// Returns the comments above a declaration, within its header, and after it on the same line.
    pub fn comments_on(&self, declaration: Node<'_>) -> String {
        let (text, Range { start, end }) = (self.file.text, declaration.byte_range());
        let head_end = declaration.child_by_field_name("body").map_or(end, |body| body.start_byte() + 1);
        let first_from = |offset: usize| self.comments.partition_point(|comment| comment.start < offset);

        let (mut first, mut edge) = (first_from(start), start);
        while let Some(above) = first.checked_sub(1).map(|at| &self.comments[at]) {
            let before = text[..above.start].trim_end_matches([' ', '\t']);
            let starts_line = before.is_empty() || before.ends_with('\n');
            if !starts_line || !text[above.end..edge].trim_start().is_empty() {
                break;
            }
            (first, edge) = (first - 1, above.start);
        }
        let trailing = |offset: usize| {
            let next = self.comments.get(first_from(offset))?;
            text[offset..next.start].trim_start_matches([' ', '\t', ',']).is_empty().then_some(next)
        };
        let comments = self.comments[first..first_from(head_end)].iter();
        let comments = comments.chain(trailing(head_end)).chain(trailing(end).filter(|_| end != head_end));
        comments.flat_map(|comment| [&text[comment.clone()], "\n"]).collect()
    }

    fn syntax_error(&self, mut node: Node<'_>) -> Diagnostic {
        while let Some(inner) = node.children(&mut node.walk()).find(Node::has_error) {
            node = inner;
        }
        let message = match node.is_missing() {
            true => format!("this is not valid Java: `{}` is missing", node.kind()),
            false => "this is not valid Java".to_owned(),
        };
        Diagnostic::at(self.origin(node), message, "correct it, or leave the file out of the model")
    }
}

/// Returns the named children of `node`, without comments.
pub fn parts(node: Node<'_>) -> Vec<Node<'_>> {
    node.named_children(&mut node.walk()).filter(|child| !child.is_extra()).collect()
}

pub fn part<'t>(node: Node<'t>, kind: &str) -> Option<Node<'t>> {
    parts(node).into_iter().find(|child| child.kind() == kind)
}

/// Returns a field that the grammar requires, and that a tree without errors therefore has.
pub fn field<'t>(node: Node<'t>, name: &str) -> Node<'t> {
    node.child_by_field_name(name).unwrap_or(node)
}
