//! Lowers sqlparser's tree to terms, resolving each name.

mod call;
mod expression;
mod from;
mod grouping;
mod join;
mod names;
mod query;
mod ranges;
mod row_value;
mod select;
mod statement;
mod table_function;

use std::ops::Range;

use ddlplan_model::{Analysis, DataType, Mention, MentionForm, Name, QualifiedName, Reference, Usage};
use rustc_hash::FxHashSet;
use sqlparser::ast::{self, Expr, Ident, ObjectName};

use self::query::CommonTable;
use self::ranges::{Level, RelationUse};
use self::select::{Naming, Output};
use super::normal::{self, Printer};
use super::parse::Parsed;
use super::stack::Stack;
use super::tokens::{Types, range_of};
use super::{Analyzed, Collation, Failure, Fidelity, Head, Outcome, OutputColumn, Purpose, Semantics, Term};
use crate::Scope;

pub(super) struct Binder<'a> {
    scope: &'a Scope<'a>,
    semantics: &'a dyn Semantics,
    usage: Usage<'a>,
    naming: ddlplan_model::Naming,
    types: &'a Types,
    stack: Stack,
    /// The queries that enclose the current expression, outermost first.
    levels: Vec<Level>,
    common_tables: Vec<CommonTable>,
    relation_uses: Vec<RelationUse>,
    range_names: FxHashSet<Name>,
    analysis: Analysis,
    unknown_relations: Vec<(QualifiedName, usize)>,
}

/// The name of a top-level object, as written.
struct WrittenName {
    namespace: Option<Name>,
    name: Name,
    range: Option<Range<usize>>,
}

impl<'a> Binder<'a> {
    pub fn new(scope: &'a Scope<'a>, usage: Usage<'a>, types: &'a Types, stack: Stack) -> Self {
        Self {
            scope,
            semantics: scope.syntax.semantics(),
            usage,
            naming: scope.schema.naming(),
            types,
            stack,
            levels: Vec::new(),
            common_tables: Vec::new(),
            relation_uses: Vec::new(),
            range_names: FxHashSet::default(),
            analysis: Analysis::default(),
            unknown_relations: Vec::new(),
        }
    }

    pub fn analyze(mut self, text: &str, parsed: &Parsed) -> Outcome<Analyzed> {
        let (term, columns) = match parsed {
            Parsed::Expression(expression) => {
                let term = self.value(expression)?;
                let column = self.output_column(&Output::unaliased(term.clone()));
                (self.normalize_stored_null(term), vec![column])
            }
            Parsed::Query(query) => {
                let rows = self.typed_query(query)?;
                self.analysis.has_more_columns = rows.has_more_columns;
                let columns = rows.outputs.iter().map(|output| self.output_column(output)).collect();
                (rows.into_term(Naming::Ignored), columns)
            }
            Parsed::Actions(actions) => (self.actions(actions)?, Vec::new()),
        };
        self.mention_relations();
        if !self.range_names.is_empty() {
            let own_table = self.scope.relation.map(|relation| relation.name.name.clone());
            self.range_names.extend(own_table.into_iter().chain(["old".into(), "new".into()]));
        }
        Printer { analysis: &mut self.analysis, range_names: &self.range_names, stack: self.stack }
            .print(&term);
        let expression = normal::finish(Analysis { text: text.to_owned(), ..self.analysis });
        Ok(Analyzed {
            expression,
            columns,
            unknown_relations: self.unknown_relations,
            fidelity: Fidelity::Parsed,
        })
    }

    /// Binds a whole expression, and casts it as its usage requires.
    fn value(&mut self, expression: &Expr) -> Outcome<Term> {
        let term = self.expression(expression)?;
        Ok(match self.usage {
            Usage::Assigned(target) => self.assign(term, target),
            Usage::Bound(target) => self.semantics.evaluate(term, target, self.scope),
            Usage::Key => self.with_default_type(term),
            _ => self.assign(term, &self.semantics.type_of(Purpose::Condition)),
        })
    }

    /// Removes the casts from a stored null, which is the same value whatever its type.
    fn normalize_stored_null(&self, term: Term) -> Term {
        let is_stored = matches!(self.usage, Usage::Assigned(_) | Usage::Bound(_));
        if is_stored && term.uncast().head == Head::Null { Term::keyword("null") } else { term }
    }

