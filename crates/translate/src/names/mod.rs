//! What the target calls each thing.

mod parts;

use ddlplan_model::{Column, Folding, Meta, Name, NameRules, QualifiedName, Relation};

pub(crate) use self::parts::{Christened, PartNames};
use crate::Portability;
use crate::options::{Casing, Patterns, Role};
use crate::portable::Feature;

/// An underscore and eight hex digits.
const HASH_BYTES: usize = 9;

/// Each name depends on nothing but its own source, so it is the same in every version of a schema.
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

    /// The name of a column, an alias or another part.
    pub fn local(&self, name: &str) -> Name {
        if self.is_folded(name) { self.made_up(&self.word(name)) } else { self.fitted(name.to_owned()) }
    }

    pub fn object(&self, name: &QualifiedName) -> QualifiedName {
        match &name.namespace {
            Some(_) if self.flattens() => QualifiedName::bare(self.made_up(&self.table_word(name))),
            namespace => QualifiedName {
                namespace: namespace.as_ref().and_then(|own| self.target.names().namespace(self.local(own))),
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

    /// For a name that is the target's already.
    pub fn quote(&self, name: &str) -> String {
        self.target.names().quote(name).into_owned()
    }

    pub fn quote_qualified(&self, name: &QualifiedName) -> String {
        self.target.names().quote_qualified(name)
    }

    /// The names that hints give an object, as the target had them.
    pub fn former_objects(&self, meta: &Meta) -> Vec<QualifiedName> {
        meta.former_names.iter().map(|name| self.object(name)).collect()
    }

    pub fn former_locals(&self, meta: &Meta) -> Vec<QualifiedName> {
        meta.former_names.iter().map(|former| QualifiedName::bare(self.local(&former.name))).collect()
    }

    /// The name that the pattern for `role` gives, in the namespace of `table`.
    pub fn patterned(&self, role: Role, table: &QualifiedName, columns: &[Name]) -> QualifiedName {
        let words: Vec<_> = columns.iter().map(|name| self.word(name)).collect();
        let text = self.patterns.of(role).fill(&[
            ("table", &self.table_word(table)),
            ("column", words.first().map_or("", String::as_str)),
            ("columns", &words.join("_")),
        ]);
        self.object(table).sibling(self.made_up(text.trim_end_matches('_')))
    }

    /// What the pattern gave before the table or the columns were renamed.
    pub fn formerly_patterned(&self, role: Role, table: &Relation, columns: &[Name]) -> Vec<QualifiedName> {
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
        let current = self.patterned(role, &table.name, columns);
        let all = tables.flat_map(|table| lists.iter().map(|columns| self.patterned(role, table, columns)));
        all.filter(|name| *name != current).collect()
    }

    /// For a name that is the table's alone in the source, and not in the target.
    fn prefixed(&self, table: &QualifiedName, name: &str) -> Name {
        self.made_up(&format!("{}_{}", self.table_word(table), self.word(name)))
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

    /// Whether the author can have written it without quotes, reserved or not, and so chose no case for it.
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

    /// Without the capitals that only folding gave it.
    fn word(&self, name: &str) -> String {
        let is_shouted = self.folding() == Folding::Upper && self.is_folded(name);
        if is_shouted { name.to_ascii_lowercase() } else { name.to_owned() }
    }

    /// As the target would store `text` if it stood without quotes.
    fn made_up(&self, text: &str) -> Name {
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

/// The hash is FNV-1a of the whole name in lower case. Databases hold these names, so it must never change.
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
