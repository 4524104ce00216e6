//! Routines, triggers, events and sequences.

use super::Draft;
use crate::engine::Engine;
use crate::random::outline::Outline;
use crate::random::rng::{Presence, Side, Sides};

struct Trigger {
    name: String,
    presence: Presence,
    event: Sides<&'static str>,
    body: Sides<&'static str>,
    /// Whether the trigger uses `PRECEDES` to run before the other triggers on its event.
    runs_first: Sides<bool>,
}

impl Draft {
    pub fn routines(&mut self) {
        for _ in 0..self.rng.between(0, 2) {
            let (name, presence) = (self.rng.name("routine"), self.rng.presence());
            let parameter = self.rng.varied(&["INT", "integer", "BIGINT", "DECIMAL(8,2)"]);
            let traits = self.rng.clause(&[
                " COMMENT 'it''s'",
                " SQL SECURITY INVOKER",
                " READS SQL DATA",
                " CONTAINS SQL",
            ]);
            let (head, bodies): (_, &[_]) = if self.rng.percent(50) {
                (
                    ["FUNCTION", "(n ", ") RETURNS BIGINT DETERMINISTIC"],
                    &[
                        "RETURN n + 1",
                        "RETURN n * 2",
                        "BEGIN\n  IF n > 1 THEN RETURN 1; END IF;\n  RETURN 0;\nEND",
                    ],
                )
            } else {
                (
                    ["PROCEDURE", "(INOUT n ", ")"],
                    &["SET n = n + 1", "BEGIN\n  SELECT ';';\n  SET n = 0;\nEND"],
                )
            };
            let body = self.rng.varied(bodies);
            self.emit_program(presence, |side| {
                let [kind, opening, closing] = head;
                format!(
                    "CREATE {kind} {name}{opening}{}{closing}{} {};",
                    parameter[side], traits[side], body[side]
                )
            });
        }
        if self.engine == Engine::MariaDb && self.rng.percent(30) {
            let (name, presence) = (self.rng.name("counter"), self.rng.presence());
            let step = self.rng.clause(&[" INCREMENT BY 5", " INCREMENT = 1"]);
            let other =
                self.rng.varied(&["", " MAXVALUE 9000 CYCLE", " NOCACHE", " CACHE 20", " START WITH 10"]);
            self.emit(presence, |side| format!("CREATE SEQUENCE {name}{}{};", step[side], other[side]));
        }
    }

    /// Adds triggers to `table`. Most are on the same event, so that their order matters.
    pub fn triggers(&mut self, table: &Outline) {
        let count = *self.rng.pick(&[0, 0, 0, 1, 2, 3, 4]);
        let triggers: Vec<_> = (0..count).map(|_| self.trigger(table)).collect();
        let ordered = self.rng.shuffled(&triggers);
        for position in 0..count {
            let presence = Sides::from_fn(|side| ordered[side][position].presence[side]);
            self.emit_program(presence, |side| {
                let Trigger { name, event, body, runs_first, .. } = ordered[side][position];
                let mut earlier = ordered[side][..position].iter();
                let existing = earlier.find(|other| {
                    runs_first[side] && other.presence[side] && other.event[side] == event[side]
                });
                let place =
                    existing.map(|existing| format!(" PRECEDES {}", existing.name)).unwrap_or_default();
                let body = body[side].replace("{key}", &table.key()[side]);
                format!(
                    "CREATE TRIGGER {name} {} ON {} FOR EACH ROW{place} {body};",
                    event[side], table.name[side]
                )
            });
        }
    }

    fn trigger(&mut self, table: &Outline) -> Trigger {
        Trigger {
            name: self.rng.name("watch"),
            presence: table.presence & self.rng.presence(),
            event: self.rng.varied(&["BEFORE INSERT", "BEFORE INSERT", "BEFORE INSERT", "AFTER UPDATE"]),
            body: self.rng.varied(&[
                "SET @seen = NEW.{key}",
                "SET @seen = 'a;b'",
                "BEGIN\n  SET @seen = NEW.{key};\n  SET @count = @count + 1;\nEND",
            ]),
            runs_first: self.rng.varied(&[false, false, true]),
        }
    }

    /// Sometimes adds an event. The server's scheduler is off, so it never runs.
    pub fn events(&mut self, tables: &[Outline]) {
        if !self.rng.percent(30) {
            return;
        }
        let (name, table) = (self.rng.name("chore"), self.rng.pick(tables));
        let presence = table.presence & self.rng.presence();
        let schedule =
            self.rng.varied(&["EVERY 1 DAY", "EVERY 2 HOUR", "EVERY 1 DAY STARTS '2035-01-01 00:00:00'"]);
        let state =
            self.rng.clause(&[" ON COMPLETION PRESERVE", " DISABLE", " ENABLE", " COMMENT 'nightly'"]);
        let limit = self.rng.varied(&[0, 1]);
        self.emit_program(presence, |side| {
            let body =
                format!("DELETE FROM {} WHERE {} < {}", table.name[side], table.key()[side], limit[side]);
            format!("CREATE EVENT {name} ON SCHEDULE {}{} DO {body};", schedule[side], state[side])
        });
    }

    fn emit_program(&mut self, presence: Presence, statement: impl Fn(Side) -> String) {
        let engine = self.engine;
        self.emit(presence, |side| engine.for_client(&statement(side)).trim_end().to_owned());
    }
}
