//! Views and materialized views, on tables and on each other.

use super::Draft;
use super::relation::{Column, Relation};
use super::types::Family;
use crate::random::rng::{Name, Sides};

impl Draft {
    pub fn views(&mut self, mut relations: Vec<Relation>) {
        for _ in 0..self.rng.between(0, 4) {
            // Half of the views select from the latest relation, which produces chains of views.
            let base = if self.rng.percent(50) {
                &relations[relations.len() - 1]
            } else {
                self.rng.pick(&relations)
            };
            let joined = self.rng.percent(25).then(|| self.rng.pick(&relations));
            let view = self.view(base, joined);
            relations.push(view);
        }
    }

    fn view(&mut self, base: &Relation, joined: Option<&Relation>) -> Relation {
        let presence = base.presence & joined.unwrap_or(base).presence & self.rng.presence();
        let qualifier = if joined.is_some() { "a." } else { "" };
        let mut outputs = Vec::new();
        for (index, source) in base.columns.iter().enumerate() {
            let selected = if index == 0 { presence } else { self.rng.varied(&[true, true, false]) };
            let mut column =
                Column { presence: presence & source.presence & selected, distinct: false, ..source.clone() };
            let mut output = source.name.prefixed(qualifier);
            if self.rng.percent(25) {
                column.name = Name::same(self.rng.name("shown"));
                output = Sides::from_fn(|side| format!("{} AS {}", output[side], column.name[side]));
            }
            outputs.push((column, output));
        }

        let key = Column { name: base.key().name.prefixed(qualifier), ..base.key().clone() };
        let (call, alias) = (self.function_of(&key), self.rng.name("computed"));
        let computed = Column {
            name: Name::same(alias.clone()),
            presence: presence & Sides::from_fn(|side| call[side].is_some()),
            family: Sides::same(Family::Integer),
            generated: false,
            distinct: false,
        };
        outputs.push((
            computed,
            Sides::from_fn(|side| format!("{} AS {alias}", call[side].as_deref().unwrap_or(""))),
        ));

        let tested = self.rng.pick(&base.columns);
        let filtered = self.rng.varied(&[true, false]) & tested.presence;
        let condition =
            Column { name: tested.name.prefixed(qualifier), ..tested.clone() }.condition(&mut self.rng);
        let name = self.rng.name("view");
        let kind = self.rng.varied(&["VIEW", "VIEW", "VIEW", "MATERIALIZED VIEW"]);
        self.emit(presence, |side| {
            let present = outputs.iter().filter(|(column, _)| column.presence[side]);
            let list = present.map(|(_, output)| output[side].as_str()).collect::<Vec<_>>().join(", ");
            let mut sql = format!("CREATE {} {name} AS SELECT {list} FROM {}", kind[side], base.name[side]);
            if let Some(other) = joined {
                sql += &format!(
                    " a LEFT JOIN {} b ON b.{} = {}",
                    other.name[side],
                    other.key().name[side],
                    key.name[side]
                );
            }
            if filtered[side] {
                sql += &format!(" WHERE {}", condition[side]);
            }
            sql + ";"
        });

        let columns = outputs.into_iter().map(|(column, _)| column).collect();
        let view = Relation { name: Name::same(name), presence, partitioned: false, columns };
        if kind.all(|kind| *kind == "MATERIALIZED VIEW") {
            self.index(&view);
        }
        self.describe(&view, &kind);
        view
    }
}
