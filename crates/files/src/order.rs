//! Natural order for the files of a folder. A history of migrations depends on it, so it must not change.

/// Returns a sort key that compares numbers by value and letters without regard to case. The extension is ignored, so
/// that `2.sql` comes before `2.1.sql`. The exact name breaks ties.
pub fn key(relative: &str) -> impl Ord + use<> {
    let stem = relative.rsplit_once('.').map_or(relative, |(stem, _)| stem).to_lowercase();
    (stem.split('/').map(runs).collect::<Vec<_>>(), relative.to_owned())
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Run {
    /// The digits are kept as text, since a timestamp can outgrow any integer.
    Number {
        length: usize,
        digits: Vec<u8>,
    },
    Text(Vec<u8>),
}

fn runs(name: &str) -> Vec<Run> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| {
        if run[0].is_ascii_digit() {
            let digits: Vec<_> = run.iter().copied().skip_while(|&digit| digit == b'0').collect();
            Run::Number { length: digits.len(), digits }
        } else {
            Run::Text(run.to_vec())
        }
    })
    .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn sorts_as_a_person_would() {
        let expected = [
            "2.sql",
            "2.1.sql",
            "9_b.sql",
            "0010_a.sql",
            "11_a.SQL",
            "202501011200000000000000_a.sql",
            "accounts.sql",
            "accounts/index.sql",
            "accounts_audit.sql",
            "Books.sql",
            "books.sql",
            "v9/z.sql",
            "V10/a.sql",
        ];
        let mut names = expected;
        names.reverse();
        names.sort_by_key(|name| super::key(name));
        assert_eq!(names, expected);
    }
}