    fn output_column(&self, output: &Output) -> OutputColumn {
        let (data_type, collation) = match self.collation(&output.term) {
            Collation::Default => (output.term.data_type.clone(), None),
            Collation::Named(name) => (output.term.data_type.clone(), Some(name)),
            Collation::Uncertain => (DataType::unknown(), None),
        };
        OutputColumn { name: output.name.clone(), data_type, collation }
    }

    fn resolve(&self, head: Head, operands: Vec<Term>) -> Term {
        self.semantics.resolve(Term::new(head, operands), self.scope)
    }

    fn assign(&self, term: Term, target: &DataType) -> Term {
        self.semantics.assign(term, target, self.scope)
    }

    /// Gives an untyped literal its default type.
    fn with_default_type(&self, mut term: Term) -> Term {
        self.semantics.unify(&mut [&mut term], self.scope);
        term
    }

    fn collation(&self, term: &Term) -> Collation {
        self.semantics.collation(term, self.scope)
    }

    /// Binds an optional clause that holds one value, and casts the value to the type for `purpose`.
    fn clause(&mut self, keyword: &str, value: Option<&Expr>, purpose: Purpose) -> Outcome<Option<Term>> {
        let Some(value) = value else { return Ok(None) };
        let term = self.expression(value)?;
        Ok(Some(Term::syntax(keyword, vec![self.assign(term, &self.semantics.type_of(purpose))])))
    }

    fn mention(&mut self, range: Option<Range<usize>>, form: MentionForm) {
        self.analysis.mentions.extend(range.map(|range| Mention { range, form }));
    }

    /// Returns the type that a placeholder type token represents.
    fn data_type(&mut self, token: &ast::DataType) -> Outcome<DataType> {
        let ast::DataType::Custom(name, _) = token else { return Err(Failure::Unsupported) };
        let offset = WrittenName::of(name)?.range.ok_or(Failure::Unsupported)?.start;
        let written = self.types.get(&offset).ok_or(Failure::Unsupported)?;
        if let Some(name) = written.data_type.named() {
            self.mention(Some(written.name.clone()), MentionForm::Name(Reference::Type(name.clone())));
            // Record the dependency here, because the cast may later be removed as a no-op.
            self.analysis.implied.push(Reference::Type(name.clone()));
        }
        let mut data_type = written.data_type.clone();
        data_type.written.0 = None;
        Ok(data_type)
    }
}

impl WrittenName {
    fn of(name: &ObjectName) -> Outcome<Self> {
        let parts: Option<Vec<_>> = name.0.iter().map(|part| part.as_ident()).collect();
        parts.and_then(|parts| Self::from_parts(&parts)).ok_or(Failure::Unsupported)
    }

    fn from_parts(parts: &[&Ident]) -> Option<Self> {
        let (last, qualifiers) = parts.split_last()?;
        Some(Self {
            namespace: qualifiers.last().map(|namespace| name_of(namespace)),
            name: name_of(last),
            range: range_of(parts[0].span)
                .zip(range_of(last.span))
                .map(|(first, last)| first.start..last.end),
        })
    }

    fn offset(&self) -> usize {
        self.range.as_ref().map_or(0, |range| range.start)
    }
}

/// Returns the identifier as a name. Its case was already folded during tokenizing.
fn name_of(identifier: &Ident) -> Name {
    identifier.value.as_str().into()
}

fn without_parentheses(mut expression: &Expr) -> &Expr {
    while let Expr::Nested(inner) = expression {
        expression = inner;
    }
    expression
}

/// Returns a clause that holds `items`, or `None` if there are none.
fn list_clause(keyword: &str, items: Vec<Term>) -> Option<Term> {
    (!items.is_empty()).then(|| Term::syntax(keyword, items))
}

/// Removes duplicate sort or grouping keys. They have no effect, and engines do not store them.
fn drop_repeats(keys: &mut Vec<Term>) {
    /// No engine allows more keys, and comparing all pairs of them stays cheap.
    const MAX_KEYS: usize = 2000;
    if keys.len() <= MAX_KEYS {
        for key in std::mem::take(keys) {
            if !keys.contains(&key) {
                keys.push(key);
            }
        }
    }
}

/// Fails if there is an unknown clause, because ignoring it would let two different texts compare equal.
fn unsupported_if(has_unknown_clause: bool) -> Outcome<()> {
    if has_unknown_clause { Err(Failure::Unsupported) } else { Ok(()) }
}
