//! The keys of indexes, constraints and partitionings.

use std::borrow::Cow;

use ddlplan_model::{Direction, Key, KeyValue, Nulls};

use crate::{Clauses, Writer, list};

impl Writer<'_> {
    /// Returns the list of keys, with each expression in parentheses.
    pub fn keys(&self, keys: &[Key]) -> String {
        list(keys.iter().map(|key| match &key.value {
            KeyValue::Column(name) => self.key(key, self.name(name)),
            KeyValue::Expression(expression, _) => self.key(key, format!("({})", expression.text()).into()),
        }))
    }

    /// Returns the list of keys, without adding parentheses around expressions.
    pub fn bare_keys(&self, keys: &[Key]) -> String {
        list(keys.iter().map(|key| match &key.value {
            KeyValue::Column(name) => self.key(key, self.name(name)),
            KeyValue::Expression(expression, _) => self.key(key, expression.text().into()),
        }))
    }

    fn key(&self, key: &Key, value: Cow<'_, str>) -> String {
        let detail = key.detail.as_deref().cloned().unwrap_or_default();
        Clauses::new(value)
            .maybe(self.collation(detail.collation.as_ref()))
            .maybe(detail.operator_class.map(|class| self.search_path_name(&class)))
            .maybe((!detail.class_options.is_empty()).then(|| self.options(&detail.class_options)))
            .when(key.direction == Direction::Descending, "DESC")
            .maybe(key.nulls.map(|nulls| if nulls == Nulls::First { "NULLS FIRST" } else { "NULLS LAST" }))
            .maybe(detail.excludes_with.map(|operator| format!("WITH {operator}")))
            .end()
    }
}
