//! Tells from the first word of each line whether a stretch of a script is worth splitting for its rows.
//!
//! It knows no quotes, so it can be wrong. That costs time or memory, and never changes what is read.

#[derive(Default)]
pub struct Gauge {
    place: Place,
    row_bytes: usize,
    all_bytes: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Place {
    #[default]
    Definitions,
    Inserts,
    /// After a `COPY`, where a line may start with any word.
    InlineRows,
}

impl Gauge {
    pub fn add(&mut self, lines: &[u8]) {
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', lines).map(|at| at + 1) {
            self.place = self.place.after(lines[start..end].trim_ascii_start());
            if self.place != Place::Definitions {
                self.row_bytes += end - start;
            }
            start = end;
        }
        self.all_bytes += lines.len();
    }

    /// Whether rows seem to be over a quarter of what was added since the last restart.
    pub fn promises_rows(&self) -> bool {
        self.row_bytes > self.all_bytes / 4
    }

    pub fn restart(&mut self) {
        *self = Self { place: self.place, ..Self::default() };
    }
}

impl Place {
    fn after(self, line: &[u8]) -> Self {
        let starts = |word: &[u8]| {
            line.split_at_checked(word.len()).is_some_and(|(first, rest)| {
                first.eq_ignore_ascii_case(word) && rest.first().is_some_and(u8::is_ascii_whitespace)
            })
        };
        match (self, line.first().map(u8::to_ascii_uppercase)) {
            (Self::InlineRows, _) if starts(b"\\.") => Self::Definitions,
            (Self::InlineRows, _) => self,
            (_, Some(b'I' | b'R')) if starts(b"INSERT") || starts(b"REPLACE") => Self::Inserts,
            (_, Some(b'C' | b'\\')) if (starts(b"COPY") || starts(b"\\copy")) && names_stdin(line) => {
                Self::InlineRows
            }
            (_, Some(b'C' | b'A')) if starts(b"CREATE") || starts(b"ALTER") => Self::Definitions,
            _ => self,
        }
    }
}

fn names_stdin(line: &[u8]) -> bool {
    line.array_windows().any(|word: &[u8; 5]| word.eq_ignore_ascii_case(b"stdin"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn promises_rows(lines: &str) -> bool {
        let mut gauge = Gauge::default();
        gauge.add(lines.as_bytes());
        gauge.promises_rows()
    }

    #[test]
    fn a_few_rows_among_definitions_are_not_worth_a_pass() {
        let tables = "CREATE TABLE t (\n  copy int,\n  inserted date\n);\n".repeat(9);
        assert!(!promises_rows(&format!("INSERT INTO t VALUES (1);\n{tables}")));
        assert!(promises_rows(&format!("{tables}insert into t values\n{}", "(1),\n".repeat(99))));
        assert!(promises_rows(&format!("COPY t FROM stdin;\n{tables}")));
    }
}
