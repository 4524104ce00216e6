//! A single `SELECT` and its output columns.

use ddlplan_model::{MentionForm, Name, WildcardColumn, WildcardPlace};
use sqlparser::ast::{
    AccessExpr, Distinct, Expr, GroupByExpr, Ident, NamedWindowDefinition, NamedWindowExpr, Select,
    SelectItem, Value, ValueWithSpan,
};

use super::names::is_star;
use super::query::Tail;
use super::ranges::{Field, Range};
use super::{Binder, WrittenName, list_clause, name_of, unsupported_if, without_parentheses};
use crate::analysis::tokens::range_of;
use crate::analysis::{Collation, Failure, Head, Label, LabelOrigin, Member, Outcome, Purpose, Row, Term};

/// The name that an engine prints for an unnamed column.
const UNNAMED: &str = "?column?";

/// A query whose outputs can still be given a type by its context.
#[derive(Default)]
pub(super) struct Rows {
    pub outputs: Vec<Output>,
    pub clauses: Vec<Term>,
    /// Whether a wildcard covers columns that are not known.
    pub has_more_columns: bool,
    /// The source range of the wildcard, if it is the whole select list.
    pub wildcard: Option<std::ops::Range<usize>>,
}

#[derive(Clone)]
pub(super) struct Output {
    pub term: Term,
    pub name: Option<Name>,
    /// Where the name comes from, which determines whether a rename changes it.
    pub origin: LabelOrigin,
    /// Whether the name is the one that the term would have without an alias.
    is_implied: bool,
}

/// Whether the names of a query's columns are part of its normal form.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Naming {
    Compared,
    Ignored,
}

/// What a bare name means if both an input and an output column have it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Preference {
    Input,
    Output,
}

impl Output {
    pub fn unaliased(term: Term) -> Self {
        let Some(Label { name, origin }) = term.label.as_deref().cloned() else {
            return Self { term, name: None, origin: LabelOrigin::Name, is_implied: true };
        };
        Self { term, name: Some(name), is_implied: origin != LabelOrigin::Fallback, origin }
    }

    pub fn aliased(term: Term, alias: Name) -> Self {
        let repeats = |label: &Label| label.name == alias && label.origin != LabelOrigin::Fallback;
        let is_implied = alias == UNNAMED || term.label.as_deref().is_some_and(repeats);
        Self { term, name: Some(alias), origin: LabelOrigin::Name, is_implied }
    }

    /// Creates the output for a plain column reference. A rename rewrites it so that the output keeps its name.
    fn bare(term: Term) -> Self {
        Self { origin: LabelOrigin::Name, ..Self::unaliased(term) }
    }

    pub fn with_term(&self, term: Term) -> Self {
        Self { term, name: self.name.clone(), origin: self.origin.clone(), is_implied: self.is_implied }
    }

    pub fn label(&self) -> Option<Box<Label>> {
        let name = self.name.clone().filter(|name| name != UNNAMED)?;
        let origin =
            if self.origin == LabelOrigin::Fallback { LabelOrigin::Name } else { self.origin.clone() };
        Some(Box::new(Label { name, origin }))
    }

    pub fn name_or_placeholder(&self) -> Name {
        self.name.clone().unwrap_or_else(|| UNNAMED.into())
    }
}

impl Field {
    pub fn in_wildcard(&self, qualifier: Option<Name>) -> WildcardColumn {
        let source = match self.term.label.as_ref().map(|label| &label.origin) {
            Some(LabelOrigin::Column(reference)) => Some(reference.clone()),
            _ => None,
        };
        WildcardColumn { qualifier, name: self.name.clone(), source }
    }
}

impl Rows {
    pub fn into_term(self, naming: Naming) -> Term {
        let outputs = self.outputs.into_iter().map(|output| match output.name {
            Some(name) if naming == Naming::Compared && !output.is_implied => {
                Term::new(Head::Name(name), vec![output.term])
            }
            _ => output.term,
        });
        Term::syntax("select", outputs.chain(self.clauses).collect())
    }
}

