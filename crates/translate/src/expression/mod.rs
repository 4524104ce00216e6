//! Translates expressions and queries to the target's SQL. Any form that is not handled here is rejected.

mod call;
mod cast;
mod column;
mod condition;
mod literal;
mod operator;
mod printed;
mod query;
mod sequence;
mod tables;

use ddlplan_model::{Column, DataType, Expression, Name, Relation, Schema, Sequence, Usage, ValueType};
use ddlplan_read::Scope;
use ddlplan_read::analysis::{Root, Tree, with_tree};
use sqlparser::ast::{CaseWhen, Expr};

use self::column::UsedColumn;
pub(crate) use self::printed::TypeClass;
use self::printed::{Precedence, Printed};
use crate::Portability;
use crate::findings::{Translatable, Unsupported};
use crate::job::Job;
use crate::portable::Feature;
use crate::types::Content;

/// The stack space needed between two levels of an expression, even in an unoptimised build.
const STACK_RESERVE: usize = 256 << 10;

pub(crate) struct Translated {
    pub sql: String,
    /// Whether it is a constant or the current date or time, which every engine accepts as a default.
    pub is_simple: bool,
    /// The ways in which its meaning may differ in the target, each as a clause of a warning.
    pub caveats: Vec<&'static str>,
}

struct Printer<'p> {
    job: &'p Job<'p>,
    tree: &'p Tree,
    expression: &'p Expression,
    relation: &'p Relation,
    /// The column that `VALUE` refers to in a domain's check.
    subject: Option<&'p Column>,
    /// The tables and aliases seen so far, spelled as declared.
    ranges: Vec<Name>,
    used: Vec<UsedColumn>,
    /// Whether an outer join has been seen, after which any column may be null.
    has_outer_join: bool,
    caveats: Vec<&'static str>,
}

impl Job<'_> {
    /// Translates the default or the generation expression of `column`.
    pub fn assigned(
        &self,
        value: &Expression,
        table: &Relation,
        column: &Column,
    ) -> Translatable<Translated> {
        let content = self.column_content(table, column)?;
        self.print(value, Usage::Assigned(&column.data_type), table, None, |printer, root| {
            let value = printer.root_value(root)?;
            printer.assign(value, &content)
        })
    }

    /// Translates a check or an index predicate. For a domain's check, `subject` is the column that it applies to.
    pub fn condition(
        &self,
        condition: &Expression,
        table: &Relation,
        subject: Option<&Column>,
    ) -> Translatable<Translated> {
        self.print(condition, Usage::Condition, table, subject, |printer, root| match root {
            Root::Expression(condition) => printer.condition(condition),
            Root::Query(_) => Err(unknown_form()),
        })
    }

    pub fn key(&self, value: &Expression, table: &Relation) -> Translatable<Translated> {
        self.print(value, Usage::Key, table, None, |printer, root| printer.root_value(root))
    }

    pub fn query(&self, query: &Expression, view: &Relation) -> Translatable<Translated> {
        // Some engines expand `*` when the view is created, and others do not.
        let mut query = query.clone();
        query.expand_wildcards(self.source.names(), |_| true);
        self.print(&query, Usage::Query, view, None, |printer, root| match root {
            Root::Query(query) => Ok(Printed::atom(printer.query(query)?.sql, TypeClass::Unknown)),
            Root::Expression(_) => Err(unknown_form()),
        })
    }

    /// Returns SQL for the current timestamp, with the precision of a column that holds `content`.
    pub fn now(&self, content: &Content) -> Translatable<String> {
        let digits = match content {
            Content::Value(ValueType::Timestamp { digits: digits @ 1.., .. }) => {
                let limit =
                    self.to.types.timestamp.last().and_then(|spelling| spelling.up_to).unwrap_or(u64::MAX);
                format!("({})", limit.min((*digits).into()))
            }
            _ => String::new(),
        };
        Ok(self.function("current_timestamp", 0)?.fill(&[("digits", &digits)]))
    }

    fn print(
        &self,
        expression: &Expression,
        usage: Usage<'_>,
        relation: &Relation,
        subject: Option<&Column>,
        work: impl FnOnce(&mut Printer<'_>, &Root) -> Translatable<Printed>,
    ) -> Translatable<Translated> {
        let scope = self.scope(Some(relation).filter(|relation| relation.table().is_some()));
        let print = |tree: &Tree| {
            let (ranges, used, caveats) = (Vec::new(), Vec::new(), Vec::new());
            let mut printer = Printer {
                job: self,
                tree,
                expression,
                relation,
                subject,
                ranges,
                used,
                has_outer_join: false,
                caveats,
            };
            let Printed { sql, constant, .. } = work(&mut printer, &tree.root)?;
            Ok(Translated { sql, is_simple: constant.is_some(), caveats: printer.caveats })
        };
        with_tree(expression.text(), usage, &scope, print).unwrap_or_else(|| Err(unknown_form()))
    }
}

