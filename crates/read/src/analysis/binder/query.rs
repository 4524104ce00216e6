//! Queries as a whole: `WITH`, set operations, `VALUES`, ordering and limits.

use ddlplan_model::{DataType, Name};
use sqlparser::ast::{
    CteAsMaterialized, Expr, LimitClause, LockClause, OrderByExpr, OrderByKind, Query, SetExpr,
    SetQuantifier, Values, With,
};

use super::select::{Naming, Output, Preference, Rows};
use super::{Binder, WrittenName, list_clause, name_of, unsupported_if};
use crate::analysis::{Collation, Failure, Head, Member, Outcome, Purpose, Row, Term};

pub(super) struct CommonTable {
    pub name: Name,
    pub aliases: Vec<Name>,
    /// The output columns, as members of [`Row::Result`]. It is `None` until enough of the query has been bound.
    pub outputs: Option<Vec<Output>>,
    pub has_more_columns: bool,
}

/// The clauses after a query's body. They can refer to the body's `FROM` items if it is a plain `SELECT`.
#[derive(Clone, Copy, Default)]
pub(super) struct Tail<'q> {
    pub order: &'q [OrderByExpr],
    pub locks: &'q [LockClause],
    /// The entry of [`Binder::common_tables`] that the query defines and may refer to.
    recursive: Option<usize>,
}

