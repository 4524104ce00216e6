//! Translates `FROM` clauses.

use ddlplan_model::Name;
use sqlparser::ast::{
    Join, JoinConstraint, JoinOperator, ObjectName, TableAlias, TableFactor, TableWithJoins,
};

use super::{Printer, not_translated, unknown_form};
use crate::findings::{Translatable, Unsupported};
use crate::portable::Feature;

impl Printer<'_> {
    pub(super) fn from(&mut self, items: &[TableWithJoins]) -> Translatable<Option<String>> {
        let one_row = |side: &crate::Portable| side.queries.one_row.given().map(|clause| clause.fill(&[]));
        let is_one_row = match items {
            [only] => one_row(self.job.from)
                .is_some_and(|clause| clause.eq_ignore_ascii_case(&format!("FROM {only}"))),
            _ => items.is_empty(),
        };
        if is_one_row {
            return Ok(one_row(self.job.to));
        }
        let items = items.iter().map(|item| self.joined(item)).collect::<Translatable<Vec<_>>>()?;
        Ok(Some(format!("FROM {}", items.join(", "))))
    }

    fn joined(&mut self, item: &TableWithJoins) -> Translatable<String> {
        let mut sql = match &item.relation {
            // Joins are left-associative, so the parentheses that a dump puts around each are not needed.
            TableFactor::NestedJoin { table_with_joins, alias: None } => self.joined(table_with_joins)?,
            other => self.range(other)?,
        };
        for join in &item.joins {
            sql += &self.join(join)?;
        }
        Ok(sql)
    }

    fn join(&mut self, join: &Join) -> Translatable<String> {
        use JoinOperator::{CrossJoin, FullOuter, Inner, Left, LeftOuter, Right, RightOuter};
        let range = self.range(&join.relation)?;
        let (keyword, constraint) = match &join.join_operator {
            JoinOperator::Join(JoinConstraint::None)
            | Inner(JoinConstraint::None)
            | CrossJoin(JoinConstraint::None) => {
                return Ok(format!("\nCROSS JOIN {range}"));
            }
            JoinOperator::Join(on) | Inner(on) | CrossJoin(on) => ("JOIN", on),
            Left(on) | LeftOuter(on) => ("LEFT JOIN", on),
            Right(on) | RightOuter(on) => {
                self.needs(Feature::RightJoins, "RIGHT JOIN").map(|()| ("RIGHT JOIN", on))?
            }
            FullOuter(on) => self.needs(Feature::FullJoins, "FULL JOIN").map(|()| ("FULL JOIN", on))?,
            _ => return Err(not_translated("this kind of join")),
        };
        self.has_outer_join |= keyword != "JOIN";
        match constraint {
            JoinConstraint::On(condition) => {
                Ok(format!("\n{keyword} {range} ON {}", self.condition(condition)?.sql))
            }
            JoinConstraint::Using(columns) => {
                self.needs(Feature::UsingJoins, "USING")?;
                let columns: Vec<_> = columns.iter().flat_map(parts).collect();
                Ok(format!("\n{keyword} {range} USING ({})", self.job.names.list_sql(&columns)))
            }
            _ => Err(not_translated("this kind of join")),
        }
    }

    fn range(&mut self, factor: &TableFactor) -> Translatable<String> {
        match factor {
            TableFactor::Table {
                name,
                alias,
                args: None,
                version: None,
                sample: None,
                inheritance: None,
                partitions,
                ..
            } if partitions.is_empty() => self.table(name, alias.as_ref()),
            TableFactor::Derived { lateral: false, subquery, alias, sample: None } => {
                let rows = self.query(subquery)?.sql;
                let alias = alias.as_ref().ok_or_else(|| not_translated("a subquery without an alias"))?;
                Ok(format!("({rows}) {}", self.alias(alias)?))
            }
            TableFactor::NestedJoin { table_with_joins, alias: None } => {
                let sql = self.joined(table_with_joins)?;
                Ok(if table_with_joins.joins.is_empty() { sql } else { format!("({sql})") })
            }
            _ => Err(unknown_form()),
        }
    }

    fn table(&mut self, written: &ObjectName, alias: Option<&TableAlias>) -> Translatable<String> {
        let (job, mut parts) = (self.job, parts(written));
        let (bare_name, namespace) = (parts.pop().ok_or_else(unknown_form)?, parts.pop());
        let name = job.scope(None).relation_name(namespace.as_ref(), &bare_name);
        let common = self
            .ranges
            .iter()
            .find(|range| namespace.is_none() && job.schema.naming().relations.same(range, &bare_name));
        let (sql, known_as) = match (job.schema.relation(&name), common) {
            (Some(_), _) => (job.names.object_sql(&name), name.name.clone()),
            (None, Some(common)) => (job.names.local_sql(common), common.clone()),
            (None, None) => return Err(Unsupported(format!("it reads {name}, which is not in the schema"))),
        };
        if let Some(alias) = alias {
            return Ok(format!("{sql} {}", self.alias(alias)?));
        }
        // If the schema name has become a prefix of the table name, an alias keeps column qualifiers valid.
        let keeps_name = job.names.object(&name).name == job.names.local(&known_as);
        let sql = if keeps_name { sql } else { format!("{sql} {}", job.names.local_sql(&known_as)) };
        self.ranges.push(known_as);
        Ok(sql)
    }

    pub(super) fn alias(&mut self, alias: &TableAlias) -> Translatable<String> {
        if !alias.columns.is_empty() {
            return Err(not_translated("an alias with a list of columns"));
        }
        self.ranges.push(alias.name.value.as_str().into());
        Ok(self.job.names.local_sql(&alias.name.value))
    }
}

fn parts(name: &ObjectName) -> Vec<Name> {
    name.0.iter().filter_map(|part| Some(part.as_ident()?.value.as_str().into())).collect()
}
