//! The objects that tables depend on: schemas, enums, domains, sequences and functions.

use super::Draft;
use super::types::{Family, ROWS};
use crate::random::rng::{Name, Presence, Side, Sides, lines};

#[derive(Default)]
pub struct Shared {
    /// The schemas, each named with a trailing dot.
    pub schemas: Vec<Named>,
    pub types: Vec<(Family, Presence)>,
    pub sequences: Vec<Named>,
    /// Functions that take a `bigint` and return a number from 1 to 3.
    pub functions: Vec<Named>,
    pub trigger_functions: Vec<Named>,
}

#[derive(Clone)]
pub struct Named {
    pub name: String,
    pub presence: Presence,
}

impl Draft {
    pub fn shared_objects(&mut self) {
        self.up_to(1, Self::schema);
        self.up_to(2, Self::enumeration);
        self.up_to(1, Self::domain);
        self.up_to(1, Self::sequence);
        self.up_to(2, Self::function);
        self.up_to(1, Self::trigger_function);
    }

    fn up_to(&mut self, most: u32, make: fn(&mut Self)) {
        (0..self.rng.between(0, most)).for_each(|_| make(self));
    }

    /// Picks a schema. Its name has a trailing dot, or is empty for the default schema.
    pub fn schema_prefix(&mut self) -> Named {
        let chosen = self.rng.pick_where(&self.shared.schemas, |_| true).filter(|_| self.rng.percent(30));
        chosen.cloned().unwrap_or(Named { name: String::new(), presence: Presence::BOTH })
    }

    fn named(&mut self, stem: &str) -> Named {
        let schema_prefix = self.schema_prefix();
        Named {
            name: schema_prefix.name + &self.rng.name(stem),
            presence: schema_prefix.presence & self.rng.presence(),
        }
    }

    fn schema(&mut self) {
        let (name, presence) = (self.rng.name("area"), self.rng.presence());
        self.emit(presence, |_| format!("CREATE SCHEMA {name};"));
        self.maybe_grant(presence, &["USAGE", "ALL"], &Sides::same(format!("SCHEMA {name}")));
        self.shared.schemas.push(Named { name: format!("{name}."), presence });
    }

    fn enumeration(&mut self) {
        let Named { name, presence } = self.named("mood");
        let mut draw_label = |old: String| {
            let new =
                if self.rng.edits() && self.rng.percent(40) { format!("{old}_renamed") } else { old.clone() };
            Name { old, new }
        };
        let labels: Vec<_> = (1..=ROWS).map(|row| draw_label(format!("used_{row}"))).collect();

        let mut all: Vec<_> = labels.iter().map(|label| (label.clone(), Presence::BOTH)).collect();
        let spare = self.rng.varied(&[true, false]);
        let position = self.rng.between(0, ROWS as u32) as usize;
        all.insert(position, (Name::same("spare".to_owned()), spare));
        let rotation = self.rng.varied(&[0, 0, 1]);
        self.emit(presence, |side| {
            let mut present: Vec<_> = all.iter().filter(|(_, presence)| presence[side]).collect();
            present.rotate_left(rotation[side]);
            let items = present.iter().map(|(label, _)| (format!("'{}'", label[side]), label.hint(side)));
            format!("CREATE TYPE {name} AS ENUM (\n{});", lines(items))
        });
        self.maybe_comment(presence, &Sides::same(format!("TYPE {name}")));

        let default = Sides::from_fn(
            |side: Side| if spare[side] { "spare".to_owned() } else { labels[0][side].clone() },
        );
        self.shared.types.push((Family::Enum { name, labels, default }, presence));
    }

    fn domain(&mut self) {
        let Named { name, presence } = self.named("amount");
        let base = self.rng.varied(&["integer", "int4", "int", "bigint"]);
        let default = self.rng.clause(&[" DEFAULT 1", " DEFAULT 2"]);
        let check = self.rng.clause(&[" CHECK (VALUE > 0)", " CONSTRAINT small CHECK (VALUE < 1000)"]);
        self.emit(presence, |side| {
            format!("CREATE DOMAIN {name} AS {}{}{};", base[side], default[side], check[side])
        });
        self.maybe_comment(presence, &Sides::same(format!("DOMAIN {name}")));
        self.shared.types.push((Family::Domain { name }, presence));
    }

    fn sequence(&mut self) {
        let sequence = self.named("counter");
        let Named { name, presence } = &sequence;
        let options = self.rng.clause(&[" AS integer", " INCREMENT BY 2", " MAXVALUE 400 CYCLE", " START 5"]);
        self.emit(*presence, |side| format!("CREATE SEQUENCE {name}{};", options[side]));
        self.maybe_grant(*presence, &["USAGE", "SELECT, UPDATE"], &Sides::same(format!("SEQUENCE {name}")));
        self.shared.sequences.push(sequence);
    }

    fn function(&mut self) {
        let function = self.named("bucket");
        let Named { name, presence } = &function;
        let parameter = self.rng.varied(&["n", "input"]);
        let result = self.rng.varied(&["integer", "bigint"]);
        let offset = self.rng.varied(&[0, 3]);
        let options = self.rng.clause(&[" STRICT", " PARALLEL SAFE", " COST 5"]);
        self.emit(*presence, |side| {
            let (parameter, result, options) = (parameter[side], result[side], options[side]);
            let body = format!("SELECT (($1 + {}) % 3 + 1)::{result}", offset[side]);
            format!("CREATE FUNCTION {name}({parameter} bigint) RETURNS {result} LANGUAGE sql IMMUTABLE{options} AS $${body}$$;")
        });
        let object = Sides::same(format!("FUNCTION {name}(bigint)"));
        self.maybe_comment(*presence, &object);
        self.maybe_grant(*presence, &["EXECUTE"], &object);
        self.shared.functions.push(function);
    }

    fn trigger_function(&mut self) {
        let function = self.named("on_change");
        let body = self.rng.varied(&["RETURN NEW;", "PERFORM 1; RETURN NEW;"]);
        self.emit(function.presence, |side| {
            let (name, body) = (&function.name, body[side]);
            format!("CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {body} END $$;")
        });
        self.shared.trigger_functions.push(function);
    }
}
