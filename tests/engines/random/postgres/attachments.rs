//! Objects that depend on tables: constraints, indexes, triggers, policies, comments and grants.

use super::Draft;
use super::relation::{Column, Relation};
use crate::random::rng::{Name, Presence, Sides};

impl Draft {
    pub fn attachments(&mut self, tables: &[Relation]) {
        for table in tables {
            for _ in 0..self.rng.between(1, 6) {
                let column = self.rng.pick(&table.columns);
                match self.rng.between(1, 10) {
                    1 | 2 => self.check(table, column),
                    3 => self.unique(table),
                    4 | 5 => self.index(table),
                    6..=8 => {
                        let target = self.rng.pick(tables);
                        self.foreign_key(table, target);
                    }
                    9 => self.trigger(table),
                    _ => self.policy(table, column),
                }
            }
            self.describe(table, &Sides::same("TABLE"));
        }
    }

    /// Randomly adds comments and grants to the relation and to one of its columns.
    pub fn describe(&mut self, relation: &Relation, kind: &Sides<&str>) {
        let name = &relation.name;
        self.maybe_comment(
            relation.presence,
            &Sides::from_fn(|side| format!("{} {}", kind[side], name[side])),
        );
        self.maybe_grant(relation.presence, &["SELECT", "SELECT, INSERT, UPDATE", "ALL"], name);

        let column = self.rng.pick(&relation.columns);
        let object = Sides::from_fn(|side| format!("COLUMN {}.{}", name[side], column.name[side]));
        self.maybe_comment(column.presence, &object);
        let privilege = self.rng.seldom(&["SELECT", "UPDATE"]);
        self.emit_some(column.presence, |side| {
            privilege[side].map(|privilege| {
                format!("GRANT {privilege} ({}) ON {} TO reader;", column.name[side], name[side])
            })
        });
    }

    /// Draws a name that is either explicit or left for the server to generate. That may differ between the sides.
    fn optional_name(&mut self, stem: &str) -> OptionalName {
        OptionalName { name: self.rng.renamable(stem), given: self.rng.varied(&[true, false]) }
    }

    fn constraint(&mut self, table: &Relation, needs: Presence, definition: &Sides<String>) {
        let name = self.optional_name("rule");
        let presence = needs & self.rng.presence();
        self.emit(presence, |side| {
            let label =
                if name.given[side] { format!("CONSTRAINT {} ", name.name[side]) } else { String::new() };
            format!(
                "ALTER TABLE {}\n    ADD {label}{};{}",
                table.name[side],
                definition[side],
                name.hints()[side]
            )
        });
        let object = Sides::from_fn(|side| format!("CONSTRAINT {} ON {}", name.name[side], table.name[side]));
        self.maybe_comment(presence & name.given, &object);
    }

