//! The columns of a table.

use super::Draft;
use super::types::Family;
use crate::engine::Engine;
use crate::random::outline::{Field, Item};
use crate::random::rng::{Presence, Sides};

const CHARACTER_SETS: &[&str] = &[
    " CHARACTER SET latin1",
    " CHARSET utf8mb4",
    " CHARACTER SET utf8",
    " COLLATE utf8mb4_bin",
    " CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci",
    " COLLATE latin1_bin",
];

pub struct Column {
    pub field: Field,
    pub item: Item,
    pub family: Family,
    /// The value for each row. It is empty for a generated column.
    pub values: Vec<String>,
}

impl Column {
    pub fn is_generated(&self) -> bool {
        self.values.is_empty()
    }

    /// Whether the column's values are unique, both before and after a plan.
    pub fn is_distinct(&self) -> bool {
        self.field.presence.on_both_sides() && !self.is_generated() && self.family != Family::Boolean
    }
}

impl Draft {
    pub fn field(&mut self, stem: &str, within: Presence) -> Field {
        Field { name: self.rng.renamable(stem), presence: within & self.rng.presence() }
    }

    pub fn column(&mut self, table: Presence) -> Column {
        let field = self.field("col", table);
        let family = *self.rng.pick(&Family::WEIGHTED);
        let data_type = self.rng.varied(family.types());
        let character_set =
            if family.has_character_set() { self.rng.clause(CHARACTER_SETS) } else { Sides::same("") };
        let defaults = family.defaults(self.engine);
        let default =
            self.rng.drawn(|rng| (!defaults.is_empty() && rng.percent(50)).then(|| *rng.pick(defaults)));
        let nullability = self.rng.varied(&["", "", " NULL", " NOT NULL", " NOT NULL"]);
        let comment =
            self.rng.clause(&[" COMMENT 'plain'", " COMMENT 'it''s -- not; a comment'", " COMMENT ''"]);
        let invisible = self.rng.drawn(|rng| rng.percent(8));
        let check = self.rng.drawn(|rng| rng.percent(15));

        let item = Item::column(&field, |side| {
            // An added column needs a value for the existing rows, and a TIMESTAMP without NULL has special rules.
            let may_lack_default = field.presence.on_both_sides() && family != Family::Timestamp;
            let nullability = match nullability[side] {
                " NOT NULL" if default[side].is_some() || may_lack_default => " NOT NULL",
                _ if family == Family::Timestamp => " NULL",
                " NOT NULL" => "",
                other => other,
            };
            let mut sql = format!("{}{}{nullability}", data_type[side], character_set[side]);
            if let Some(default) = default[side] {
                sql += &format!(" DEFAULT {default}");
            }
            let modern = self.engine != Engine::MySql57;
            if modern && invisible[side] && default[side].is_some() {
                sql += " INVISIBLE";
            }
            sql += comment[side];
            if modern && check[side] && family == Family::Integer {
                sql += &format!(" CHECK ({} < 900)", field.name[side]);
            }
            sql
        });
        Column { field, item, family, values: family.values().map(str::to_owned).into() }
    }

    pub fn generated_column(&mut self, source: &Field) -> Column {
        let field = self.field("derived", source.presence);
        let opening = self.rng.varied(&["AS", "GENERATED ALWAYS AS"]);
        let operation = self.rng.varied(&["+ 1", "+1", "* 2", "% 7"]);
        let storage = self.rng.varied(&["", " VIRTUAL", " STORED", " STORED"]);
        let item = Item::column(&field, |side| {
            format!("BIGINT {} ({} {}){}", opening[side], source.name[side], operation[side], storage[side])
        });
        Column { field, item, family: Family::Integer, values: Vec::new() }
    }
}
