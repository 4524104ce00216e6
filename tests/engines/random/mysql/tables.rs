//! Tables, with their options, partitions and rows.

use super::Draft;
use super::columns::Column;
use super::types::Family;
use crate::engine::Engine;
use crate::random::outline::{Field, Item, Outline};
use crate::random::rng::{Name, SchemaRng, Side, Sides};

/// Table features that are mutually exclusive. A table has the same kind on both sides.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// The table may be at either end of a foreign key.
    Linked,
    Partitioned,
    AnyStorageEngine,
    Versioned,
}

#[derive(Clone)]
pub struct Parent {
    pub outline: Outline,
    pub key_type: Sides<&'static str>,
}

impl Draft {
    pub fn table(&mut self) -> Outline {
        let kind = match self.rng.between(1, 20) {
            1..=3 => Kind::Partitioned,
            4..=5 => Kind::AnyStorageEngine,
            6..=7 if self.engine == Engine::MariaDb => Kind::Versioned,
            _ => Kind::Linked,
        };
        let presence = self.rng.presence();
        let key = Field { name: self.rng.renamable("id"), presence };
        let mut table = Outline { name: self.table_name(), presence, fields: vec![key.clone()] };
        let key_type = self.rng.varied(&["INT", "INT", "BIGINT", "INT UNSIGNED"]);
        let auto_increment = self.rng.varied(&["", " AUTO_INCREMENT"]);
        let inline = self.rng.varied(&[true, false]);
        let mut column_items = vec![Item::column(&key, |side| {
            format!(
                "{} NOT NULL{}{}",
                key_type[side],
                auto_increment[side],
                if inline[side] { " PRIMARY KEY" } else { "" }
            )
        })];
        let as_constraint = Sides::from_fn(|side| !inline[side]);
        let mut constraints =
            vec![Item::constraint(as_constraint, |side| format!("PRIMARY KEY ({})", key.name[side]))];

        let mut columns = self.columns(&table, kind);
        // These constraints are added by ALTER TABLE, which a system-versioned table rejects by default.
        let mut later = Vec::new();
        for item in self.keys(&table, kind, &columns) {
            if kind != Kind::Versioned && self.rng.percent(20) {
                later.push(item)
            } else {
                constraints.push(item)
            }
        }
        if kind == Kind::Linked {
            self.shared.push(Parent { outline: table.clone(), key_type });
            for _ in 0..self.rng.between(0, 2) {
                let link = self.link(&table);
                columns.push(link.column);
                constraints.push(link.index);
                if self.rng.percent(25) {
                    later.push(link.foreign_key)
                } else {
                    constraints.push(link.foreign_key)
                }
            }
        }

        let keys = ["1", "2", "3"].map(str::to_owned);
        let values = columns.iter().map(|column| (&column.field, &column.values[..]));
        self.case.rows += &table.insert(&[(&key, &keys[..])].into_iter().chain(values).collect::<Vec<_>>());
        for Column { field, item, .. } in columns {
            table.fields.push(field);
            column_items.push(item);
        }

        let (ordered, options) = (self.rng.shuffled(&column_items), self.options(&table, kind));
        self.emit(presence, |side| {
            let items = ordered[side].iter().copied().chain(&constraints);
            format!("{}{};", table.create_table(side, items), options[side])
        });
        for item in later {
            self.emit(presence & item.presence, |side| {
                format!("ALTER TABLE {} ADD {};", table.name[side], item.sql[side])
            });
        }
        table
    }

    /// Draws a table name, with no hyphen on MySQL 5.7. That version generates the same name for two foreign keys
    /// if the table's name is not a plain file name.
    fn table_name(&mut self) -> Name {
        let name = self.rng.renamable("tab");
        let separator = if self.engine == Engine::MySql57 { "_" } else { "-" };
        Name::from_fn(|side| name[side].replace('-', separator))
    }

    fn columns(&mut self, table: &Outline, kind: Kind) -> Vec<Column> {
        let mut columns: Vec<_> = (0..self.rng.between(1, 5)).map(|_| self.column(table.presence)).collect();
        // In MySQL 8, a generated column cannot refer to a later column whose default is an expression.
        let is_unusable = |column: &Column| {
            self.engine == Engine::MySql8
                && [Side::Old, Side::New].iter().any(|&side| column.item.sql[side].contains("DEFAULT ("))
        };
        let source =
            self.rng.pick_where(&columns, |column| column.family == Family::Integer && !is_unusable(column));
        // MyISAM cannot index a virtual column.
        let may_generate = matches!(kind, Kind::Linked | Kind::Partitioned);
        if let Some(source) = source.filter(|_| may_generate && self.rng.percent(50)) {
            columns.push(self.generated_column(&source.field));
        }
        columns
    }

    fn options(&mut self, table: &Outline, kind: Kind) -> Sides<String> {
        let storage = match kind {
            Kind::AnyStorageEngine => self.rng.varied(&["", " ENGINE=MyISAM", " ENGINE = innodb"]),
            _ => self.rng.clause(&[" ENGINE=InnoDB"]),
        };
        let character_set = self.rng.clause(&[
            " DEFAULT CHARSET=latin1",
            " CHARACTER SET utf8mb4",
            " DEFAULT CHARSET=utf8",
            " COLLATE=utf8mb4_bin",
            " DEFAULT CHARACTER SET = utf8mb4 COLLATE = utf8mb4_unicode_ci",
        ]);
        let other = self.rng.clause(&[" ROW_FORMAT=DYNAMIC", " ROW_FORMAT=COMPACT", " AUTO_INCREMENT=50"]);
        let comment = self.rng.clause(&[" COMMENT='plain'", " COMMENT 'größe; it''s'"]);
        let ending = match kind {
            Kind::Partitioned => self.rng.drawn(partitioning),
            Kind::Versioned => self.rng.drawn(|rng| (*rng.pick(&["", " WITH SYSTEM VERSIONING"])).to_owned()),
            Kind::Linked | Kind::AnyStorageEngine => Sides::same(String::new()),
        };
        Sides::from_fn(|side| {
            let ending = ending[side].replace("{key}", &table.key()[side]);
            [storage[side], character_set[side], other[side], comment[side], &ending].concat()
        })
    }
}

/// Draws a partitioning clause that accepts the keys 1 to 3. `{key}` is a placeholder for the key column.
fn partitioning(rng: &mut SchemaRng) -> String {
    match rng.between(1, 8) {
        1 => String::new(),
        2 => {
            format!(" PARTITION BY {} ({{key}}) PARTITIONS {}", rng.pick(&["HASH", "KEY"]), rng.between(2, 4))
        }
        3 => {
            let lists = rng.pick(&[["1, 2", "3"], ["1", "2, 3"], ["1, 2, 3", "4"], ["1, 2", "3, 4"]]);
            format!(
                " PARTITION BY LIST ({{key}}) (PARTITION pa VALUES IN ({}), PARTITION pb VALUES IN ({}))",
                lists[0], lists[1]
            )
        }
        _ => {
            let last = *rng.pick(&["plast VALUES LESS THAN MAXVALUE", "p1000 VALUES LESS THAN (1000)"]);
            let bounds = [2, 3, 10].into_iter().filter(|_| rng.percent(50));
            let first: String =
                bounds.map(|bound| format!("PARTITION p{bound} VALUES LESS THAN ({bound}), ")).collect();
            format!(" PARTITION BY RANGE ({{key}}) ({first}PARTITION {last})")
        }
    }
}
