//! The names of tables and columns that a model leaves to convention.

use heck::{ToLowerCamelCase, ToShoutySnakeCase, ToSnakeCase};

use crate::settings::{Convention, Settings};

/// The words whose plural follows no rule.
const IRREGULAR: [(&str, &str); 9] = [
    ("child", "children"),
    ("man", "men"),
    ("person", "people"),
    ("woman", "women"),
    ("data", "data"),
    ("equipment", "equipment"),
    ("information", "information"),
    ("news", "news"),
    ("series", "series"),
];

#[derive(Clone, Debug)]
pub struct Naming {
    tables: Convention,
    columns: Convention,
    is_plural: bool,
    prefix: String,
    words: WordBoundaries,
}

/// How a Java name is split into words.
#[derive(Clone, Copy, Debug)]
pub enum WordBoundaries {
    /// A word also ends after an acronym: `HTMLParser` becomes `html_parser`.
    AfterAcronyms,
    /// A word ends only before a capital that follows a lowercase letter or a digit: `HTMLParser` becomes `htmlparser`.
    BeforeCapitals,
}

impl Naming {
    /// Creates the naming rules from `settings`. `default` is the framework's own convention.
    pub fn new(settings: &Settings, default: Convention) -> Self {
        Self {
            tables: settings.tables.unwrap_or(default),
            columns: settings.columns.unwrap_or(default),
            is_plural: settings.plural_tables.unwrap_or(false),
            prefix: settings.table_prefix.clone().unwrap_or_default(),
            words: WordBoundaries::AfterAcronyms,
        }
    }

    pub fn with_word_boundaries(self, words: WordBoundaries) -> Self {
        Self { words, ..self }
    }

    /// Returns the table name for a class with that simple name.
    pub fn table(&self, class: &str) -> String {
        let name = if self.is_plural { plural(class) } else { class.to_owned() };
        self.prefixed(&self.table_word(&name))
    }

    /// Returns `name` in the convention for tables, without a prefix and without making it plural.
    pub fn table_word(&self, name: &str) -> String {
        apply_convention(name, self.tables, self.words)
    }

    pub fn prefixed(&self, table: &str) -> String {
        format!("{}{table}", self.prefix)
    }

    pub fn column(&self, property: &str) -> String {
        apply_convention(property, self.columns, self.words)
    }
}

fn apply_convention(name: &str, convention: Convention, words: WordBoundaries) -> String {
    match (convention, words) {
        (Convention::AsWritten, _) => name.to_owned(),
        (Convention::CamelCase, WordBoundaries::AfterAcronyms) => name.to_lower_camel_case(),
        (Convention::SnakeCase, WordBoundaries::AfterAcronyms) => name.to_snake_case(),
        (Convention::UpperSnake, WordBoundaries::AfterAcronyms) => name.to_shouty_snake_case(),
        (Convention::CamelCase, WordBoundaries::BeforeCapitals) if !name.contains(char::is_lowercase) => {
            name.to_lowercase()
        }
        (Convention::CamelCase, WordBoundaries::BeforeCapitals) => decapitalize(name),
        (Convention::SnakeCase, WordBoundaries::BeforeCapitals) => underscored(name).to_lowercase(),
        (Convention::UpperSnake, WordBoundaries::BeforeCapitals) => underscored(name).to_uppercase(),
    }
}

/// Returns the JavaBeans property name for what follows `get`: `FirstName` becomes `firstName`, but `URL` is unchanged.
pub fn property_name(accessed: &str) -> String {
    let is_acronym = accessed.chars().nth(1).is_some_and(char::is_uppercase);
    if is_acronym { accessed.to_owned() } else { decapitalize(accessed) }
}

fn decapitalize(name: &str) -> String {
    name.chars().take(1).flat_map(char::to_lowercase).chain(name.chars().skip(1)).collect()
}

fn underscored(name: &str) -> String {
    let mut result = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && result.ends_with(|last: char| last.is_lowercase() || last.is_numeric()) {
            result.push('_');
        }
        result.push(letter);
    }
    result
}

/// Returns `name` with its last word in the plural. Existing databases have these names, so the rules must never
/// change.
fn plural(name: &str) -> String {
    let start = name.rfind(|c: char| c.is_ascii_uppercase()).unwrap_or(0);
    let word = name[start..].to_ascii_lowercase();
    if let Some((_, irregular)) = IRREGULAR.iter().find(|(singular, _)| *singular == word) {
        return format!("{}{}", &name[..=start], &irregular[1..]);
    }
    match name.strip_suffix('y') {
        Some(stem) if !stem.ends_with(['a', 'e', 'i', 'o', 'u']) => format!("{stem}ies"),
        _ if ["s", "x", "z", "ch", "sh"].iter().any(|end| name.ends_with(end)) => format!("{name}es"),
        _ => format!("{name}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_acronym_may_run_on_into_the_next_word() {
        let snake = |name| apply_convention(name, Convention::SnakeCase, WordBoundaries::BeforeCapitals);
        let names = ["HTMLParser", "homeURL", "line2Text", "old_Name"].map(snake);
        assert_eq!(names, ["htmlparser", "home_url", "line2_text", "old_name"]);
    }

    #[test]
    fn only_the_last_word_is_made_plural() {
        let plurals = ["OrderCategory", "Day", "Address", "SalesPerson", "Human", "URL"].map(plural);
        assert_eq!(plurals, ["OrderCategories", "Days", "Addresses", "SalesPeople", "Humans", "URLs"]);
    }
}
