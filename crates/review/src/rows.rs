//! Queries for the rows that a step would fail on or change.
//!
//! The queries run before the plan, so they use the old names and compute the values that a new or retyped column will
//! have. If that needs an object that the plan has not created yet, there is no query.

use ddlplan_model::{
    Check, Column, Conversion, DataType, Expression, Index, Item, Key, KeyValue, Name, ObjectId, Pair,
    Reference, Relation,
};

use crate::Assessor;
use crate::change::TypeChange;

/// Builds queries on the rows of a table as they will be after the plan.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'r, 'a> {
    pub plan: &'r Assessor<'a>,
    pub tables: Pair<&'a Relation>,
}

impl<'a> Assessor<'a> {
    pub(crate) fn rows(&self, tables: Pair<&'a Relation>) -> Rows<'_, 'a> {
        Rows { plan: self, tables }
    }

    pub(crate) fn quote(&self, name: &str) -> String {
        self.risks.names().quote(name).into_owned()
    }

    pub(crate) fn aliased(&self, table: &str, alias: &str) -> String {
        format!("{table}{}{alias}", self.risks.before_table_alias())
    }

    /// Returns the text of `expression`, if it can be evaluated before the plan.
    pub(crate) fn text<'e>(&self, expression: &'e Expression) -> Option<&'e str> {
        self.original_names.can_evaluate(expression, self.schemas.new).then(|| expression.text())
    }

    pub(crate) fn key(&self, key: &Key) -> Option<String> {
        let value = match (&key.value, key.prefix()) {
            (KeyValue::Column(name), None) => self.quote(name),
            (KeyValue::Column(name), Some(length)) => format!("left({}, {length})", self.quote(name)),
            (KeyValue::Expression(expression, _), _) => format!("({})", self.text(expression)?),
        };
        let collation = key.detail.as_ref().and_then(|detail| detail.collation.as_ref());
        Some(collation.into_iter().fold(value, |value, name| {
            format!("{value} COLLATE {}", self.risks.names().quote_qualified(name))
        }))
    }

    /// Returns a SQL condition that is true if `value` violates a domain's check.
    pub(crate) fn domain_violation(&self, value: &str, check: &Check) -> Option<String> {
        Some(format!(
            "EXISTS (SELECT 1 FROM (SELECT {value} AS value) AS held WHERE NOT ({}))",
            self.text(&check.condition)?
        ))
    }

    /// Returns a query for the rows whose value a change of type would alter or reject.
    pub(crate) fn failed_conversion_query(&self, type_change: &TypeChange<'a>) -> Option<String> {
        let rows = self.rows(type_change.tables);
        let columns = type_change.columns.as_ref().map(|column| &**column);
        let value = rows.original_column_name(columns.old);
        let mut violations = Vec::from_iter(self.risks.lossy_cast_condition(&value, columns, self.schemas));
        // A query that covered only the domain's checks would be mistaken for one that finds altered values.
        if violations.is_empty() && type_change.conversion >= Conversion::Altering {
            return None;
        }
        let domain_of = |data_type: &DataType| self.schemas.new.domain_of(data_type);
        let domains =
            std::iter::successors(domain_of(type_change.types().new), |domain| domain_of(&domain.base));
        for domain in domains.take(MAX_DOMAIN_DEPTH) {
            let held = self.risks.converted_value(&value, Some(columns.old), columns.new, self.schemas)?;
            violations.extend(domain.not_null.then(|| format!("{value} IS NULL")));
            for check in &domain.checks {
                violations.push(self.domain_violation(&held, &check.definition)?);
            }
        }
        (!violations.is_empty()).then(|| rows.select_by_old_names(&violations.join(" OR ")))
    }
}

/// Limits the search, because a schema may define two domains in terms of each other.
const MAX_DOMAIN_DEPTH: usize = 64;

impl Rows<'_, '_> {
    /// Returns the table's quoted name from before the plan.
    pub fn original_table_name(self) -> String {
        let name = self.plan.original_names.original_name(&ObjectId::Relation(self.tables.old.name.clone()));
        self.plan.risks.names().quote_qualified(&name)
    }

    /// Returns the quoted name that a column of the old table has before the plan.
    pub fn original_column_name(self, column: &Column) -> String {
        self.plan.quote(
            &self
                .plan
                .original_names
                .original_name(&ObjectId::column(&self.tables.old.name, &column.name))
                .name,
        )
    }

    /// Returns a query for the rows that match `condition`, which uses the names from before the plan.
    pub fn select_by_old_names(self, condition: &str) -> String {
        format!("SELECT * FROM {} WHERE {condition}", self.original_table_name())
    }

    /// Returns a query for the rows that match `condition`, which uses the new names of `columns`.
    pub fn select_by_new_names(self, columns: &[Name], condition: &str) -> Option<String> {
        Some(format!(
            "SELECT * FROM {} WHERE {condition}",
            self.source(self.original_table_name(), columns, None)?
        ))
    }