    fn validity(&mut self, table: &Relation) -> Sides<&'static str> {
        if table.partitioned { Sides::same("") } else { self.rng.clause(&[" NOT VALID"]) }
    }

    fn check(&mut self, table: &Relation, column: &Column) {
        let (condition, validity) = (column.condition(&mut self.rng), self.validity(table));
        let definition = Sides::from_fn(|side| format!("CHECK ({}){}", condition[side], validity[side]));
        self.constraint(table, column.presence, &definition);
    }

    fn unique(&mut self, table: &Relation) {
        let Some(column) = self.rng.pick_where(&table.columns[1..], |column| column.distinct) else {
            return;
        };
        let timing = self.rng.clause(&[" DEFERRABLE", " DEFERRABLE INITIALLY DEFERRED"]);
        let with_key =
            if table.partitioned { Presence::BOTH } else { self.rng.varied(&[false, false, true]) };
        let definition = Sides::from_fn(|side| {
            let key = if with_key[side] { format!(", {}", table.key().name[side]) } else { String::new() };
            format!("UNIQUE ({}{key}){}", column.name[side], timing[side])
        });
        self.constraint(table, column.presence, &definition);
    }

    fn foreign_key(&mut self, table: &Relation, target: &Relation) {
        let actions =
            self.rng.clause(&[" ON DELETE CASCADE", " ON UPDATE RESTRICT", " DEFERRABLE", " MATCH FULL"]);
        let reference = Sides::from_fn(|side| {
            format!("REFERENCES {} ({}){}", target.name[side], target.key().name[side], actions[side])
        });
        // Existing values can refer only to rows that exist on both sides.
        let holds_keys =
            |column: &Column| column.is_integer() && !column.generated && column.presence.on_both_sides();
        // A foreign key to a partitioned table gets a new column, since it uses up the column's generated names.
        let may_share = target.presence.on_both_sides() && !target.partitioned;
        match self.rng.pick_where(&table.columns, holds_keys).filter(|_| may_share) {
            Some(column) => {
                let validity = self.validity(table);
                let definition = |side| {
                    format!("FOREIGN KEY ({}) {}{}", column.name[side], reference[side], validity[side])
                };
                self.constraint(table, column.presence, &Sides::from_fn(definition));
            }
            None => {
                let name = self.rng.name("link");
                self.emit(table.presence & target.presence, |side| {
                    format!("ALTER TABLE {} ADD COLUMN {name} bigint {};", table.name[side], reference[side])
                });
            }
        }
    }

    pub fn index(&mut self, relation: &Relation) {
        let Some(column) = self.rng.pick_where(&relation.columns, Column::is_ordered) else { return };
        let other = self.rng.pick(&relation.columns);
        let expression = self.function_of(column);
        let order = self.rng.clause(&[" DESC", " NULLS FIRST", " ASC NULLS LAST"]);
        let can_be_unique = column.distinct && !relation.partitioned && column.name != relation.key().name;
        let unique = self.rng.varied(&[can_be_unique, false, false]);
        let included = self.rng.varied(&[true, false, false, false]) & other.presence;
        let partial = self.rng.varied(&[true, false, false, false]);
        let name = self.optional_name("index");
        let presence = column.presence & self.rng.presence();
        let condition = column.condition(&mut self.rng);
        self.emit(presence, |side| {
            let expression = expression[side].as_ref().filter(|_| !unique[side]);
            let mut sql = String::from(if unique[side] { "CREATE UNIQUE INDEX" } else { "CREATE INDEX" });
            if name.given[side] {
                sql += &format!(" {}", name.name[side]);
            }
            sql += &format!(
                " ON {} ({}{})",
                relation.name[side],
                expression.unwrap_or(&column.name[side]),
                order[side]
            );
            if included[side] {
                sql += &format!(" INCLUDE ({})", other.name[side]);
            }
            if partial[side] {
                sql += &format!(" WHERE {}", condition[side]);
            }
            format!("{sql};{}", name.hints()[side])
        });
    }

    /// Draws a call of a shared function on `column`. It is `None` on a side where the function is missing or unused.
    pub fn function_of(&mut self, column: &Column) -> Sides<Option<String>> {
        let function = self.rng.pick_where(&self.shared.functions, |_| column.is_integer());
        let used = self.rng.varied(&[true, false]);
        Sides::from_fn(|side| {
            let function = function.filter(|function| function.presence[side] && used[side])?;
            Some(format!("{}({})", function.name, column.name[side]))
        })
    }

    fn trigger(&mut self, table: &Relation) {
        let Some(function) = self.rng.pick_where(&self.shared.trigger_functions, |_| true).cloned() else {
            return;
        };
        let watchable = |column: &Column| column.is_ordered() && !column.generated;
        let Some(column) = self.rng.pick_where(&table.columns, watchable) else { return };
        let name = self.rng.name("watch");
        let timing = self.rng.varied(&["BEFORE", "AFTER"]);
        let events = self.rng.varied(&[
            "INSERT OR UPDATE ON {table} FOR EACH ROW",
            "UPDATE OF {column} ON {table} FOR EACH ROW",
            "UPDATE ON {table} FOR EACH ROW WHEN (OLD.{column} IS DISTINCT FROM NEW.{column})",
            "DELETE ON {table} FOR EACH STATEMENT",
        ]);
        let presence = column.presence & function.presence & self.rng.presence();
        self.emit(presence, |side| {
            let events =
                events[side].replace("{table}", &table.name[side]).replace("{column}", &column.name[side]);
            format!("CREATE TRIGGER {name} {} {events} EXECUTE FUNCTION {}();", timing[side], function.name)
        });
        self.maybe_comment(presence, &table.name.prefixed(&format!("TRIGGER {name} ON ")));
    }

    fn policy(&mut self, table: &Relation, column: &Column) {
        let enabled = table.presence & self.rng.varied(&[true, true, false]);
        self.emit(enabled, |side| format!("ALTER TABLE {} ENABLE ROW LEVEL SECURITY;", table.name[side]));

        let name = self.rng.name("access");
        let scope =
            self.rng.clause(&[" FOR SELECT", " AS RESTRICTIVE", " TO reader", " FOR UPDATE TO writer"]);
        let (call, condition) = (self.function_of(column), column.condition(&mut self.rng));
        let presence = column.presence & self.rng.presence();
        self.emit(presence, |side| {
            let condition = call[side].as_ref().map_or(condition[side].clone(), |call| format!("{call} > 0"));
            format!("CREATE POLICY {name} ON {}{} USING ({condition});", table.name[side], scope[side])
        });
        self.maybe_comment(presence, &table.name.prefixed(&format!("POLICY {name} ON ")));
    }
}

struct OptionalName {
    name: Name,
    given: Presence,
}

impl OptionalName {
    fn hints(&self) -> Sides<String> {
        Sides::from_fn(|side| if self.given.on_both_sides() { self.name.hint(side) } else { String::new() })
    }
}