impl Binder<'_> {
    pub(super) fn select(&mut self, select: &Select, tail: Tail<'_>) -> Outcome<Rows> {
        unsupported_if(has_unsupported_clause(select))?;
        let from = self.sources(&select.from)?;
        let mut rows = self.select_list(&select.projection)?;
        let outputs = &rows.outputs;
        if self.semantics.sees_aliases() {
            let named = outputs.iter().filter_map(|output| {
                Some(Field::new(output.name.clone()?, output.term.clone(), LabelOrigin::Name))
            });
            self.level().aliases = named.collect();
        }
        let mut distinct = match &select.distinct {
            None | Some(Distinct::All) => None,
            Some(Distinct::Distinct) => Some(Term::keyword("distinct")),
            Some(Distinct::On(keys)) => {
                let keys = keys.iter().map(|key| self.key(key, outputs, Preference::Output));
                Some(Term::syntax("distinct", keys.collect::<Outcome<_>>()?))
            }
        };
        let condition = self.clause("where", select.selection.as_ref(), Purpose::Condition)?;
        let mut groups = match &select.group_by {
            GroupByExpr::Expressions(keys, modifiers) => {
                let modifiers = modifiers.iter().map(|modifier| Term::keyword(&modifier.to_string()));
                self.groups(keys, outputs)?.into_iter().chain(modifiers).collect::<Vec<_>>()
            }
            _ => return Err(Failure::Unsupported),
        };
        let mut later: Vec<_> =
            self.clause("having", select.having.as_ref(), Purpose::Condition)?.into_iter().collect();
        for NamedWindowDefinition(name, window) in &select.named_window {
            let NamedWindowExpr::WindowSpec(window) = window else { return Err(Failure::Unsupported) };
            later.push(Term::syntax(
                "define",
                vec![Term::leaf(Head::Name(name_of(name))), self.window(window)?],
            ));
        }
        let mut order =
            self.sort_keys(tail.order, |binder, key| binder.key(key, outputs, Preference::Output))?;
        if let Some(distinct) = &mut distinct {
            // The engine stores the keys of `DISTINCT ON` in the order of `ORDER BY`.
            let rank =
                |key: &Term| order.iter().position(|sort| sort.operands[0] == *key).unwrap_or(usize::MAX);
            distinct.operands.sort_by_cached_key(rank);
        }
        let values = outputs.iter().map(|output| &output.term);
        self.record_key_dependencies(&groups, values.chain(&later).chain(&distinct).chain(&order));
        let keys = distinct.iter_mut().chain(&mut order).flat_map(|container| &mut container.operands);
        keys.chain(&mut groups).for_each(|key| share_subquery(key, outputs));
        later.extend(distinct.into_iter().chain(list_clause("order", order)));

        let earlier = [list_clause("from", from), condition, list_clause("group", groups)];
        rows.clauses.extend(earlier.into_iter().flatten().chain(later).chain(self.locks(tail.locks)?));
        Ok(rows)
    }

    pub(super) fn select_list(&mut self, items: &[SelectItem]) -> Outcome<Rows> {
        let mut rows = Rows::default();
        for item in items {
            let expansion = match item {
                SelectItem::Wildcard(options) => self.expand_all(range_of(options.wildcard_token.0.span)),
                SelectItem::UnnamedExpr(value) | SelectItem::ExprWithAlias { expr: value, .. } => {
                    match self.expand(value, WildcardPlace::SelectList)? {
                        Some(expansion) => expansion,
                        None => {
                            rows.outputs.push(self.output(item, value)?);
                            continue;
                        }
                    }
                }
                _ => return Err(Failure::Unsupported),
            };
            rows.wildcard = expansion.wildcard.filter(|_| items.len() == 1);
            rows.outputs.extend(expansion.outputs);
            rows.clauses.extend(
                expansion
                    .clauses
                    .into_iter()
                    .map(|rest| Term::syntax(&format!("rest at {}", rows.outputs.len()), vec![rest])),
            );
            rows.has_more_columns |= expansion.has_more_columns;
        }
        Ok(rows)
    }

    fn output(&mut self, item: &SelectItem, value: &Expr) -> Outcome<Output> {
        Ok(match (item, value) {
            (SelectItem::ExprWithAlias { alias, .. }, _) => {
                Output::aliased(self.expression(value)?, name_of(alias))
            }
            (_, Expr::Identifier(name)) => self.bare_column(std::slice::from_ref(name))?,
            (_, Expr::CompoundIdentifier(parts)) => self.bare_column(parts)?,
            _ => Output::unaliased(self.expression(value)?),
        })
    }

    /// Binds a plain column reference. The output is spelled as in the query, whose case may differ from the column's.
    fn bare_column(&mut self, path: &[Ident]) -> Outcome<Output> {
        let output = Output::bare(self.path(path, MentionForm::NameAndAlias)?);
        let differs_in_case = |written: &Name| {
            output.name.as_ref().is_some_and(|output_name| {
                output_name != written && self.naming.others.same(output_name, written)
            })
        };
        Ok(match path.last().map(name_of).filter(differs_in_case) {
            Some(written) => Output::aliased(output.term, written),
            None => output,
        })
    }

    fn expand_all(&mut self, written: Option<std::ops::Range<usize>>) -> Rows {
        let level = self.level();
        let ranges: Vec<_> = level.ranges().cloned().collect();
        let fields: Vec<_> = level
            .items
            .iter()
            .flat_map(|item| &item.fields)
            .filter(|field| !field.is_invisible)
            .cloned()
            .collect();
        let qualifiers: Vec<_> = fields
            .iter()
            .map(|field| {
                ranges
                    .iter()
                    .find(|range| ranges.len() > 1 && Some(range.row) == field.row && !range.name.is_empty())
            })
            .collect();
        qualifiers.iter().flatten().for_each(|range| self.keep_name(range.relation_use));
        let qualifiers = qualifiers.iter().map(|range| range.map(|range| range.name.clone()));
        self.expansion(fields, qualifiers, &ranges, written, WildcardPlace::SelectList)
    }

    /// Expands `value` if it is a qualified wildcard. The result's `clauses` are the rows that have unknown columns.
    pub(super) fn expand(&mut self, value: &Expr, place: WildcardPlace) -> Outcome<Option<Rows>> {
        match value {
            Expr::CompoundIdentifier(parts) if parts.last().is_some_and(is_star) => {
                let parts: Vec<_> = parts.iter().collect();
                let whole = WrittenName::from_parts(&parts).and_then(|whole| whole.range);
                let qualifier =
                    WrittenName::from_parts(&parts[..parts.len() - 1]).ok_or(Failure::Unsupported)?;
                let Some(range) = self.find_range(&qualifier).cloned().or_else(|| self.own_range(&qualifier))
                else {
                    let row = self.expression(value)?;
                    return Ok(Some(self.expand_value(row)));
                };
                self.keep_name(range.relation_use);
                if whole.is_none() {
                    self.mention_qualifier(&qualifier);
                }
                let qualifiers = std::iter::repeat(Some(qualifier.name));
                Ok(Some(self.expansion(
                    range.fields.iter().filter(|field| !field.is_invisible).cloned().collect(),
                    qualifiers,
                    &[range],
                    whole,
                    place,
                )))
            }
            Expr::CompoundFieldAccess { root, access_chain } => match access_chain.split_last() {
                Some((AccessExpr::Dot(Expr::Identifier(star)), steps)) if is_star(star) => {
                    let row = self.access(root, steps)?;
                    Ok(Some(self.expand_value(row)))
                }
                _ => Ok(None),
            },
            _ => Ok(None),
        }
    }

    fn expand_value(&mut self, row: Term) -> Rows {
        match self.fields_of(&row) {
            Some(fields) => self.expansion(fields, std::iter::repeat(None), &[], None, WildcardPlace::Row),
            None => Rows {
                outputs: vec![Output::unaliased(Term::syntax("fields", vec![row]))],
                has_more_columns: true,
                ..Rows::default()
            },
        }
    }

    fn expansion(
        &mut self,
        fields: Vec<Field>,
        qualifiers: impl Iterator<Item = Option<Name>>,
        ranges: &[Range],
        written: Option<std::ops::Range<usize>>,
        place: WildcardPlace,
    ) -> Rows {
        let open = ranges.iter().filter(|range| range.has_more_columns);
        let clauses: Vec<_> =
            open.map(|range| Term::column(range.row, Member::WholeRow, Collation::Default)).collect();
        if clauses.is_empty() {
            let columns =
                fields.iter().zip(qualifiers).map(|(field, qualifier)| field.in_wildcard(qualifier));
            self.mention(written.clone(), MentionForm::Wildcard(columns.collect(), place));
        }
        let outputs = fields.into_iter().map(|field| Output::bare(field.term)).collect();
        Rows { outputs, has_more_columns: !clauses.is_empty(), clauses, wildcard: written }
    }

    /// Binds a key of `ORDER BY`, `GROUP BY` or `DISTINCT ON`.
    pub(super) fn key(&mut self, key: &Expr, outputs: &[Output], preference: Preference) -> Outcome<Term> {
        self.output_key(key, outputs, preference)?.map_or_else(|| self.typed_expression(key), Ok)
    }

    /// Returns the output column that a key refers to by position or name.
    pub(super) fn output_key(
        &mut self,
        key: &Expr,
        outputs: &[Output],
        preference: Preference,
    ) -> Outcome<Option<Term>> {
        let output = match without_parentheses(key) {
            Expr::Value(ValueWithSpan { value: Value::Number(digits, _), .. }) => {
                let position = digits.parse::<usize>().ok().and_then(|position| position.checked_sub(1));
                Some(position.and_then(|position| outputs.get(position)).ok_or(Failure::Unsupported)?)
            }
            Expr::Identifier(identifier) => {
                let (name, case) = (name_of(identifier), self.naming.others);
                let is_input = preference == Preference::Input
                    && self.level().items.iter().any(|item| item.field(&name, case).is_some());
                let output = outputs.iter().find(|output| {
                    !is_input && output.name.as_ref().is_some_and(|output_name| case.same(output_name, &name))
                });
                if let Some(LabelOrigin::Column(reference)) = output.map(|output| &output.origin) {
                    self.mention(range_of(identifier.span), MentionForm::Name(reference.clone()));
                }
                output
            }
            _ => None,
        };
        Ok(output.map(|output| self.with_default_type(output.term.clone())))
    }
}

/// Replaces a key that repeats an output with a subquery by a reference to that output. Otherwise the copies would
/// multiply with each level of nesting.
fn share_subquery(key: &mut Term, outputs: &[Output]) {
    if key.descendants().any(|term| matches!(term.head, Head::Subquery(..)))
        && let Some(position) = outputs.iter().position(|output| output.term == *key)
    {
        *key = Term::column(Row::Result, Member::Position(position), Collation::Default);
    }
}

fn has_unsupported_clause(select: &Select) -> bool {
    select.top.is_some()
        || select.into.is_some()
        || select.exclude.is_some()
        || select.prewhere.is_some()
        || select.qualify.is_some()
        || select.select_modifiers.is_some()
        || select.value_table_mode.is_some()
        || !select.lateral_views.is_empty()
        || !select.connect_by.is_empty()
        || !(select.cluster_by.is_empty() && select.distribute_by.is_empty() && select.sort_by.is_empty())
}