    /// Returns a query for the duplicate values in the keys of `index`.
    pub fn duplicates(self, index: &Index) -> Option<String> {
        let definition = &index.definition;
        let keys = definition.keys.iter().map(|key| self.plan.key(key)).collect::<Option<Vec<_>>>()?;
        let are_set =
            keys.iter().filter(|_| definition.nulls_distinct).map(|key| format!("{key} IS NOT NULL"));
        let mut filters: Vec<_> = are_set.collect();
        if let Some(predicate) = &definition.predicate {
            filters.push(format!("({})", self.plan.text(predicate)?));
        }
        let filter =
            if filters.is_empty() { String::new() } else { format!(" WHERE {}", filters.join(" AND ")) };
        let source = self.key_source(&Item::Index(self.tables.new, index).own_columns(), None)?;
        Some(format!(
            "SELECT {0}, count(*) FROM {source}{filter} GROUP BY {0} HAVING count(*) > 1",
            keys.join(", ")
        ))
    }

    /// Returns a `FROM` item for the rows that a key covers, which excludes the rows of inheriting tables.
    pub fn key_source(self, columns: &[Name], alias: Option<&str>) -> Option<String> {
        let has_children =
            self.plan.schemas.old.children(&self.tables.old.name).any(|child| !child.is_partition());
        self.source(
            format!("{}{}", if has_children { "ONLY " } else { "" }, self.original_table_name()),
            columns,
            alias,
        )
    }

    /// Returns a `FROM` item in which `columns` have their new names and values.
    fn source(self, table: String, columns: &[Name], alias: Option<&str>) -> Option<String> {
        let name = self.plan.quote(&self.tables.new.name.name);
        let values = columns
            .iter()
            .map(|name| Some((self.value(self.tables.new.column(name)?)?, self.plan.quote(name))));
        let values = values.collect::<Option<Vec<_>>>()?;
        if values.iter().all(|(value, name)| value == name) {
            let keeps_name = self
                .plan
                .original_names
                .original_name(&ObjectId::Relation(self.tables.old.name.clone()))
                .name
                == self.tables.new.name.name;
            return Some(
                alias
                    .or((!keeps_name).then_some(&name))
                    .map_or_else(|| table.clone(), |alias| self.plan.aliased(&table, alias)),
            );
        }
        // The primary key is selected so that users can identify the rows.
        let key = self.tables.old.primary_key().into_iter().flat_map(|key| key.definition.columns());
        let key = key
            .filter_map(|name| Some(self.original_column_name(self.tables.old.column(name)?)))
            .filter(|key_column| values.iter().all(|(_, name)| name != key_column));
        let named = values
            .iter()
            .map(|(value, name)| if value == name { name.clone() } else { format!("{value} AS {name}") });
        let query = format!("(SELECT {} FROM {table})", key.chain(named).collect::<Vec<_>>().join(", "));
        Some(self.plan.aliased(&query, alias.unwrap_or(&name)))
    }

    /// Returns whether the column is new and will be null in every row.
    pub fn is_always_null(self, name: &Name) -> bool {
        let is_always_null = |column: &Column| {
            column.default.is_none() && column.generated.is_none() && column.not_null.is_none()
        };
        self.tables.old.column(name).is_none() && self.tables.new.column(name).is_some_and(is_always_null)
    }

    /// Returns whether the column is new and will get a different number in each row.
    pub fn is_numbered(self, name: &Name) -> bool {
        let counts = |column: &Column| {
            column.is_auto_numbered() || self.plan.schemas.new.sequence_of(column).is_some()
        };
        self.tables.old.column(name).is_none() && self.tables.new.column(name).is_some_and(counts)
    }

    fn value(self, column: &Column) -> Option<String> {
        let Assessor { risks, schemas, .. } = self.plan;
        let old = self
            .tables
            .old
            .column(&column.name)
            .filter(|old| column.generated.is_none() || old.generated == column.generated);
        let is_plain = |name: &Name| {
            let pair = self.tables.old.column(name).zip(self.tables.new.column(name));
            pair.is_some_and(|(old, new)| {
                !old.needs_conversion_to(new) && self.original_column_name(old) == self.plan.quote(name)
            })
        };
        let computed = |expression: &Expression| {
            let uses_plain = expression
                .references()
                .all(|used| !matches!(used, Reference::OwnColumn(name) if !is_plain(name)));
            self.plan.text(expression).filter(|_| uses_plain).map(|text| format!("({text})"))
        };
        let value = match (old, &column.generated, &column.default) {
            (Some(old), ..) if !old.needs_conversion_to(column) => {
                return Some(self.original_column_name(old));
            }
            (Some(old), ..) => self.original_column_name(old),
            _ if self.is_numbered(&column.name) => return None,
            (None, Some(generated), _) => computed(&generated.expression)?,
            (None, None, Some(default)) => computed(default)?,
            (None, None, None) => column
                .not_null
                .as_ref()
                .and_then(|_| risks.implicit_value(column))
                .unwrap_or("NULL")
                .to_owned(),
        };
        risks.converted_value(&value, old, column, *schemas)
    }
}
