//! Tables, with their keys and rows.

use super::Draft;
use super::columns::{CONDITIONS, Column};
use crate::random::outline::{Field, Item, Outline, constraint_name};
use crate::random::rng::Sides;

#[derive(Clone, Copy, PartialEq)]
enum Key {
    Rowid,
    /// An `INTEGER PRIMARY KEY` that is written as a table constraint.
    RowidConstraint,
    Autoincrement,
    BesideRowid,
    WithoutRowid,
    OnlyUnique,
}

impl Key {
    const WEIGHTED: [Self; 8] = {
        use Key::*;
        [Rowid, Rowid, RowidConstraint, Autoincrement, Autoincrement, BesideRowid, WithoutRowid, OnlyUnique]
    };

    fn definition(self) -> &'static str {
        match self {
            Self::Rowid | Self::WithoutRowid => "INTEGER PRIMARY KEY",
            Self::RowidConstraint => "INTEGER",
            Self::Autoincrement => "INTEGER PRIMARY KEY AUTOINCREMENT",
            Self::BesideRowid => "INT NOT NULL PRIMARY KEY",
            Self::OnlyUnique => "INTEGER NOT NULL UNIQUE",
        }
    }
}

impl Draft {
    pub fn table(&mut self) -> Outline {
        let presence = self.rng.presence();
        let key = Field { name: self.rng.renamable("id"), presence };
        let mut table = Outline { name: self.rng.renamable("tab"), presence, fields: vec![key.clone()] };
        self.shared.push(table.clone());
        let (style, strict) =
            (self.rng.varied(&Key::WEIGHTED), self.rng.varied(&[false, false, false, true]));

        let mut columns: Vec<_> =
            (0..self.rng.between(1, 4)).map(|_| self.column(presence, strict)).collect();
        if self.rng.percent(30) {
            let source = self.rng.pick(&columns);
            columns.push(self.generated_column(&source.field));
        }
        let as_constraint = Sides::from_fn(|side| style[side] == Key::RowidConstraint);
        let mut constraints =
            vec![Item::constraint(as_constraint, |side| format!("PRIMARY KEY ({})", key.name[side]))];
        constraints.extend(self.table_constraint(&table, &columns));
        for _ in 0..self.rng.between(0, 2) {
            let (column, foreign_key) = self.link(&table);
            columns.push(column);
            constraints.push(foreign_key);
        }
        self.rows(&table, &columns);

        let key_item = Item::column(&key, |side| style[side].definition().to_owned());
        let ordered = self.rng.shuffled(&columns);
        self.emit(presence, |side| {
            let items = [&key_item].into_iter().chain(ordered[side].iter().map(|column| &column.item));
            let options = match (style[side], strict[side]) {
                (Key::WithoutRowid, true) => " STRICT, WITHOUT ROWID",
                (Key::WithoutRowid, false) => " WITHOUT ROWID",
                (_, true) => " STRICT",
                (_, false) => "",
            };
            format!("{}{options};", table.create_table(side, items.chain(&constraints)))
        });
        for _ in 0..self.rng.between(0, 3) {
            let column = self.rng.pick(&columns);
            self.index(&table, column);
        }
        table.fields.extend(columns.into_iter().map(|column| column.field));
        table
    }

    fn table_constraint(&mut self, table: &Outline, columns: &[Column]) -> Option<Item> {
        let Column { field, .. } = self.rng.pick(columns);
        let (presence, name) = (field.presence & self.rng.presence(), constraint_name(&mut self.rng));
        let (condition, conflict) = (self.rng.varied(CONDITIONS), self.rng.clause(&[" ON CONFLICT FAIL"]));
        match self.rng.between(1, 4) {
            1 => Some(Item::constraint(presence, |side| {
                format!("{}CHECK ({} {})", name[side], field.name[side], condition[side])
            })),
            2 => Some(Item::constraint(presence, |side| {
                format!(
                    "{}UNIQUE ({}, {}){}",
                    name[side],
                    field.name[side],
                    table.key()[side],
                    conflict[side]
                )
            })),
            _ => None,
        }
    }

    /// Inserts rows, then deletes the first and last, so that neither the rowids nor the counter can be guessed.
    fn rows(&mut self, table: &Outline, columns: &[Column]) {
        let keys = ["10", "20", "30", "40", "50"].map(str::to_owned);
        let values = columns.iter().map(|column| (&column.field, &column.values[..]));
        self.case.rows +=
            &table.insert(&[(&table.fields[0], &keys[..])].into_iter().chain(values).collect::<Vec<_>>());
        if table.presence.old {
            self.case.rows +=
                &format!("DELETE FROM {} WHERE {} IN (10, 50);\n", table.name.old, table.key().old);
        }
    }
}
