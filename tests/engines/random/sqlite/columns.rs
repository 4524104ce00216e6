//! The columns of a table.

use super::Draft;
use crate::random::outline::{Field, Item, Outline, constraint_name};
use crate::random::rng::{Presence, Sides};

/// A group of types that a column can be converted between, in either direction, with the test values.
struct Family {
    types: &'static [&'static str],
    strict_types: &'static [&'static str],
    defaults: &'static [&'static str],
    values: [&'static str; 5],
}

const FAMILIES: [Family; 4] = [
    Family {
        types: &["INTEGER", "int", "BIGINT", "UNSIGNED BIG INT", "NUMERIC(10, 2)", ""],
        strict_types: &["INTEGER", "INT", "ANY"],
        defaults: &["0", "5", "-1", "(2 + 3)", "TRUE"],
        values: ["11", "22", "33", "44", "55"],
    },
    Family {
        types: &["TEXT", "VARCHAR(20)", "varchar(70)", "CLOB", "STRING", ""],
        strict_types: &["TEXT", "ANY"],
        defaults: &["''", "'it''s'", "'a;b'", "CURRENT_TIMESTAMP", "(lower('X'))"],
        values: ["'one'", "'twö'", "'it''s'", "''", "'five'"],
    },
    Family {
        types: &["REAL", "DOUBLE PRECISION", "FLOAT"],
        strict_types: &["REAL"],
        defaults: &["0.0", "1.5", "1e3"],
        values: ["0.1", "2.5", "3.0", "1e100", "5.5"],
    },
    Family {
        types: &["BLOB", ""],
        strict_types: &["BLOB", "ANY"],
        defaults: &["x'00'", "(zeroblob(2))"],
        values: ["x'01'", "x'0200ff'", "x'03'", "x''", "x'05'"],
    },
];

/// Conditions to append to a column's name. All values and defaults satisfy them.
pub const CONDITIONS: &[&str] = &["<> 99", "NOT IN (98, 99)", "IS NOT 'banned'"];

pub struct Column {
    pub field: Field,
    pub item: Item,
    /// The value for each row. It is empty for a generated column.
    pub values: Vec<String>,
    /// Whether the column's values are unique, both before and after a plan.
    pub distinct: bool,
}

impl Draft {
    fn field(&mut self, stem: &str, within: Presence) -> Field {
        Field { name: self.rng.renamable(stem), presence: within & self.rng.presence() }
    }

    pub fn column(&mut self, table: Presence, strict: Sides<bool>) -> Column {
        let field = self.field("col", table);
        let family = self.rng.pick(&FAMILIES);
        let (flexible_type, strict_type) =
            (self.rng.varied(family.types), self.rng.varied(family.strict_types));
        let default = self.rng.drawn(|rng| rng.percent(40).then(|| *rng.pick(family.defaults)));
        let not_null =
            self.rng.varied(&["", "", "", " NOT NULL", " NOT NULL", " NOT NULL ON CONFLICT IGNORE"]);
        let unique = self.rng.clause(&[" UNIQUE", " UNIQUE ON CONFLICT REPLACE"]);
        let collation = self.rng.clause(&[" COLLATE NOCASE", " COLLATE RTRIM"]);
        let (check, check_name) = (self.rng.seldom(CONDITIONS), constraint_name(&mut self.rng));

        let distinct = field.presence.on_both_sides();
        let item = Item::column(&field, |side| {
            let mut sql = if strict[side] { strict_type[side] } else { flexible_type[side] }.to_owned();
            // An added column needs a value for the existing rows.
            if field.presence.on_both_sides() || default[side].is_some() {
                sql += not_null[side];
            }
            if distinct || default[side].is_none() {
                sql += unique[side];
            }
            if let Some(default) = default[side] {
                sql += &format!(" DEFAULT {default}");
            }
            if let Some(condition) = check[side] {
                sql += &format!(" {}CHECK ({} {condition})", check_name[side], field.name[side]);
            }
            sql + collation[side]
        });
        Column { field, item, values: family.values.map(str::to_owned).into(), distinct }
    }

    pub fn generated_column(&mut self, source: &Field) -> Column {
        let field = self.field("derived", source.presence);
        let opening = self.rng.varied(&["AS", "GENERATED ALWAYS AS"]);
        let function = self.rng.varied(&["typeof", "hex", "quote"]);
        let storage = self.rng.varied(&["", " VIRTUAL", " STORED"]);
        let item = Item::column(&field, |side| {
            format!("TEXT {} ({}({})){}", opening[side], function[side], source.name[side], storage[side])
        });
        Column { field, item, values: Vec::new(), distinct: false }
    }

    /// Draws a column that references a table, and the table constraint for sides where the foreign key is not inline.
    pub fn link(&mut self, table: &Outline) -> (Column, Item) {
        let parent = self.rng.pick(&self.shared).clone();
        let field = self.field("ref", table.presence);
        let presence = field.presence & parent.presence & self.rng.presence();
        let inline = self.rng.varied(&[true, false]);
        let action = self.rng.varied(&[
            "",
            " ON DELETE CASCADE",
            " ON DELETE CASCADE",
            " ON DELETE SET NULL",
            " ON DELETE RESTRICT",
        ]);
        let further = self.rng.clause(&[" ON UPDATE CASCADE", " DEFERRABLE INITIALLY DEFERRED"]);
        let target = Sides::from_fn(|side| {
            format!(
                "REFERENCES {} ({}){}{}",
                parent.name[side],
                parent.key()[side],
                action[side],
                further[side]
            )
        });

        let item = Item::column(&field, |side| {
            format!("INTEGER {}", if presence[side] && inline[side] { &target[side] } else { "" })
        });
        let name = constraint_name(&mut self.rng);
        let foreign_key = Item::constraint(presence & Sides::from_fn(|side| !inline[side]), |side| {
            format!("{}FOREIGN KEY ({}) {}", name[side], field.name[side], target[side])
        });
        // A newly created parent table has no rows to reference.
        let values =
            if parent.presence.on_both_sides() { ["20", "20", "30", "NULL", "40"] } else { ["NULL"; 5] };
        (Column { field, item, values: values.map(str::to_owned).into(), distinct: false }, foreign_key)
    }
}
