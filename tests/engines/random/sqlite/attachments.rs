//! Indexes and triggers.

use super::Draft;
use super::columns::Column;
use crate::random::outline::Outline;
use crate::random::rng::Sides;

impl Draft {
    pub fn index(&mut self, table: &Outline, column: &Column) {
        let (name, presence) = (self.rng.renamable("idx"), column.field.presence & self.rng.presence());
        let unique = if column.distinct { self.rng.clause(&["UNIQUE "]) } else { Sides::same("") };
        let member = self.rng.varied(&["{}", "{}", "{} DESC", "{} COLLATE NOCASE", "hex({})", "{}, {key}"]);
        let filter = self.rng.clause(&[" WHERE {} IS NOT NULL", " WHERE {key} > 20"]);
        self.emit(presence, |side| {
            let definition = format!("({}){}", member[side], filter[side])
                .replace("{}", &column.field.name[side])
                .replace("{key}", &table.key()[side]);
            format!(
                "CREATE {}INDEX {} ON {} {definition};{}",
                unique[side],
                name[side],
                table.name[side],
                name.hint(side)
            )
        });
    }

    /// Adds a trigger to `target`. Its body may read one of `tables`, which a plan may then rebuild or rename.
    pub fn trigger(&mut self, target: &Outline, timings: &[&'static str], tables: &[Outline]) {
        let (name, other) = (self.rng.name("watch"), self.rng.pick(tables));
        let presence = target.presence & self.rng.presence();
        let timing = self.rng.varied(timings);
        let event = self.rng.varied(&[
            ("INSERT", "NEW"),
            ("DELETE", "OLD"),
            ("UPDATE", "NEW"),
            ("UPDATE OF {key}", "OLD"),
        ]);
        let condition = self.rng.clause(&[" WHEN {row}.{key} > 0", " FOR EACH ROW"]);
        let reads_other = other.presence & self.rng.varied(&[true, false]);
        self.emit(presence, |side| {
            let (event, row) = event[side];
            let mut body = "  INSERT INTO journal VALUES ({row}.{key});\n".to_owned();
            if reads_other[side] {
                body += &format!(
                    "  INSERT INTO journal SELECT max({}) FROM {};\n",
                    other.key()[side],
                    other.name[side]
                );
            }
            format!(
                "CREATE TRIGGER {name} {} {event} ON {}{} BEGIN\n{body}END;",
                timing[side], target.name[side], condition[side]
            )
            .replace("{row}", row)
            .replace("{key}", &target.key()[side])
        });
    }
}
