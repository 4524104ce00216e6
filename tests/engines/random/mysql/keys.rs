//! Indexes, checks and foreign keys.

use super::Draft;
use super::columns::Column;
use super::tables::Kind;
use super::types::Family;
use crate::engine::Engine;
use crate::random::outline::{Item, Outline, constraint_name};
use crate::random::rng::{Name, Sides};

/// A column that references a table, with its index and foreign key.
pub struct Link {
    pub column: Column,
    /// An explicit index on the column. Where it is absent, the foreign key creates an implicit one.
    pub index: Item,
    pub foreign_key: Item,
}

impl Draft {
    pub fn keys(&mut self, table: &Outline, kind: Kind, columns: &[Column]) -> Vec<Item> {
        let mut items = Vec::new();
        for _ in 0..self.rng.between(0, 4) {
            let column = self.rng.pick(columns);
            let is_text = matches!(column.family, Family::ShortText | Family::LongText);
            items.extend(match self.rng.between(1, 10) {
                1..=3 if self.engine != Engine::MySql57 => self.check(column),
                4..=5 if is_text && kind != Kind::Partitioned => Some(self.full_text_index(column)),
                6 if self.engine == Engine::MySql8 && column.family == Family::Integer => {
                    Some(self.functional_index(column))
                }
                _ => self.index(table, kind, column),
            });
        }
        items
    }

    fn index(&mut self, table: &Outline, kind: Kind, column: &Column) -> Option<Item> {
        let prefixes = column.family.prefixes();
        if prefixes.is_empty() {
            return None;
        }
        // A unique key of a partitioned table must include the partitioning column.
        let may_be_unique = column.is_distinct() && kind != Kind::Partitioned;
        let keyword = self.rng.varied(if may_be_unique {
            &["KEY", "INDEX", "UNIQUE", "UNIQUE KEY"]
        } else {
            &["KEY", "INDEX"]
        });
        let (name, prefix) = (self.index_name(), self.rng.varied(prefixes));
        let order = self.rng.clause(&[" DESC", " ASC"]);
        let with_key = self.rng.varied(&[false, false, true]);
        let option = self.rng.clause(match self.engine {
            Engine::MariaDb => &[" COMMENT 'why'", " USING BTREE", " IGNORED"],
            Engine::MySql8 => &[" COMMENT 'why'", " USING BTREE", " INVISIBLE"],
            _ => &[" COMMENT 'why'", " USING BTREE"],
        });
        let item = Item::constraint(column.field.presence & self.rng.presence(), |side| {
            let name = name.as_ref().map_or("", |name| &name[side]);
            let second = if with_key[side] { format!(", {}", table.key()[side]) } else { String::new() };
            let first = [&column.field.name[side], prefix[side], order[side]].concat();
            format!("{} {name} ({first}{second}){}", keyword[side], option[side])
        });
        Some(Item { name, ..item })
    }

    fn index_name(&mut self) -> Option<Name> {
        self.rng.percent(60).then(|| self.rng.renamable("idx"))
    }

    fn full_text_index(&mut self, column: &Column) -> Item {
        let name = if self.rng.percent(60) { self.rng.name("words") } else { String::new() };
        let presence = column.field.presence & self.rng.presence();
        Item::constraint(presence, |side| format!("FULLTEXT KEY {name} ({})", column.field.name[side]))
    }

    fn functional_index(&mut self, column: &Column) -> Item {
        let name = if self.rng.percent(60) { self.rng.name("sum") } else { String::new() };
        let (presence, term) = (column.field.presence & self.rng.presence(), self.rng.varied(&[1, 2]));
        Item::constraint(presence, |side| {
            format!("KEY {name} (({} + {}))", column.field.name[side], term[side])
        })
    }

    fn check(&mut self, column: &Column) -> Option<Item> {
        let conditions = column.family.conditions();
        if conditions.is_empty() || column.is_generated() {
            return None;
        }
        let (name, condition) = (constraint_name(&mut self.rng), self.rng.varied(conditions));
        let enforcement =
            if self.engine == Engine::MySql8 { self.rng.clause(&[" NOT ENFORCED"]) } else { Sides::same("") };
        Some(Item::constraint(column.field.presence & self.rng.presence(), |side| {
            format!(
                "{}CHECK ({} {}){}",
                name[side], column.field.name[side], condition[side], enforcement[side]
            )
        }))
    }

    pub fn link(&mut self, table: &Outline) -> Link {
        let parent = self.rng.pick(&self.shared).clone();
        let field = self.field("ref", table.presence);
        // A newly created parent table has no rows to reference.
        let values = if parent.outline.presence.on_both_sides() { ["1", "1", "2"] } else { ["NULL"; 3] };
        let item = Item::column(&field, |side| parent.key_type[side].to_owned());

        let index_name = if self.rng.percent(60) { self.rng.name("own") } else { String::new() };
        let with_key = self.rng.varied(&[false, false, true]);
        let index = Item::constraint(field.presence & self.rng.varied(&[true, false]), |side| {
            let second = if with_key[side] { format!(", {}", table.key()[side]) } else { String::new() };
            format!("KEY {index_name} ({}{second})", field.name[side])
        });

        let name = constraint_name(&mut self.rng);
        let on_delete =
            self.rng.varied(&["", " ON DELETE CASCADE", " ON DELETE SET NULL", " ON DELETE RESTRICT"]);
        let on_update = self.rng.clause(&[" ON UPDATE CASCADE", " ON UPDATE NO ACTION"]);
        let presence = field.presence & parent.outline.presence & self.rng.presence();
        let foreign_key = Item::constraint(presence, |side| {
            let target = format!("{} ({})", parent.outline.name[side], parent.outline.key()[side]);
            let actions = [on_delete[side], on_update[side]].concat();
            format!("{}FOREIGN KEY ({}) REFERENCES {target}{actions}", name[side], field.name[side])
        });
        let column =
            Column { field, item, family: Family::Integer, values: values.map(str::to_owned).into() };
        Link { column, index, foreign_key }
    }
}
