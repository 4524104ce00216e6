//! The statements of rules and routines.

use ddlplan_model::{Analysis, MentionForm, Name, Reference, ResultRow, Usage, WildcardPlace};
use sqlparser::ast::{
    Assignment, AssignmentTarget, ConflictTarget, Delete, Expr, FromTable, Ident, Insert, ObjectName,
    OnConflict, OnConflictAction, OnInsert, Query, SelectItem, SetExpr, Statement, TableAlias, TableObject,
    Update, UpdateTableFromKind,
};

use super::names::no_such;
use super::query::Tail;
use super::ranges::{FromItem, Range};
use super::select::{Naming, Rows};
use super::{Binder, WrittenName, list_clause, name_of, unsupported_if, without_parentheses};
use crate::analysis::normal::Printer;
use crate::analysis::parse::Action;
use crate::analysis::tokens::range_of;
use crate::analysis::{Failure, Head, Member, Outcome, Purpose, Term};

impl Binder<'_> {
    pub(super) fn actions(&mut self, actions: &[Action]) -> Outcome<Term> {
        let mut terms = Vec::new();
        for action in actions {
            let term = match action {
                Action::Return(value) => Term::syntax("return", vec![self.typed_expression(value)?]),
                Action::Statement(statement) => {
                    let rows = self.statement(statement)?;
                    if terms.len() + 1 == actions.len() && self.is_result_row(&rows) {
                        self.record_result_row(&rows, &terms);
                    }
                    rows.into_term(Naming::Ignored)
                }
            };
            terms.push(term);
        }
        Ok(Term::syntax("do", terms))
    }

    /// Returns whether `rows` are whole rows of the table whose row type the routine returns.
    fn is_result_row(&self, rows: &Rows) -> bool {
        let Usage::RoutineBody(_, Some(result)) = self.usage else { return false };
        let Some(table) = result.named().filter(|_| !result.array).and_then(|name| self.relation(name))
        else {
            return false;
        };
        let row = rows.outputs.first().and_then(|output| output.term.as_column()).map(|column| column.row);
        let members = rows.outputs.iter().map(|output| {
            output
                .term
                .as_column()
                .filter(|column| Some(column.row) == row)
                .map(|column| column.member.clone())
        });
        let stored = |name: &Name| Some(Member::Stored(Reference::Column(table.name.clone(), name.clone())));
        table.table().is_some() && members.eq(table.column_names().map(stored))
    }

    /// Records the routine's result row, and keeps its `*` unexpanded: the row type follows the table's column order.
    fn record_result_row(&mut self, rows: &Rows, earlier: &[Term]) {
        self.analysis.mentions.retain(|mention| Some(&mention.range) != rows.wildcard.as_ref());
        let mut before = Analysis::default();
        let mut printer =
            Printer { analysis: &mut before, range_names: &self.range_names, stack: self.stack };
        earlier.iter().for_each(|term| printer.print(term));
        let start = before.references.len();
        let row =
            ResultRow { references: start..start + rows.outputs.len(), is_wildcard: rows.wildcard.is_some() };
        self.analysis.result_row = Some(Box::new(row));
    }

    pub(super) fn statement(&mut self, statement: &Statement) -> Outcome<Rows> {
        match statement {
            Statement::Query(query) => self.typed_query(query),
            Statement::Insert(insert) => self.nested(|binder| binder.insert(insert)),
            Statement::Update(update) => self.nested(|binder| binder.update(update)),
            Statement::Delete(delete) => self.nested(|binder| binder.delete(delete)),
            Statement::NOTIFY { channel, payload } => {
                let names = [channel.value.as_str()].into_iter().chain(payload.as_deref());
                let operands = names.map(|name| Term::leaf(Head::Name(name.into()))).collect();
                Ok(Rows { clauses: vec![Term::syntax("notify", operands)], ..Rows::default() })
            }
            _ => Err(Failure::Unsupported),
        }
    }

    fn insert(&mut self, insert: &Insert) -> Outcome<Rows> {
        unsupported_if(
            insert.or.is_some() || insert.ignore || insert.replace_into || !insert.assignments.is_empty(),
        )?;
        let TableObject::TableName(name) = &insert.table else { return Err(Failure::Unsupported) };
        let alias = (insert.table_alias.as_ref()).map(|alias| TableAlias {
            explicit: true,
            name: alias.alias.clone(),
            columns: Vec::new(),
            at: None,
        });
        let mut parts = vec![self.relation_source(&WrittenName::of(name)?, alias.as_ref())];
        let target = self.target();
        let mut columns: Vec<_> =
            insert.columns.iter().map(|name| self.target_column(&target, name)).collect::<Outcome<_>>()?;
        if columns.is_empty() {
            columns.extend(target.fields.iter().map(|field| field.term.clone()));
        }
        let items = std::mem::take(&mut self.level().items);
        let (source, width) = match &insert.source {
            Some(query) => self.inserted_rows(query, &columns)?,
            None => (Term::keyword("default values"), 0),
        };
        self.level().items = items;
        if insert.columns.is_empty() {
            columns.truncate(width);
            let alias = insert.table_alias.as_ref().and_then(|alias| range_of(alias.alias.span));
            let end = alias.or(WrittenName::of(name)?.range).map(|written| written.end..written.end);
            let filled = target.fields.iter().take(width).map(|field| field.in_wildcard(None)).collect();
            let form = MentionForm::Wildcard(filled, WildcardPlace::InsertTarget);
            self.mention(end.filter(|_| !target.has_more_columns), form);
        }
        parts.extend([Term::syntax("columns", columns), source]);
        parts.extend(insert.overriding.map(|whose| Term::keyword(&format!("overriding {whose:?}"))));
        match &insert.on {
            Some(OnInsert::OnConflict(conflict)) => parts.push(self.conflict(conflict, &target)?),
            Some(_) => return Err(Failure::Unsupported),
            None => {}
        }
        self.returning("insert", parts, insert.returning.as_deref())
    }

    /// Binds the inserted rows, and returns them with the number of `columns` that they fill.
    fn inserted_rows(&mut self, query: &Query, columns: &[Term]) -> Outcome<(Term, usize)> {
        let is_plain = query.with.is_none() && query.order_by.is_none() && query.limit_clause.is_none();
        if let (SetExpr::Values(values), true) = (&*query.body, is_plain) {
            let mut rows = Vec::new();
            for row in &values.rows {
                let mut row = self.row_members(&row.content)?;
                self.assign_each(&mut row, columns);
                rows.push(Term::syntax("row", row));
            }
            let width = rows.first().map_or(0, |row| row.operands.len());
            return Ok((Term::syntax("values", rows), width));
        }
        let mut rows = self.query(query, Tail::default())?;
        self.assign_each(rows.outputs.iter_mut().map(|output| &mut output.term), columns);
        let width = if rows.has_more_columns { columns.len() } else { rows.outputs.len() };
        Ok((rows.into_term(Naming::Ignored), width))
    }

    fn assign_each<'t>(&self, values: impl IntoIterator<Item = &'t mut Term>, columns: &[Term]) {
        for (value, column) in values.into_iter().zip(columns) {
            value.update(|value| self.assign(value, &column.data_type));
        }
    }

    fn conflict(&mut self, conflict: &OnConflict, target: &Range) -> Outcome<Term> {
        let mut parts = Vec::new();
        match &conflict.conflict_target {
            Some(ConflictTarget::Columns { columns, predicate }) => {
                for column in columns {
                    parts.push(self.path(std::slice::from_ref(column), MentionForm::Name)?);
                }
                parts.extend(self.clause("index where", predicate.as_ref(), Purpose::Condition)?);
            }
            Some(ConflictTarget::OnConstraint(name)) => {
                parts.push(Term::leaf(Head::Name(WrittenName::of(name)?.name)))
            }
            None => {}
        }
        if let OnConflictAction::DoUpdate(update) = &conflict.action {
            let mut proposed = Range {
                name: Name::new("excluded"),
                row: self.next_row(),
                relation_use: None,
                ..target.clone()
            };
            for field in &mut proposed.fields {
                if let Head::Column(column) = &mut field.term.head {
                    column.row = proposed.row;
                }
            }
            self.level().items.push(FromItem { ranges: vec![proposed], fields: Vec::new() });
            parts.push(self.assignments(&update.assignments, target)?);
            parts.extend(self.clause("where", update.selection.as_ref(), Purpose::Condition)?);
            self.level().items.pop();
        }
        Ok(Term::syntax("on conflict", parts))
    }

    fn update(&mut self, update: &Update) -> Outcome<Rows> {
        unsupported_if(update.or.is_some() || update.limit.is_some() || !update.order_by.is_empty())?;
        let mut parts = vec![self.joined(&update.table)?];
        let target = self.target();
        if let Some(UpdateTableFromKind::AfterSet(from) | UpdateTableFromKind::BeforeSet(from)) = &update.from
        {
            parts.extend(list_clause("from", self.sources(from)?));
        }
        parts.push(self.assignments(&update.assignments, &target)?);
        parts.extend(self.clause("where", update.selection.as_ref(), Purpose::Condition)?);
        self.returning("update", parts, update.returning.as_deref())
    }

    fn delete(&mut self, delete: &Delete) -> Outcome<Rows> {
        unsupported_if(!delete.tables.is_empty() || delete.limit.is_some() || !delete.order_by.is_empty())?;
        let (FromTable::WithFromKeyword(target) | FromTable::WithoutKeyword(target)) = &delete.from;
        let mut parts = self.sources(target)?;
        parts.extend(list_clause("using", self.sources(delete.using.as_deref().unwrap_or_default())?));
        parts.extend(self.clause("where", delete.selection.as_ref(), Purpose::Condition)?);
        self.returning("delete", parts, delete.returning.as_deref())
    }

    /// Returns the relation that the statement writes to.
    fn target(&mut self) -> Range {
        self.level().ranges().next().cloned().expect("a statement binds its target first")
    }

    fn target_column(&mut self, target: &Range, name: &ObjectName) -> Outcome<Term> {
        let identifier: &Ident = match name.0.as_slice() {
            [only] => only.as_ident().ok_or(Failure::Unsupported)?,
            _ => return Err(Failure::Unsupported),
        };
        let name = name_of(identifier);
        let known = target
            .fields
            .iter()
            .find(|field| self.naming.others.same(&field.name, &name))
            .map(|field| field.term.clone())
            .or_else(|| self.system_column(target, &name));
        let column =
            (known.or_else(|| target.has_more_columns.then(|| target.presumed(&name)))).ok_or_else(|| {
                no_such("column", &name, identifier, target.fields.iter().map(|field| &field.name))
            })?;
        self.mention_label(&column, identifier, MentionForm::Name);
        Ok(column)
    }

    fn assignments(&mut self, assignments: &[Assignment], target: &Range) -> Outcome<Term> {
        let mut pairs = Vec::new();
        for Assignment { target: names, value } in assignments {
            let names = match names {
                AssignmentTarget::ColumnName(name) => std::slice::from_ref(name),
                AssignmentTarget::Tuple(names) => names,
            };
            let columns: Vec<_> =
                names.iter().map(|name| self.target_column(target, name)).collect::<Outcome<_>>()?;
            let term = self.expression(value)?;
            if names.len() > 1 && matches!(without_parentheses(value), Expr::Subquery(_)) {
                pairs.push(Term::syntax("=", columns.into_iter().chain([term]).collect()));
                continue;
            }
            let mut values =
                if names.len() > 1 && term.head == Head::Row { term.operands } else { vec![term] };
            unsupported_if(values.len() != columns.len())?;
            self.assign_each(&mut values, &columns);
            pairs.extend(
                columns.into_iter().zip(values).map(|(column, value)| Term::syntax("=", vec![column, value])),
            );
        }
        Ok(Term::syntax("set", pairs))
    }

    fn returning(&mut self, keyword: &str, parts: Vec<Term>, items: Option<&[SelectItem]>) -> Outcome<Rows> {
        let mut rows = self.select_list(items.unwrap_or_default())?;
        rows.clauses.push(Term::syntax(keyword, parts));
        Ok(self.with_default_types(rows))
    }
}
