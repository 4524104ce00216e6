//! The rename hints in a case, for engines that identify tables and columns only by name.

use crate::words::{Word, words};

const MARK: &str = "@renamed from=";

pub struct Hints(Vec<Hint>);

struct Hint {
    old: String,
    /// Every name on the hinted object's line. The caller knows which name to look for, so the line is not parsed.
    candidates: Vec<String>,
}

impl Hints {
    pub fn in_schema(sql: &str) -> Self {
        let lines: Vec<_> = sql.lines().collect();
        let hints = lines.iter().enumerate().filter_map(|(index, line)| {
            let old = names(&words(line.split_once(MARK)?.1)).into_iter().next()?;
            let stands_alone = words(line).is_empty();
            let object = if stands_alone { lines.get(index + 1)? } else { line };
            Some(Hint { old, candidates: names(&words(object)) })
        });
        Self(hints.collect())
    }

    /// Removes the hints that also appear in the `earlier` schema.
    pub fn since(mut self, earlier: &str) -> Self {
        let applied = Self::in_schema(earlier).0;
        let is_applied = |hint: &Hint| {
            applied.iter().any(|old| old.old == hint.old && old.candidates.first() == hint.candidates.first())
        };
        self.0.retain(|hint| !is_applied(hint));
        self
    }

    pub fn rename(&self, old: &str, new: &str) -> bool {
        let (old, new) = (old.to_lowercase(), new.to_lowercase());
        self.0.iter().any(|hint| hint.old == old && hint.candidates.contains(&new))
    }
}

fn names(words: &[Word]) -> Vec<String> {
    let named = words.iter().flat_map(|word| match word {
        Word::Bare(name) | Word::Quoted(name) => vec![name.clone()],
        Word::Group(inner) => names(inner),
        Word::Text(_) => Vec::new(),
    });
    named.collect()
}
