//! `GROUP BY`, and the primary keys that it relies on.

use ddlplan_model::{KeyValue, QualifiedName, Reference};
use sqlparser::ast::Expr;

use super::select::{Output, Preference};
use super::{Binder, drop_repeats};
use crate::analysis::{Head, Member, Outcome, Row, Term};

impl Binder<'_> {
    pub(super) fn groups(&mut self, keys: &[Expr], outputs: &[Output]) -> Outcome<Vec<Term>> {
        let mut groups = Vec::new();
        for key in keys {
            let (keyword, sets) = match key {
                Expr::GroupingSets(sets) => ("grouping sets", sets),
                Expr::Cube(sets) => ("cube", sets),
                Expr::Rollup(sets) => ("rollup", sets),
                Expr::Tuple(members) if members.is_empty() => {
                    groups.push(Term::keyword("set"));
                    continue;
                }
                Expr::Tuple(members) => {
                    groups.extend(self.groups(members, outputs)?);
                    continue;
                }
                _ => {
                    groups.push(self.key(key, outputs, Preference::Input)?);
                    continue;
                }
            };
            let sets = sets.iter().map(|set| Ok(Term::syntax("set", self.groups(set, outputs)?)));
            groups.push(Term::syntax(keyword, sets.collect::<Outcome<_>>()?));
        }
        if !keys.iter().any(|key| matches!(key, Expr::GroupingSets(_) | Expr::Cube(_) | Expr::Rollup(_))) {
            drop_repeats(&mut groups);
        }
        Ok(groups)
    }

    /// Records a dependency on the primary key of each table that has an ungrouped, unaggregated column in `terms`.
    pub(super) fn record_key_dependencies<'t>(
        &mut self,
        groups: &[Term],
        terms: impl Iterator<Item = &'t Term>,
    ) {
        if groups.is_empty() {
            return;
        }
        let ranges = self.levels.last().into_iter().flat_map(|level| level.ranges());
        let mut keyed: Vec<(Row, QualifiedName)> = ranges
            .filter_map(|range| Some((range.row, range.relation.clone()?)))
            .filter(|(row, table)| self.groups_by_key(groups, *row, table))
            .collect();
        let mut pending: Vec<&Term> = terms.collect();
        while let Some(term) = pending.pop().filter(|_| !keyed.is_empty()) {
            match &term.head {
                _ if groups.contains(term) => {}
                Head::Aggregation => {}
                Head::Call(call) if call.callee.aggregates => {}
                // With a window, an aggregate takes its arguments from the groups.
                Head::Over => {
                    let call = &term.operands[0];
                    let (call, clauses) = match call.head {
                        Head::Aggregation => (&call.operands[0], &call.operands[1..]),
                        _ => (call, &[][..]),
                    };
                    pending.extend(call.operands.iter().chain(clauses).chain(&term.operands[1..]));
                }
                Head::Column(column) => {
                    let relied_on = keyed.extract_if(.., |(row, _)| *row == column.row);
                    self.analysis.implied.extend(relied_on.map(|(_, table)| Reference::PrimaryKey(table)));
                }
                _ => pending.extend(&term.operands),
            }
        }
    }

    /// Returns whether `groups` covers the table's primary key. If it has none, any grouped column counts, because a
    /// later statement may add the key.
    fn groups_by_key(&self, groups: &[Term], row: Row, table: &QualifiedName) -> bool {
        let Some(relation) = self.scope.schema.relation(table).filter(|relation| relation.table().is_some())
        else {
            return false;
        };
        let grouped = || groups.iter().filter_map(Term::as_column).filter(|column| column.row == row);
        let Some(key) = relation.primary_key() else { return grouped().next().is_some() };
        key.definition.keys.iter().all(|key| {
            let KeyValue::Column(name) = &key.value else { return false };
            let member = Member::Stored(Reference::Column(table.clone(), name.clone()));
            grouped().any(|column| column.member == member)
        })
    }
}
