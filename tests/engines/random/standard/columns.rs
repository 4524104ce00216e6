//! Columns, with values that every type of their kind can hold.

use super::Draft;
use crate::random::outline::{Field, Item, constraint_name};
use crate::random::rng::{Presence, Sides};

pub struct Column {
    pub field: Field,
    pub item: Item,
    /// A distinct value for each row. It is empty for a generated column.
    pub values: Vec<String>,
    /// Conditions that every value and default satisfies, under every type that the column can have.
    pub conditions: &'static [&'static str],
}

struct Kind {
    types: &'static [&'static str],
    values: [&'static str; 3],
    defaults: &'static [&'static str],
    conditions: &'static [&'static str],
}

const KINDS: [Kind; 5] = [
    Kind {
        types: &["smallint", "integer", "bigint", "decimal(9,2)", "numeric(12)"],
        values: ["1", "2", "300"],
        defaults: &["1", "7"],
        conditions: &["> 0", "<> 9", "BETWEEN 1 AND 999"],
    },
    Kind {
        types: &["varchar(9)", "varchar(40)", "char(9)", "character varying(200)"],
        values: ["'ash'", "'it''s'", "'é;'"],
        defaults: &["'new'", "'a''b'"],
        conditions: &["<> ''", "NOT IN ('x', 'y')"],
    },
    Kind {
        types: &["decimal(6,2)", "decimal(12,4)", "double precision"],
        values: ["1.5", "2.25", "30"],
        defaults: &["0.5", "1"],
        conditions: &["> 0", "< 1000"],
    },
    Kind {
        types: &["date"],
        values: ["'2020-01-02'", "'2021-03-04'", "'2022-05-06'"],
        defaults: &["CURRENT_DATE"],
        conditions: &[],
    },
    // These two types write literals differently, so no default or condition suits both.
    Kind { types: &["integer", "varchar(12)"], values: ["1", "2", "300"], defaults: &[], conditions: &[] },
];

impl Draft {
    pub fn column(&mut self, table: Presence) -> Column {
        let kind = self.rng.pick(&KINDS);
        let field = Field { name: self.rng.renamable("col"), presence: table & self.rng.presence() };
        let data_type = self.rng.varied(kind.types);
        let default =
            if kind.defaults.is_empty() { Sides::same(None) } else { self.rng.seldom(kind.defaults) };
        let required = self.rng.varied(&[false, false, true]);
        let is_filled =
            |side| field.presence.on_both_sides() || !table.on_both_sides() || default[side].is_some();
        let condition = self.condition(kind.conditions);
        let name = constraint_name(&mut self.rng);

        let item = Item::column(&field, |side| {
            let mut sql = data_type[side].to_owned();
            if let Some(default) = default[side] {
                sql += &format!(" DEFAULT {default}");
            }
            if required[side] && is_filled(side) {
                sql += " NOT NULL";
            }
            // A hint on a line with two names could mean either.
            if let Some(condition) = condition[side].filter(|_| field.name.hint(side).is_empty()) {
                sql += &format!(" {}CHECK ({} {condition})", name[side], field.name[side]);
            }
            sql
        });
        let needs_quotes = |value: &str| data_type.old.starts_with("varchar") && !value.starts_with('\'');
        let values = kind
            .values
            .map(|value| if needs_quotes(value) { format!("'{value}'") } else { value.to_owned() });
        Column { field, item, values: values.to_vec(), conditions: kind.conditions }
    }

    pub fn condition(&mut self, conditions: &[&'static str]) -> Sides<Option<&'static str>> {
        if conditions.is_empty() { Sides::same(None) } else { self.rng.seldom(conditions) }
    }

    pub fn generated_column(&mut self, source: &Field) -> Column {
        let field =
            Field { name: self.rng.renamable("twice"), presence: source.presence & self.rng.presence() };
        let formula = self.rng.varied(&["* 2", "+ 1"]);
        let item = Item::column(&field, |side| {
            format!("bigint GENERATED ALWAYS AS ({} {})", source.name[side], formula[side])
        });
        Column { field, item, values: Vec::new(), conditions: &[] }
    }
}
