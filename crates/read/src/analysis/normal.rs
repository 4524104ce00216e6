//! Prints a term as its normal form.

use std::fmt::{self, Write};

use ddlplan_model::{Analysis, BaseType, DataType, Expression, Name, PLACEHOLDER, Reference};
use rustc_hash::FxHashSet;

use super::stack::Stack;
use super::{Column, Head, Member, Row, Term};

/// Strips a numeric suffix, so that `users_1` becomes `users`. Returns `None` if there is none.
pub(super) fn unnumbered(name: &str) -> Option<&str> {
    name.rsplit_once('_').filter(|(_, suffix)| suffix.parse::<u32>().is_ok()).map(|(stem, _)| stem)
}

pub(super) struct Printer<'a> {
    pub analysis: &'a mut Analysis,
    /// The names of all items of `FROM` in the text.
    pub range_names: &'a FxHashSet<Name>,
    pub stack: Stack,
}

impl Printer<'_> {
    pub fn print(&mut self, term: &Term) {
        self.head(term);
        let mut separator = '(';
        for operand in &term.operands {
            self.analysis.normal.push(std::mem::replace(&mut separator, ','));
            self.stack.ensure(|| self.print(operand));
        }
        if separator == ',' {
            self.analysis.normal.push(')');
        }
    }

    /// Prints the term's head. Strings and names are escaped, so that none can be mistaken for syntax or a placeholder.
    fn head(&mut self, term: &Term) {
        match &term.head {
            Head::Object(reference, mention) => {
                self.write(format_args!("@"));
                self.analysis.mentions.extend(mention.as_deref().cloned());
                if let Reference::Label(enumeration, _) = &**reference {
                    self.analysis.implied.push(Reference::Type(enumeration.clone()));
                }
                self.reference((**reference).clone());
            }
            Head::Column(column) => self.column(column),
            Head::Call(_) if let Some(routine) = term.routine() => {
                self.write(format_args!("call "));
                self.reference(routine);
            }
            Head::Constant(value) => {
                self.write(format_args!("{value:?}"));
                self.data_type(&term.data_type);
            }
            Head::Null | Head::Cast | Head::Array => {
                self.write(format_args!("{:?}", term.head));
                self.data_type(&term.data_type);
            }
            Head::Alias(alias, implicit) => {
                let alias = self.without_generated_suffix(alias);
                if implicit.0 != alias {
                    self.write(format_args!("as {alias:?}"));
                }
            }
            Head::String(value, _) => self.write(format_args!("{value:?}")),
            Head::Subquery(kind, _) => self.write(format_args!("{kind:?}")),
            Head::Syntax(words) | Head::Operator(words) => self.write(format_args!("{words}")),
            other => self.write(format_args!("{other:?}")),
        }
    }

    /// Strips the number that an engine appends to the second of two `FROM` items with the same name.
    fn without_generated_suffix<'n>(&self, alias: &'n str) -> &'n str {
        let taken = |stem: &&str| self.range_names.contains(*stem);
        std::iter::successors(Some(alias), |alias| unnumbered(alias).filter(taken)).last().unwrap_or(alias)
    }

    fn column(&mut self, column: &Column) {
        match column.row {
            Row::Own => {}
            Row::Range { depth, position } => self.write(format_args!("{depth}.{position}.")),
            other => self.write(format_args!("{other:?}.")),
        }
        match &column.member {
            Member::Stored(reference) => self.reference(reference.clone()),
            Member::Position(position) => self.write(format_args!("#{position}")),
            Member::Named(name) => self.write(format_args!(".{name:?}")),
            Member::WholeRow => self.write(format_args!("*")),
        }
    }

    pub fn data_type(&mut self, data_type: &DataType) {
        self.write(format_args!("::"));
        match &data_type.base {
            BaseType::Builtin(name) => self.write(format_args!("{name}")),
            BaseType::Named(name) => self.reference(Reference::Type(name.clone())),
            BaseType::Unknown => {}
        }
        for modifier in &data_type.modifiers {
            self.write(format_args!("<{modifier}>"));
        }
        if data_type.array {
            self.write(format_args!("[]"));
        }
    }

    pub fn reference(&mut self, reference: Reference) {
        self.analysis.normal.push(PLACEHOLDER);
        self.analysis.references.push(reference);
    }

    pub fn write(&mut self, text: fmt::Arguments<'_>) {
        self.analysis.normal.write_fmt(text).expect("writing to a string cannot fail");
    }
}

/// Builds the expression, with its mentions in text order. It removes the duplicates left by rewrites that copy a term.
pub(super) fn finish(mut analysis: Analysis) -> Expression {
    analysis.mentions.sort_by_key(|mention| mention.range.start);
    analysis.mentions.dedup_by(|later, earlier| later.range.start < earlier.range.end);
    analysis.into()
}
