//! A source's history, of which a pipeline shuffles, repeats and loses events.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::rig::Rig;
use crate::site::{Engine, Site};

pub const TABLE: &str = "CREATE TABLE lots (id integer, site text, price decimal(12, 3), at datetime, seal blob, note text, PRIMARY KEY (id, site))";
pub const DAYS: &str = "2025-01-01 2025-01-04";

const SEEDS: u64 = 6;
const NOTES: [&str; 4] = ["plain", "Zoë 雪 🐔", "", "a|b"];

#[derive(Clone)]
pub struct Lot {
    key: (u32, &'static str),
    /// In thousandths.
    price: Option<u32>,
    microseconds: Option<u32>,
    seal: Option<[u8; 2]>,
    note: Option<&'static str>,
}

#[derive(Clone)]
pub struct Event {
    day: usize,
    action: &'static str,
    sequence: usize,
    lot: Lot,
}

/// How an engine writes constants.
#[derive(Clone, Copy)]
pub enum Spelling {
    Sqlite,
    Postgres,
    Spark,
}

pub struct History {
    pub rows: Vec<Lot>,
    pub delivered: Vec<Event>,
}

impl History {
    pub fn new(random: &mut Rng) -> Self {
        let (mut rows, mut delivered) = (BTreeMap::new(), Vec::new());
        for sequence in 0..160 {
            let lot = Lot::new(random);
            let action = match rows.insert(lot.key, lot.clone()) {
                None => "insert",
                Some(_) if random.u8(..3) > 0 => "update",
                Some(_) => rows.remove(&lot.key).map_or("", |_| "delete"),
            };
            let copies = [0, 1, 1, 2][random.usize(..4)];
            delivered.extend(vec![Event { day: sequence / 40 + 1, action, sequence, lot }; copies]);
        }
        random.shuffle(&mut delivered);
        Self { rows: rows.into_values().collect(), delivered }
    }

    pub fn mentions(&self, lot: &Lot) -> bool {
        self.delivered.iter().any(|event| event.lot.key == lot.key)
    }

    pub fn fill(&self, source: &Site) {
        let rows: Vec<_> =
            self.rows.iter().map(|lot| format!("({})", lot.values(Spelling::Sqlite))).collect();
        source.execute(&["DELETE FROM lots", &format!("INSERT INTO lots VALUES {}", rows.join(", "))]);
    }

    /// Returns one row: the number in `table`, and how many of those are among the source's.
    pub fn agreement(&self, table: &str, spelling: Spelling) -> (String, String) {
        // SQLite holds a decimal or a time as the text that it was given.
        let [price, at] = match spelling {
            Spelling::Sqlite => ["CAST({} AS real)", "rtrim(replace({}, 'T', ' '), '0')"],
            _ => ["{}", "{}"],
        };
        let is_it = |lot: &Lot| {
            let forms =
                [("id", "{}"), ("site", "{}"), ("price", price), ("at", at), ("seal", "{}"), ("note", "{}")];
            let same = |((name, form), value): ((&str, &str), String)| {
                format!("{} IS NOT DISTINCT FROM {}", form.replace("{}", name), form.replace("{}", &value))
            };
            format!(
                "({})",
                forms.into_iter().zip(lot.constants(spelling)).map(same).collect::<Vec<_>>().join(" AND ")
            )
        };
        let known: Vec<_> = self.rows.iter().map(is_it).collect();
        let query = format!(
            "SELECT count(*), count(DISTINCT CASE WHEN {} THEN site || id END) FROM {table}",
            known.join(" OR ")
        );
        (query, format!("{0}|{0}", self.rows.len()))
    }
}

impl Lot {
    fn new(random: &mut Rng) -> Self {
        let mut maybe = || (random.u8(..5) > 0).then(|| random.u32(1..1_000_000));
        let [price, microseconds, seal, note] = [maybe(), maybe(), maybe(), maybe()];
        Self {
            key: (random.u32(..20), ["north", "süd"][random.usize(..2)]),
            price,
            microseconds,
            seal: seal.map(|own| [0, own as u8]),
            note: note.map(|own| NOTES[own as usize % NOTES.len()]),
        }
    }

    fn constants(&self, spelling: Spelling) -> [String; 6] {
        let [decimal, time, bytes] = match spelling {
            Spelling::Sqlite => ["'{}'", "'{}'", "x'{}'"],
            Spelling::Postgres => ["{}", "'{}'", "'\\x{}'"],
            Spelling::Spark => ["{}", "TIMESTAMP '{}'", "x'{}'"],
        };
        let spelled = |form: &str, text: Option<String>| {
            text.map_or("NULL".to_owned(), |text| form.replace("{}", &text))
        };
        [
            self.key.0.to_string(),
            format!("'{}'", self.key.1),
            spelled(decimal, self.price.map(|own| format!("{}.{:03}", own / 1000, own % 1000))),
            spelled(time, self.microseconds.map(|own| format!("2024-02-29T23:59:59.{own:06}"))),
            spelled(bytes, self.seal.map(|[a, b]| format!("{a:02x}{b:02x}"))),
            spelled("'{}'", self.note.map(str::to_owned)),
        ]
    }

    pub fn values(&self, spelling: Spelling) -> String {
        self.constants(spelling).join(", ")
    }
}

/// Several events share each time, so that the sequence has to settle them.
pub fn delivery(events: &[Event], spelling: Spelling) -> String {
    let [date, time] = if matches!(spelling, Spelling::Spark) { ["DATE ", "TIMESTAMP "] } else { ["", ""] };
    let row = |Event { day, action, sequence, lot }: &Event| {
        let minute = sequence % 40 / 8;
        format!(
            "({date}'2025-01-0{day}', '{action}', {time}'2025-01-0{day} 10:0{minute}:00', {sequence}, {})",
            lot.values(spelling)
        )
    };
    let rows: Vec<_> = events.iter().map(row).collect();
    format!(
        "INSERT INTO incr.farm_lots (dw_day, dw_action, dw_sourced_at, dw_sequence, id, site, price, at, seal, note) VALUES {}",
        rows.join(",\n")
    )
}

pub fn curr_ends_equal_to_the_source(site: &Site) {
    let rig = Rig::new(site, &[TABLE], "");
    let spelling = if site.engine == Engine::Sqlite { Spelling::Sqlite } else { Spelling::Postgres };
    for seed in 1..=SEEDS {
        let mut random = Rng::with_seed(seed);
        let history = History::new(&mut random);
        history.fill(&rig.source);
        for batch in history.delivered.chunks(50) {
            rig.execute(&delivery(batch, spelling));
            rig.run(&format!("merge run 2025-01-0{}", random.u8(1..=4))).exits(0, &[]);
        }
        let (query, expected) = history.agreement("curr.farm_lots", spelling);
        rig.run(&format!("merge run {DAYS}")).exits(0, &[]);
        assert_ne!(rig.rows(&query).concat(), expected, "seed {seed} loses no event that matters");
        for command in [
            "recon source DAYS",
            "recon check DAYS --fix",
            "merge run 2025-01-04",
            "recon check DAYS",
            "merge run 2025-01-01",
        ] {
            rig.run(&command.replace("DAYS", DAYS)).exits(0, &[]);
        }
        assert_eq!(rig.rows(&query).concat(), expected, "seed {seed}");
        rig.execute("DELETE FROM incr.farm_lots; DELETE FROM curr.farm_lots; DROP TABLE recon.ddlplan_runs");
    }
}
