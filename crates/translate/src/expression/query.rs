//! Translates `SELECT`, set operations, `ORDER BY` and limits.

use ddlplan_read::analysis::offset_of;
use sqlparser::ast::{
    Distinct, Expr, Fetch, GroupByExpr, LimitClause, OrderBy, OrderByKind, OrderBySort, Query, Select,
    SelectFlavor, SelectItem, SetExpr, SetOperator, SetQuantifier, Value, With,
};

use super::column::{UsedColumn, check_comparable_size};
use super::condition::check_orderable;
use super::printed::{Constant, Printed, TypeClass, list};
use super::{Printer, not_translated, unknown_form, unwrapped};
use crate::findings::{Translatable, Unsupported};
use crate::portable::Feature;

pub(super) struct Rows {
    pub sql: String,
    /// The type class of the first column.
    pub first: TypeClass,
}

impl Printer<'_> {
    pub(super) fn query(&mut self, query: &Query) -> Translatable<Rows> {
        let Query { with, body, order_by, for_clause: None, settings: None, format_clause: None, .. } = query
        else {
            return Err(unknown_form());
        };
        if !query.locks.is_empty() || !query.pipe_operators.is_empty() {
            return Err(unknown_form());
        }
        let outside = self.used.len();
        let mut clauses = Vec::from_iter(with.as_ref().map(|with| self.common_tables(with)).transpose()?);
        let Rows { sql, first } = self.body(body)?;
        clauses.push(sql);
        let limit = self.limit(query)?;
        match order_by {
            Some(_) if limit.is_none() && !self.job.to.has(Feature::OrderedViews) => {
                self.caveat("loses its ORDER BY, which a view cannot have there");
            }
            Some(order) => clauses.push(self.order(order)?),
            None => {}
        }
        clauses.extend(limit);
        self.used.truncate(outside);
        Ok(Rows { sql: clauses.join("\n"), first })
    }

    /// Prints the subquery on the right of an `IN`.
    pub(super) fn members(&mut self, query: &Query) -> Translatable<String> {
        let rows = self.query(query)?.sql;
        let is_union_or_plain =
            operator_of(&query.body).is_none_or(|operator| *operator == SetOperator::Union);
        if is_union_or_plain || self.job.to.has(Feature::InOverSetOperations) {
            return Ok(rows);
        }
        Ok(format!("SELECT * FROM ({rows}) AS members"))
    }

    fn common_tables(&mut self, with: &With) -> Translatable<String> {
        self.needs(Feature::CommonTables, "WITH")?;
        if with.recursive {
            return Err(not_translated("WITH RECURSIVE"));
        }
        let mut tables = Vec::new();
        for table in &with.cte_tables {
            let rows = self.query(&table.query)?.sql;
            tables.push(format!("{} AS ({rows})", self.alias(&table.alias)?));
        }
        Ok(format!("WITH {}", tables.join(", ")))
    }

    fn body(&mut self, body: &SetExpr) -> Translatable<Rows> {
        match body {
            SetExpr::Select(select) => self.select(select),
            SetExpr::Query(inner) if is_bare(inner) => self.body(&inner.body),
            SetExpr::SetOperation { left, op, set_quantifier, right } => {
                let queries = &self.job.to.queries;
                let operator = match (op, set_quantifier) {
                    (SetOperator::Union, SetQuantifier::All) => "UNION ALL".to_owned(),
                    (SetOperator::Union, SetQuantifier::None | SetQuantifier::Distinct) => "UNION".to_owned(),
                    (SetOperator::Intersect, SetQuantifier::None) => queries.intersect.fill(&[]),
                    (SetOperator::Except | SetOperator::Minus, SetQuantifier::None) => {
                        queries.except.fill(&[])
                    }
                    _ => String::new(),
                };
                if operator.is_empty() {
                    return Err(Unsupported::no_counterpart(format!("{op} {set_quantifier}").trim_end()));
                }
                // Engines differ in the precedence of set operators, and not all accept parentheses here.
                if operator_of(right).is_some() || operator_of(left).is_some_and(|inner| inner != op) {
                    return Err(not_translated("a mix of UNION, INTERSECT and EXCEPT"));
                }
                let (left, right) = (self.body(left)?, self.body(right)?);
                Ok(Rows { sql: format!("{}\n{operator}\n{}", left.sql, right.sql), first: left.first })
            }
            _ => Err(unknown_form()),
        }
    }

    fn select(&mut self, select: &Select) -> Translatable<Rows> {
        let GroupByExpr::Expressions(groups, modifiers) = &select.group_by else {
            return Err(unknown_form());
        };
        if !is_standard(select) || !modifiers.is_empty() {
            return Err(unknown_form());
        }
        // `FROM` is printed first, since it declares the names that the other clauses use.
        let from = self.from(&select.from)?;
        let outputs = select.projection.iter().map(|item| self.tracked(|printer| printer.output(item)));
        let (outputs, uses): (Vec<_>, Vec<_>) = outputs.collect::<Translatable<_>>()?;
        let distinct = if select.distinct == Some(Distinct::Distinct) { "DISTINCT " } else { "" };
        if !distinct.is_empty() {
            outputs.iter().zip(&uses).try_for_each(|(output, used)| check_comparable_size(output, used))?;
        }
        let mut clauses = vec![format!("SELECT {distinct}{}", list(&outputs))];
        clauses.extend(from);
        if let Some(filter) = &select.selection {
            clauses.push(format!("WHERE {}", self.condition(filter)?.sql));
        }
        if !groups.is_empty() {
            let groups: Vec<_> = groups.iter().map(|group| self.grouped(group, &select.projection)).collect();
            let (groups, grouped) = self.tracked(|printer| {
                groups.iter().map(|group| printer.compared_value(group)).collect::<Translatable<Vec<_>>>()
            })?;
            if let Some(UsedColumn { column, .. }) =
                uses.iter().flatten().find(|used| !grouped.contains(used))
            {
                self.needs(Feature::LooseGrouping, &format!("selecting {column} without grouping by it"))?;
            }
            clauses.push(format!("GROUP BY {}", list(&groups)));
        }
        if let Some(filter) = &select.having {
            clauses.push(format!("HAVING {}", self.condition(filter)?.sql));
        }
        Ok(Rows {
            sql: clauses.join("\n"),
            first: outputs.first().map_or(TypeClass::Unknown, |first| first.class),
        })
    }

    fn output(&mut self, item: &SelectItem) -> Translatable<Printed> {
        match item {
            SelectItem::UnnamedExpr(Expr::CompoundIdentifier(parts))
                if let [.., range, star] = &parts[..]
                    && star.value == "*"
                    && star.quote_style.is_none() =>
            {
                Ok(Printed::atom(format!("{}.*", self.job.names.local_sql(&range.value)), TypeClass::Unknown))
            }
            SelectItem::UnnamedExpr(value) => self.value(value),
            // An alias with no source position was generated by the dialect from the value's text.
            SelectItem::ExprWithAlias { expr, alias } if offset_of(alias).is_none() => self.value(expr),
            SelectItem::ExprWithAlias { expr, alias } => {
                let value = self.value(expr)?;
                Ok(Printed::atom(
                    format!("{} AS {}", value.sql, self.job.names.local_sql(&alias.value)),
                    value.class,
                ))
            }
            SelectItem::Wildcard(_) => Ok(Printed::atom("*".to_owned(), TypeClass::Unknown)),
            _ => Err(unknown_form()),
        }
    }

    /// Resolves a position or alias in `GROUP BY` to the output's expression, since only some engines accept those.
    fn grouped<'e>(&self, group: &'e Expr, outputs: &'e [SelectItem]) -> &'e Expr {
        let case = self.job.schema.naming().others;
        let output = match unwrapped(group) {
            Expr::Value(literal) if let Value::Number(digits, _) = &literal.value => {
                digits.parse::<usize>().ok().and_then(|position| outputs.get(position.checked_sub(1)?))
            }
            Expr::Identifier(name) if self.mentioned(name).is_none() => outputs.iter().find(
                |output| matches!(output, SelectItem::ExprWithAlias { alias, .. } if case.same(&alias.value, &name.value)),
            ),
            _ => None,
        };
        match output {
            Some(SelectItem::UnnamedExpr(expr) | SelectItem::ExprWithAlias { expr, .. }) => expr,
            _ => group,
        }
    }

    fn order(&mut self, order: &OrderBy) -> Translatable<String> {
        let OrderByKind::Expressions(keys) = &order.kind else { return Err(unknown_form()) };
        let mut printed =
            keys.iter().map(|key| self.compared_value(&key.expr)).collect::<Translatable<Vec<_>>>()?;
        check_orderable(&printed)?;
        for (key, value) in keys.iter().zip(&mut printed) {
            match (&key.options.sort, key.options.nulls_first) {
                (None | Some(OrderBySort::Asc), None) => {}
                (Some(OrderBySort::Desc), None) => value.sql += " DESC",
                _ => return Err(not_translated("an order that says where nulls go")),
            }
        }
        Ok(format!("ORDER BY {}", list(&printed)))
    }

    fn limit(&mut self, query: &Query) -> Translatable<Option<String>> {
        let count = match (&query.limit_clause, &query.fetch) {
            (None, None) => return Ok(None),
            (Some(LimitClause::LimitOffset { limit: Some(count), offset: None, .. }), None)
            | (None, Some(Fetch { with_ties: false, percent: false, quantity: Some(count) })) => {
                self.value(count)?
            }
            _ => return Err(not_translated("this form of limit")),
        };
        let template =
            self.job.to.queries.limit.given().filter(|_| matches!(count.constant, Some(Constant::Number(_))));
        Ok(Some(
            template.ok_or_else(|| Unsupported::no_counterpart("its limit"))?.fill(&[("count", &count.sql)]),
        ))
    }
}

fn is_bare(query: &Query) -> bool {
    matches!(query, Query { with: None, order_by: None, limit_clause: None, fetch: None, .. })
        && query.locks.is_empty()
}

fn operator_of(body: &SetExpr) -> Option<&SetOperator> {
    match body {
        SetExpr::SetOperation { op, .. } => Some(op),
        SetExpr::Query(inner) => operator_of(&inner.body),
        _ => None,
    }
}

fn is_standard(select: &Select) -> bool {
    matches!(
        select,
        Select {
            distinct: None | Some(Distinct::All | Distinct::Distinct),
            select_modifiers: None,
            top: None,
            exclude: None,
            into: None,
            prewhere: None,
            qualify: None,
            value_table_mode: None,
            flavor: SelectFlavor::Standard,
            ..
        }
    ) && select.lateral_views.is_empty()
        && select.connect_by.is_empty()
        && select.cluster_by.is_empty()
        && select.distribute_by.is_empty()
        && select.sort_by.is_empty()
        && select.named_window.is_empty()
}