impl Binder<'_> {
    /// Binds a query, and gives the untyped literals in its output their default types.
    pub(super) fn typed_query(&mut self, query: &Query) -> Outcome<Rows> {
        let rows = self.query(query, Tail::default())?;
        Ok(self.with_default_types(rows))
    }

    pub(super) fn with_default_types(&self, mut rows: Rows) -> Rows {
        rows.outputs.iter_mut().for_each(|output| output.term.update(|term| self.with_default_type(term)));
        rows
    }

    pub(super) fn query<'q>(&mut self, query: &'q Query, mut tail: Tail<'q>) -> Outcome<Rows> {
        unsupported_if(
            query.for_clause.is_some() || query.settings.is_some() || !query.pipe_operators.is_empty(),
        )?;
        match query.order_by.as_ref().map(|order| &order.kind) {
            Some(OrderByKind::Expressions(keys)) if tail.order.is_empty() => tail.order = keys,
            Some(_) => return Err(Failure::Unsupported),
            None => {}
        }
        if !query.locks.is_empty() {
            unsupported_if(!tail.locks.is_empty())?;
            tail.locks = &query.locks;
        }
        let outer_tables = self.common_tables.len();
        let with = query.with.as_ref().map(|with| self.with(with)).transpose()?;
        let mut rows = self.body(&query.body, tail)?;
        rows.clauses.extend(self.limits(query)?);
        rows.clauses.extend(with);
        self.common_tables.truncate(outer_tables);
        Ok(rows)
    }

    fn body<'q>(&mut self, body: &'q SetExpr, tail: Tail<'q>) -> Outcome<Rows> {
        self.stack.ensure(|| match body {
            SetExpr::Select(select) => self.nested(|binder| binder.select(select, tail)),
            SetExpr::Query(query) => self.query(query, tail),
            SetExpr::Values(values) => {
                let rows = self.values(values)?;
                self.ordered(rows, tail)
            }
            SetExpr::SetOperation { left, op, set_quantifier, right } => {
                let keyword = match set_quantifier {
                    SetQuantifier::None | SetQuantifier::Distinct => op.to_string(),
                    other => format!("{op} {other}"),
                };
                let rows = self.set_operation(&keyword, left, right, tail.recursive)?;
                self.ordered(rows, tail)
            }
            SetExpr::Insert(statement) | SetExpr::Update(statement) | SetExpr::Delete(statement) => {
                self.statement(statement)
            }
            SetExpr::Merge(_) | SetExpr::Table(_) => Err(Failure::Unsupported),
        })
    }

    /// Applies `ORDER BY` to rows that have no `FROM` clause, such as `VALUES` or a set operation.
    fn ordered(&mut self, mut rows: Rows, tail: Tail<'_>) -> Outcome<Rows> {
        unsupported_if(!tail.locks.is_empty())?;
        let keys = self.sort_keys(tail.order, |binder, key| {
            binder.output_key(key, &rows.outputs, Preference::Output)?.ok_or(Failure::Unsupported)
        })?;
        rows.clauses.extend(list_clause("order", keys));
        Ok(rows)
    }

    fn set_operation(
        &mut self,
        keyword: &str,
        left: &SetExpr,
        right: &SetExpr,
        defines: Option<usize>,
    ) -> Outcome<Rows> {
        let mut left = self.body(left, Tail::default())?;
        if let Some(position) = defines {
            left = self.with_default_types(left);
            self.define(position, &left);
        }
        let mut right = self.body(right, Tail::default())?;
        let has_more_columns = left.has_more_columns || right.has_more_columns;
        let mut outputs = self.result_columns(&left);
        if has_more_columns || left.outputs.len() != right.outputs.len() {
            outputs.iter_mut().for_each(|output| output.term.data_type = DataType::unknown());
        } else {
            let pairs = left.outputs.iter_mut().zip(&mut right.outputs);
            for (position, (output, (left, right))) in outputs.iter_mut().zip(pairs).enumerate() {
                output.term = self.merged_column(position, &mut [&mut left.term, &mut right.term]);
            }
        }
        let operands = vec![left.into_term(Naming::Ignored), right.into_term(Naming::Ignored)];
        Ok(Rows { outputs, clauses: vec![Term::syntax(keyword, operands)], has_more_columns, wildcard: None })
    }

    fn values(&mut self, values: &Values) -> Outcome<Rows> {
        let rows = values.rows.iter().map(|row| self.row_members(&row.content));
        let mut rows: Vec<Vec<Term>> = rows.collect::<Outcome<_>>()?;
        let outputs = (0..rows.first().map_or(0, Vec::len)).map(|position| {
            let mut column: Vec<_> = rows.iter_mut().filter_map(|row| row.get_mut(position)).collect();
            Output::aliased(
                self.merged_column(position, &mut column),
                Name::new(format!("column{}", position + 1)),
            )
        });
        let outputs = outputs.collect();
        let rows = rows.into_iter().map(|row| Term::syntax("row", row)).collect();
        Ok(Rows { outputs, clauses: vec![Term::syntax("values", rows)], ..Rows::default() })
    }

    fn merged_column(&self, position: usize, terms: &mut [&mut Term]) -> Term {
        let data_type = self.semantics.unify(terms, self.scope);
        let collations = terms.iter().map(|term| self.collation(term));
        let collation =
            collations.reduce(|a, b| if a == b { a } else { Collation::Uncertain }).unwrap_or_default();
        Term::column(Row::Result, Member::Position(position), collation).typed(data_type)
    }

    /// Returns the outputs of `rows` as an enclosing query sees them.
    pub(super) fn result_columns(&self, rows: &Rows) -> Vec<Output> {
        let outputs = rows.outputs.iter().enumerate().map(|(position, output)| {
            let column = Term::column(Row::Result, Member::Position(position), self.collation(&output.term));
            output.with_term(column.typed(output.term.data_type.clone()))
        });
        outputs.collect()
    }

    fn with(&mut self, with: &With) -> Outcome<Term> {
        let first = self.common_tables.len();
        let declared = with.cte_tables.iter().map(|table| CommonTable {
            name: name_of(&table.alias.name),
            aliases: table.alias.columns.iter().map(|column| name_of(&column.name)).collect(),
            outputs: None,
            has_more_columns: false,
        });
        let mut declared = declared.collect::<Vec<_>>().into_iter();
        if with.recursive {
            self.common_tables.extend(&mut declared);
        }
        let mut tables = Vec::new();
        for (position, table) in (first..).zip(&with.cte_tables) {
            let tail = Tail { recursive: with.recursive.then_some(position), ..Tail::default() };
            let rows = self.query(&table.query, tail)?;
            let rows = self.with_default_types(rows);
            self.common_tables.extend(declared.next());
            self.define(position, &rows);
            let keyword = match table.materialized {
                None => "as",
                Some(CteAsMaterialized::Materialized) => "materialized",
                Some(CteAsMaterialized::NotMaterialized) => "not materialized",
            };
            let CommonTable { name, aliases, .. } = &self.common_tables[position];
            let names = std::iter::once(name).chain(aliases).map(|name| Term::leaf(Head::Name(name.clone())));
            tables.push(Term::syntax(keyword, names.chain([rows.into_term(Naming::Compared)]).collect()));
        }
        Ok(Term::syntax(if with.recursive { "with recursive" } else { "with" }, tables))
    }

    fn define(&mut self, position: usize, rows: &Rows) {
        let mut outputs = self.result_columns(rows);
        let table = &mut self.common_tables[position];
        for (output, alias) in outputs.iter_mut().zip(&table.aliases) {
            *output = Output::aliased(output.term.clone(), alias.clone());
        }
        (table.outputs, table.has_more_columns) = (Some(outputs), rows.has_more_columns);
    }

    fn limits(&mut self, query: &Query) -> Outcome<Vec<Term>> {
        let (mut limit, offset): (Option<&Expr>, _) = match &query.limit_clause {
            None => (None, None),
            Some(LimitClause::LimitOffset { limit, offset, limit_by }) if limit_by.is_empty() => {
                (limit.as_ref(), offset.as_ref().map(|offset| &offset.value))
            }
            Some(LimitClause::OffsetCommaLimit { offset, limit }) => (Some(limit), Some(offset)),
            Some(_) => return Err(Failure::Unsupported),
        };
        let one = Expr::value(sqlparser::ast::Value::Number("1".to_owned(), false));
        let mut keyword = "limit";
        if let Some(fetch) = &query.fetch {
            unsupported_if(fetch.percent || limit.is_some())?;
            limit = Some(fetch.quantity.as_ref().unwrap_or(&one));
            keyword = if fetch.with_ties { "limit with ties" } else { keyword };
        }
        let limit = self.clause(keyword, limit, Purpose::RowCount)?;
        let limit = limit.filter(|limit| limit.operands[0].head != Head::Null);
        Ok(self.clause("offset", offset, Purpose::RowCount)?.into_iter().chain(limit).collect())
    }

    /// Returns one term for each range that is locked.
    pub(super) fn locks(&mut self, locks: &[LockClause]) -> Outcome<Vec<Term>> {
        let mut terms = Vec::new();
        for lock in locks {
            let only = lock.of.as_ref().map(WrittenName::of).transpose()?.map(|written| written.name);
            let locked =
                self.level().ranges().filter(|range| only.as_ref().is_none_or(|only| range.name == *only));
            let locked: Vec<_> = locked.map(|range| (range.row, range.relation_use)).collect();
            for (row, relation_use) in locked {
                self.keep_name(relation_use.filter(|_| only.is_some()));
                let keyword = format!("for {} {:?}", lock.lock_type, lock.nonblock);
                terms.push(Term::syntax(
                    &keyword,
                    vec![Term::column(row, Member::WholeRow, Collation::Default)],
                ));
            }
        }
        Ok(terms)
    }
}
