//! Estimates from the first word of each line whether part of a script has enough rows to be worth stripping.
//!
//! It ignores quoting, so it can be wrong. That costs time or memory, but never changes the schema that is read.

#[derive(Default)]
pub struct RowEstimator {
    section: Section,
    row_bytes: usize,
    all_bytes: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Definitions,
    Inserts,
    /// The rows after a `COPY`, where a line may start with any word.
    InlineRows,
}

impl RowEstimator {
    pub fn add(&mut self, lines: &[u8]) {
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', lines).map(|at| at + 1) {
            self.section = self.section.after(lines[start..end].trim_ascii_start());
            if self.section != Section::Definitions {
                self.row_bytes += end - start;
            }
            start = end;
        }
        self.all_bytes += lines.len();
    }

    /// Returns whether rows seem to make up over a quarter of the bytes added since the last restart.
    pub fn has_many_rows(&self) -> bool {
        self.row_bytes > self.all_bytes / 4
    }

    pub fn restart(&mut self) {
        *self = Self { section: self.section, ..Self::default() };
    }
}

impl Section {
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

    fn has_many_rows(lines: &str) -> bool {
        let mut estimator = RowEstimator::default();
        estimator.add(lines.as_bytes());
        estimator.has_many_rows()
    }

    #[test]
    fn a_few_rows_among_definitions_are_not_worth_a_pass() {
        let tables = "CREATE TABLE t (\n  copy int,\n  inserted date\n);\n".repeat(9);
        assert!(!has_many_rows(&format!("INSERT INTO t VALUES (1);\n{tables}")));
        assert!(has_many_rows(&format!("{tables}insert into t values\n{}", "(1),\n".repeat(99))));
        assert!(has_many_rows(&format!("COPY t FROM stdin;\n{tables}")));
    }
}
