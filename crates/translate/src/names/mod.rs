//! Translates names for the target.

mod parts;

use ddlplan_model::{Column, Folding, Meta, Name, NameRules, QualifiedName, Relation};

pub(crate) use self::parts::{PartName, PartNames};
use crate::Portability;
use crate::options::{Casing, Patterns, Role};
use crate::portable::Feature;

/// The length of the hash suffix: an underscore and eight hex digits.
const HASH_BYTES: usize = 9;

/// Translates names. Each result depends only on its source name, so it is the same in every version of a schema.
pub(crate) struct Names<'a> {
    source: &'a NameRules,
    casing: &'a Casing,
    target: &'a dyn Portability,
    patterns: &'a Patterns,
}

impl<'a> Names<'a> {
    pub fn new(
        source: &'a dyn Portability,
        casing: &'a Casing,
        target: &'a dyn Portability,
        patterns: &'a Patterns,
    ) -> Self {
        Self { source: source.names(), casing, target, patterns }
    }

    /// Returns the target's name for a column, an alias or another unqualified name.
    pub fn local(&self, name: &str) -> Name {
        if self.is_folded(name) { self.generated(&self.word(name)) } else { self.fitted(name.to_owned()) }
    }

    pub fn object(&self, name: &QualifiedName) -> QualifiedName {
        match &name.namespace {
            Some(_) if self.flattens() => QualifiedName::bare(self.generated(&self.table_word(name))),
            namespace => QualifiedName {
                namespace: namespace
                    .as_ref()
                    .and_then(|namespace| self.target.names().namespace(self.local(namespace))),
                name: self.local(&name.name),
            },
        }
    }

    pub fn local_sql(&self, name: &str) -> String {
        self.quote(&self.local(name))
    }

    pub fn list_sql<'n>(&self, names: impl IntoIterator<Item = &'n Name>) -> String {
        names.into_iter().map(|name| self.local_sql(name)).collect::<Vec<_>>().join(", ")
    }

    pub fn object_sql(&self, name: &QualifiedName) -> String {
        self.quote_qualified(&self.object(name))
    }

    /// Quotes a name that is already translated.
    pub fn quote(&self, name: &str) -> String {
        self.target.names().quote(name).into_owned()
    }

    pub fn quote_qualified(&self, name: &QualifiedName) -> String {
        self.target.names().quote_qualified(name)
    }

    /// Returns the translated former names that rename hints give an object.
    pub fn former_objects(&self, meta: &Meta) -> Vec<QualifiedName> {
        meta.former_names.iter().map(|name| self.object(name)).collect()
    }

    pub fn former_locals(&self, meta: &Meta) -> Vec<QualifiedName> {
        meta.former_names.iter().map(|former| QualifiedName::bare(self.local(&former.name))).collect()
    }

    /// Returns the name that the pattern for `role` produces, in the namespace of `table`.
    pub fn pattern_name(&self, role: Role, table: &QualifiedName, columns: &[Name]) -> QualifiedName {
        let words: Vec<_> = columns.iter().map(|name| self.word(name)).collect();
        let text = self.patterns.of(role).fill(&[
            ("table", &self.table_word(table)),
            ("column", words.first().map_or("", String::as_str)),
            ("columns", &words.join("_")),
        ]);
        self.object(table).sibling(self.generated(text.trim_end_matches('_')))
    }

    /// Returns the names that the pattern produced before the table or the columns were renamed.
    pub fn former_pattern_names(&self, role: Role, table: &Relation, columns: &[Name]) -> Vec<QualifiedName> {
        let formers =
            |name: &Name| table.column(name).map_or(&[][..], |column: &Column| &column.meta.former_names);
        let latest = |name: &Name| formers(name).last().map_or(name, |former| &former.name).clone();
        let mut lists = vec![columns.to_vec(), columns.iter().map(latest).collect()];
        for (position, name) in columns.iter().enumerate() {
            lists.extend(formers(name).iter().map(|former| {
                let mut list = columns.to_vec();
                list[position] = former.name.clone();
                list
            }));
        }
        let tables = table.meta.former_names.iter().chain([&table.name]);
        let current = self.pattern_name(role, &table.name, columns);
        let all =
            tables.flat_map(|table| lists.iter().map(|columns| self.pattern_name(role, table, columns)));
        all.filter(|name| *name != current).collect()
    }

    /// Prefixes `name` with its table. This is for names that need only be unique per table in the source, but not in
    /// the target.
    fn prefixed(&self, table: &QualifiedName, name: &str) -> Name {
        self.generated(&format!("{}_{}", self.table_word(table), self.word(name)))
    }

    fn flattens(&self) -> bool {
        !self.target.portable().has(Feature::Namespaces)
    }

    fn table_word(&self, table: &QualifiedName) -> String {
        match table.namespace.as_ref().filter(|_| self.flattens()) {
            Some(namespace) => format!("{}_{}", self.word(namespace), self.word(&table.name)),
            None => self.word(&table.name),
        }
    }

    /// Returns whether `name` may have been written without quotes, so that its case is not significant. Reserved words
    /// count too.
    fn is_folded(&self, name: &str) -> bool {
        let is_quoted = matches!(self.casing, Casing::Written { quoted } if quoted.contains(name));
        !is_quoted
            && name.bytes().all(|byte| match self.folding() {
                Folding::Lower if byte.is_ascii_uppercase() => false,
                Folding::Upper if byte.is_ascii_lowercase() => false,
                _ => byte.is_ascii_alphanumeric() || b"_$#".contains(&byte),
            })
    }

    fn folding(&self) -> Folding {
        match self.casing {
            Casing::Stored => self.source.folding,
            Casing::Written { .. } => Folding::Keep,
        }
    }

    /// Returns `name`, in lower case if it is upper case only because the source folds names.
    fn word(&self, name: &str) -> String {
        let is_folded_to_upper = self.folding() == Folding::Upper && self.is_folded(name);
        if is_folded_to_upper { name.to_ascii_lowercase() } else { name.to_owned() }
    }

    /// Returns `text` as the target would store it if it were unquoted, shortened if necessary.
    fn generated(&self, text: &str) -> Name {
        let fitted = self.fitted(text.to_owned());
        match self.target.names().folding {
            Folding::Lower => fitted.lowercase(),
            Folding::Upper => Name::new(fitted.to_ascii_uppercase()),
            Folding::Keep => fitted,
        }
    }

    fn fitted(&self, name: String) -> Name {
        Name::new(shortened(name, self.target.portable().names.max_bytes))
    }
}

/// Shortens a name that is too long, and appends the FNV-1a hash of the whole name in lower case. Databases store these
/// names, so the algorithm must never change.
fn shortened(name: String, max_bytes: usize) -> String {
    if name.len() <= max_bytes {
        return name;
    }
    let mix = |hash: u32, byte: u8| (hash ^ u32::from(byte.to_ascii_lowercase())).wrapping_mul(0x0100_0193);
    let kept = &name[..name.floor_char_boundary(max_bytes.saturating_sub(HASH_BYTES))];
    format!("{kept}_{:08x}", name.bytes().fold(0x811c_9dc5, mix))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_name_ends_in_the_published_hash_of_all_of_it() {
        assert_eq!(shortened("foobar".to_owned(), 6), "foobar");
        assert_eq!(shortened("FooBar".to_owned(), 5), "_bf9cf968");
        assert_eq!(shortened("é".repeat(20), 30).len(), 29);
    }
}
