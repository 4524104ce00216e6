//! Queries for the rows that a step would fail on or change.
//!
//! They run before the plan does. So they go by the old names, and work out what a new or retyped
//! column will hold. Where that takes something that the plan has yet to create, there is no query.

use ddlplan_model::{
    Check, Column, Conversion, DataType, Expression, Index, Item, Key, KeyValue, Name, ObjectId, Pair,
    Reference, Relation,
};

use crate::Assessor;
use crate::change::Retype;

/// The rows of a table, as they will be.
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

    /// The text of `expression`, if it can be evaluated before the plan.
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

    /// The condition under which `value` breaks the check of a domain.
    pub(crate) fn breaks(&self, value: &str, check: &Check) -> Option<String> {
        Some(format!(
            "EXISTS (SELECT 1 FROM (SELECT {value} AS value) AS held WHERE NOT ({}))",
            self.text(&check.condition)?
        ))
    }

    /// The rows whose value does not come through a change of type as it is.
    pub(crate) fn misfits(&self, retype: &Retype<'a>) -> Option<String> {
        let rows = self.rows(retype.tables);
        let columns = retype.columns.as_ref().map(|column| &**column);
        let value = rows.stored(columns.old);
        let mut faults = Vec::from_iter(self.risks.lossy_cast_condition(&value, columns, self.schemas));
        // A query that only covered the domain's checks would pass for one that finds altered values.
        if faults.is_empty() && retype.conversion >= Conversion::Altering {
            return None;
        }
        let domain_of = |data_type: &DataType| self.schemas.new.domain_of(data_type);
        let domains = std::iter::successors(domain_of(retype.types().new), |domain| domain_of(&domain.base));
        for domain in domains.take(MAX_DOMAIN_DEPTH) {
            let held = self.risks.converted_value(&value, Some(columns.old), columns.new, self.schemas)?;
            faults.extend(domain.not_null.then(|| format!("{value} IS NULL")));
            for check in &domain.checks {
                faults.push(self.breaks(&held, &check.definition)?);
            }
        }
        (!faults.is_empty()).then(|| rows.stored_where(&faults.join(" OR ")))
    }
}

/// A source may define two domains over each other.
const MAX_DOMAIN_DEPTH: usize = 64;

impl Rows<'_, '_> {
    /// The table under the name that it has before the plan.
    pub fn stored_table(self) -> String {
        let name = self.plan.original_names.original_name(&ObjectId::Relation(self.tables.old.name.clone()));
        self.plan.risks.names().quote_qualified(&name)
    }

    /// The same for a column of the old table.
    pub fn stored(self, column: &Column) -> String {
        self.plan.quote(
            &self
                .plan
                .original_names
                .original_name(&ObjectId::column(&self.tables.old.name, &column.name))
                .name,
        )
    }

    /// `condition` goes by the names before the plan.
    pub fn stored_where(self, condition: &str) -> String {
        format!("SELECT * FROM {} WHERE {condition}", self.stored_table())
    }

    /// `condition` goes by the new names of `columns`.
    pub fn new_where(self, columns: &[Name], condition: &str) -> Option<String> {
        Some(format!("SELECT * FROM {} WHERE {condition}", self.source(self.stored_table(), columns, None)?))
    }

    /// The values that more than one row has in the keys of `index`.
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
        let source = self.own_source(&Item::Index(self.tables.new, index).own_columns(), None)?;
        Some(format!(
            "SELECT {0}, count(*) FROM {source}{filter} GROUP BY {0} HAVING count(*) > 1",
            keys.join(", ")
        ))
    }

    /// What follows `FROM` for the rows that a key covers, which those of heirs are not.
    pub fn own_source(self, columns: &[Name], alias: Option<&str>) -> Option<String> {
        let has_heirs =
            self.plan.schemas.old.children(&self.tables.old.name).any(|child| !child.is_partition());
        self.source(
            format!("{}{}", if has_heirs { "ONLY " } else { "" }, self.stored_table()),
            columns,
            alias,
        )
    }

    /// Gives `columns` their new names and values.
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
        // The key tells people which rows these are.
        let key = self.tables.old.primary_key().into_iter().flat_map(|key| key.definition.columns());
        let key = key
            .filter_map(|name| Some(self.stored(self.tables.old.column(name)?)))
            .filter(|own| values.iter().all(|(_, name)| name != own));
        let named = values
            .iter()
            .map(|(value, name)| if value == name { name.clone() } else { format!("{value} AS {name}") });
        let query = format!("(SELECT {} FROM {table})", key.chain(named).collect::<Vec<_>>().join(", "));
        Some(self.plan.aliased(&query, alias.unwrap_or(&name)))
    }

    /// Whether `column` is new, and null in every row.
    pub fn is_blank(self, name: &Name) -> bool {
        let is_blank = |column: &Column| {
            column.default.is_none() && column.generated.is_none() && column.not_null.is_none()
        };
        self.tables.old.column(name).is_none() && self.tables.new.column(name).is_some_and(is_blank)
    }

    /// Whether `column` is new, and gets another number in each row.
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
                !old.needs_conversion_to(new) && self.stored(old) == self.plan.quote(name)
            })
        };
        let computed = |expression: &Expression| {
            let uses_plain = expression
                .references()
                .all(|used| !matches!(used, Reference::OwnColumn(name) if !is_plain(name)));
            self.plan.text(expression).filter(|_| uses_plain).map(|text| format!("({text})"))
        };
        let value = match (old, &column.generated, &column.default) {
            (Some(old), ..) if !old.needs_conversion_to(column) => return Some(self.stored(old)),
            (Some(old), ..) => self.stored(old),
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
