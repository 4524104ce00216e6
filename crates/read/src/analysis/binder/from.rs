//! The items of `FROM`: relations and subqueries.

use ddlplan_model::{DataType, Incidental, MentionForm, Name, QualifiedName, Reference, Relation};
use sqlparser::ast::{
    Ident, Query, TableAlias, TableFactor, TableInheritance, TableSampleKind, TableWithJoins,
};

use super::ranges::{Field, FromItem, Range, RelationUse};
use super::select::{Naming, Output};
use super::{Binder, WrittenName, name_of, unsupported_if};
use crate::analysis::{Collation, Failure, Head, Joins, LabelOrigin, Member, Outcome, Row, Term};

/// The alias that an engine prints for a subquery that has none.
const UNNAMED: &str = "unnamed_subquery";

impl Binder<'_> {
    /// Binds the `FROM` items, making each visible to later items and to the rest of the query.
    pub(super) fn sources(&mut self, items: &[TableWithJoins]) -> Outcome<Vec<Term>> {
        let terms: Vec<_> = items.iter().map(|item| self.joined(item)).collect::<Outcome<_>>()?;
        Ok(match self.semantics.joins() {
            Joins::AsWritten => terms,
            Joins::Flattened => terms
                .into_iter()
                .reduce(|left, right| Term::syntax("Inner join", vec![left, right]))
                .into_iter()
                .collect(),
        })
    }

    /// Binds a table, function, subquery or nested join, and adds it to the current level as one item.
    pub(super) fn source(&mut self, source: &TableFactor) -> Outcome<Term> {
        self.stack.ensure(|| match source {
            TableFactor::Table { name, alias, args: Some(arguments), with_ordinality, .. } => {
                self.function_source(name, &arguments.args, *with_ordinality, alias.as_ref())
            }
            TableFactor::Function { name, args, with_ordinality, alias, .. } => {
                self.function_source(name, args, *with_ordinality, alias.as_ref())
            }
            TableFactor::Table {
                name, alias, sample, inheritance, with_hints, version, partitions, ..
            } => {
                unsupported_if(!with_hints.is_empty() || version.is_some() || !partitions.is_empty())?;
                // A reserved word here calls a function, as in `FROM current_date`.
                let is_reserved =
                    |part: &Ident| part.quote_style.is_none() && self.scope.names().is_reserved(&part.value);
                unsupported_if(name.0.first().and_then(|first| first.as_ident()).is_some_and(is_reserved))?;
                let mut term = self.named_source(&WrittenName::of(name)?, alias.as_ref())?;
                if let Some(TableInheritance::Only { .. }) = inheritance {
                    term.operands.push(Term::keyword("only"));
                }
                term.operands.extend(sample.as_ref().map(|sample| self.sample(sample)).transpose()?);
                Ok(term)
            }
            TableFactor::Derived { lateral, subquery, alias, sample: None } => {
                self.subquery_source(subquery, *lateral, alias.as_ref())
            }
            TableFactor::NestedJoin { table_with_joins, alias: None } => self.joined(table_with_joins),
            TableFactor::NestedJoin { table_with_joins, alias: Some(alias) } => {
                let join = self.joined(table_with_joins)?;
                let item = self.level().items.pop().unwrap_or_default();
                let has_more_columns = item.open_ranges().next().is_some();
                let row = self.next_row();
                let fields = item.fields.into_iter().map(|field| Field { row: Some(row), ..field }).collect();
                Ok(self.add_range(
                    Range { has_more_columns, ..Range::new(Name::default(), row, fields) },
                    join,
                    Some(alias),
                ))
            }
            _ => Err(Failure::Unsupported),
        })
    }

    fn named_source(&mut self, written: &WrittenName, alias: Option<&TableAlias>) -> Outcome<Term> {
        let is_match =
            |name: &Name| written.namespace.is_none() && self.naming.relations.same(name, &written.name);
        let Some(position) = self.common_tables.iter().rposition(|table| is_match(&table.name)) else {
            return Ok(self.relation_source(written, alias));
        };
        let row = self.next_row();
        let table = &self.common_tables[position];
        let mut range = Range::new(
            written.name.clone(),
            row,
            result_fields(row, table.outputs.as_deref().unwrap_or_default()),
        );
        range.has_more_columns = table.has_more_columns || table.outputs.is_none();
        Ok(self.add_range(range, Term::leaf(Head::Name(written.name.clone())), alias))
    }

    pub(super) fn relation_source(&mut self, written: &WrittenName, alias: Option<&TableAlias>) -> Term {
        let name = self.scope.relation_name(written.namespace.as_ref(), &written.name);
        let row = self.row_named(alias.map_or(&written.name, |alias| &alias.name.value));
        let mut range = Range::new(written.name.clone(), row, Vec::new());
        let column = |column: &Name| Reference::Column(name.clone(), column.clone());
        if let Some(relation) = self.relation(&name) {
            range.fields = Field::all_of(range.row, relation);
            range.has_more_columns = relation.has_more_columns();
        } else {
            range.has_more_columns = true;
            let schema = self.scope.schema;
            match self.semantics.system_relation(written.namespace.as_ref(), &written.name) {
                Some(columns) => range.fields.extend(columns.into_iter().map(|(name, data_type)| {
                    let term = Term::column(range.row, Member::Stored(column(&name)), Collation::Uncertain);
                    Field::new(name, term.typed(data_type), LabelOrigin::Name)
                })),
                None if schema.sequence(&name).is_some() || schema.verbatim_defining(&name).is_some() => {}
                None => self.unknown_relations.push((name.clone(), written.offset())),
            }
        }
        if alias.is_some() {
            self.mention(written.range.clone(), MentionForm::Name(Reference::Relation(name.clone())));
        } else {
            range.relation_use = Some(self.relation_uses.len());
            let (relation, name) = (name.clone(), written.range.clone());
            self.relation_uses.push(RelationUse {
                relation,
                name,
                qualifiers: Vec::new(),
                keeps_name: false,
            });
        }
        range.relation = Some(name.clone());
        self.add_range(range, Term::object(Reference::Relation(name), None), alias)
    }

    /// Looks up a relation. A policy may read its own table before that table is in the schema.
    pub(super) fn relation(&self, name: &QualifiedName) -> Option<&Relation> {
        let own_table = self.scope.relation.filter(|table| table.name == *name && !table.columns.is_empty());
        own_table.or_else(|| self.scope.schema.relation(name))
    }

    fn sample(&mut self, sample: &TableSampleKind) -> Outcome<Term> {
        let (TableSampleKind::BeforeTableAlias(sample) | TableSampleKind::AfterTableAlias(sample)) = sample;
        let quantity = sample
            .quantity
            .as_ref()
            .filter(|quantity| quantity.unit.is_none())
            .ok_or(Failure::Unsupported)?;
        unsupported_if(sample.bucket.is_some() || sample.offset.is_some())?;
        let seed = sample.seed.as_ref().map(ToString::to_string).unwrap_or_default();
        Ok(Term::syntax(&format!("sample {:?} {seed}", sample.name), vec![self.expression(&quantity.value)?]))
    }

    fn subquery_source(&mut self, query: &Query, lateral: bool, alias: Option<&TableAlias>) -> Outcome<Term> {
        let hidden = if lateral { Vec::new() } else { std::mem::take(&mut self.level().items) };
        let rows = self.typed_query(query)?;
        self.level().items.extend(hidden);
        let row = self.row_named(alias.map_or(UNNAMED, |alias| &alias.name.value));
        let fields = result_fields(row, &self.result_columns(&rows));
        let range =
            Range { has_more_columns: rows.has_more_columns, ..Range::new(UNNAMED.into(), row, fields) };
        let query = rows.into_term(Naming::Compared);
        Ok(self.add_range(range, if lateral { Term::syntax("lateral", vec![query]) } else { query }, alias))
    }

    /// Brings `range` into scope under its alias, and returns the term for the whole `FROM` item.
    pub(super) fn add_range(&mut self, mut range: Range, source: Term, alias: Option<&TableAlias>) -> Term {
        let implicit = Incidental(range.name.clone());
        if let Some(alias) = alias.filter(|alias| !alias.name.value.is_empty()) {
            range.name = name_of(&alias.name);
        }
        let mut operands = vec![source, Term::leaf(Head::Alias(range.name.clone(), implicit))];
        for (position, column) in alias.iter().flat_map(|alias| &alias.columns).enumerate() {
            let name = name_of(&column.name);
            if !range.has_column_name(position, &name) {
                operands.push(Term::syntax(
                    &format!("column {position}"),
                    vec![Term::leaf(Head::Name(name.clone()))],
                ));
            }
            match range.fields.get_mut(position) {
                Some(field) => field.rename(name),
                None => range.push(name, DataType::unknown(), Collation::Uncertain),
            }
        }
        self.range_names.insert(range.name.clone());
        self.level().items.push(FromItem::from(range));
        Term::syntax("range", operands)
    }
}

/// Returns the columns of a query's result as members of `row`.
fn result_fields(row: Row, outputs: &[Output]) -> Vec<Field> {
    let fields = outputs.iter().map(|output| {
        let mut term = output.term.clone();
        if let Head::Column(column) = &mut term.head {
            column.row = row;
        }
        Field::new(
            output.name_or_placeholder(),
            term,
            output.label().map_or(LabelOrigin::Name, |label| label.origin),
        )
    });
    fields.collect()
}