/// Returns the sequence whose next value `default` takes, if that is all that it does.
pub(crate) fn next_value_sequence<'s>(
    default: &Expression,
    schema: &'s Schema,
    source: &dyn Portability,
) -> Option<&'s Sequence> {
    // This cheap test avoids parsing most defaults a second time.
    default.text().to_ascii_lowercase().find("next")?;
    let scope = Scope { syntax: source, schema, search_path: &[], relation: None };
    let name = |tree: &Tree| match &tree.root {
        Root::Expression(value) => sequence::sequence_name(unwrapped(value), default, &scope),
        Root::Query(_) => None,
    };
    schema.sequence(&with_tree(default.text(), Usage::Assigned(&DataType::unknown()), &scope, name)??)
}

pub(crate) fn unwrapped(mut expression: &Expr) -> &Expr {
    while let Expr::Nested(inner) = expression {
        expression = inner;
    }
    expression
}

fn unknown_form() -> Unsupported {
    Unsupported::new("it uses a form of SQL that is not translated")
}

fn not_translated(what: impl std::fmt::Display) -> Unsupported {
    Unsupported(format!("{what} is not translated"))
}

impl Printer<'_> {
    fn root_value(&mut self, root: &Root) -> Translatable<Printed> {
        match root {
            Root::Expression(value) => self.value(value),
            Root::Query(_) => Err(unknown_form()),
        }
    }

    fn needs(&self, feature: Feature, what: &str) -> Translatable<()> {
        if self.job.to.has(feature) { Ok(()) } else { Err(Unsupported::no_counterpart(what)) }
    }

    fn caveat(&mut self, caveat: &'static str) {
        if !self.caveats.contains(&caveat) {
            self.caveats.push(caveat);
        }
    }

    /// Prints an expression as a value.
    fn value(&mut self, expression: &Expr) -> Translatable<Printed> {
        let printed = self.any(expression)?;
        if printed.precedence < Precedence::Predicate || self.job.to.has(Feature::ConditionValues) {
            return Ok(printed);
        }
        let (test, literals) = (&printed.sql, &self.job.to.literals);
        let sql = format!(
            "CASE WHEN {test} THEN {} WHEN NOT ({test}) THEN {} END",
            literals.r#true, literals.r#false
        );
        Ok(Printed::atom(sql, TypeClass::Boolean))
    }

    fn values<'e>(&mut self, list: impl IntoIterator<Item = &'e Expr>) -> Translatable<Vec<Printed>> {
        list.into_iter().map(|expression| self.value(expression)).collect()
    }

    /// Prints a value or a condition, without converting one to the other.
    fn any(&mut self, expression: &Expr) -> Translatable<Printed> {
        stacker::maybe_grow(STACK_RESERVE, 8 * STACK_RESERVE, || match unwrapped(expression) {
            call if sequence::is_next_value(call) => self.next_value(call),
            Expr::Identifier(name) => self.column(&[], name),
            Expr::CompoundIdentifier(parts) if let [qualifiers @ .., name] = &parts[..] => {
                self.column(qualifiers, name)
            }
            Expr::Value(literal) => self.literal(&literal.value),
            Expr::UnaryOp { op, expr } => self.unary(op, expr),
            Expr::BinaryOp { left, op, right } => self.binary(left, &op.to_string(), right),
            Expr::Cast { expr, data_type, format: None, .. } => self.cast(expr, data_type),
            Expr::Function(function) => self.call(function),
            Expr::Case { operand, conditions, else_result, .. } => {
                self.case(operand.as_deref(), conditions, else_result.as_deref())
            }
            Expr::Subquery(query) => {
                let rows = self.query(query)?;
                Ok(Printed::atom(format!("({})", rows.sql), rows.first))
            }
            other => self.test(other),
        })
    }

    fn case(
        &mut self,
        subject: Option<&Expr>,
        branches: &[CaseWhen],
        otherwise: Option<&Expr>,
    ) -> Translatable<Printed> {
        let tests = branches.iter().map(|branch| &branch.condition);
        let (subject, tests) = match subject {
            Some(subject) => {
                let mut compared = self.comparable([subject].into_iter().chain(tests))?;
                (format!(" {}", compared.remove(0).sql), compared)
            }
            None => (String::new(), tests.map(|test| self.condition(test)).collect::<Translatable<_>>()?),
        };
        let results = self.values(branches.iter().map(|branch| &branch.result).chain(otherwise))?;
        let (results, class) = self.unify(results)?;
        let mut sql = format!("CASE{subject}");
        for (test, result) in tests.iter().zip(&results) {
            sql += &format!(" WHEN {} THEN {}", test.sql, result.sql);
        }
        // A dump spells out `ELSE NULL`, which not every engine can give a type.
        if let Some(last) = results.get(tests.len()).filter(|last| last.class != TypeClass::Null) {
            sql += &format!(" ELSE {}", last.sql);
        }
        Ok(Printed::atom(sql + " END", class))
    }
}
