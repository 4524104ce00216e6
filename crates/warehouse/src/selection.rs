//! Which of a source's tables are tracked, and with which settings.

use ddlplan_model::{Name, QualifiedName};
use ddlplan_workspace::config::{TrackedTables, Tracking};
use wildmatch::WildMatch;

pub struct Selection<'a> {
    /// The entries in order of priority: names before patterns, qualified before unqualified, and long before short.
    entries: Vec<Entry<'a>>,
    default_namespace: Option<&'a Name>,
}

pub struct Entry<'a> {
    pub text: &'a str,
    pub tracking: &'a Tracking,
    matcher: WildMatch,
}

impl<'a> Selection<'a> {
    pub fn new(tables: &'a TrackedTables, default_namespace: Option<&'a Name>) -> Self {
        let entry = |(text, tracking): (&'a String, _)| Entry {
            text,
            tracking,
            matcher: WildMatch::new_case_insensitive(text),
        };
        let mut entries: Vec<_> = tables.0.iter().map(entry).collect();
        entries.sort_by_key(|entry| {
            (entry.is_pattern(), !entry.text.contains('.'), usize::MAX - entry.text.len())
        });
        Self { entries, default_namespace }
    }

    pub fn entry_for(&self, table: &QualifiedName) -> Option<&Entry<'a>> {
        self.entries.iter().find(|entry| self.matches(entry, table))
    }

    /// Returns the listed names that match none of `tables`. Patterns are not checked.
    pub fn unmatched_names(&self, tables: &[&QualifiedName]) -> impl Iterator<Item = &'a str> {
        let is_unmatched = |entry: &&Entry<'_>| {
            !entry.is_pattern() && !tables.iter().any(|table| self.matches(entry, table))
        };
        self.entries.iter().filter(is_unmatched).map(|entry| entry.text)
    }

    fn matches(&self, entry: &Entry<'_>, table: &QualifiedName) -> bool {
        let namespace =
            table.namespace.as_ref().or(self.default_namespace).filter(|_| entry.text.contains('.'));
        entry.matcher.matches(&table.name)
            || namespace
                .is_some_and(|namespace| entry.matcher.matches(&format!("{namespace}.{}", table.name)))
    }
}

impl Entry<'_> {
    pub fn is_pattern(&self) -> bool {
        self.text.contains(['*', '?'])
    }
}
