//! The names of tables and columns that a model leaves to convention.

use heck::{ToLowerCamelCase, ToShoutySnakeCase, ToSnakeCase};

use crate::settings::{Convention, Settings};

/// Whole words that no rule gives.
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
    words: Words,
}

/// Where the words of a Java name part.
#[derive(Clone, Copy, Debug)]
pub enum Words {
    /// `HTMLParser` is `html_parser`.
    AfterAcronyms,
    /// Only before a capital that follows a small letter or a digit: `HTMLParser` is `htmlparser`.
    BeforeCapitals,
}

impl Naming {
    /// `usual` is the framework's own convention.
    pub fn new(settings: &Settings, usual: Convention) -> Self {
        Self {
            tables: settings.tables.unwrap_or(usual),
            columns: settings.columns.unwrap_or(usual),
            is_plural: settings.plural_tables.unwrap_or(false),
            prefix: settings.table_prefix.clone().unwrap_or_default(),
            words: Words::AfterAcronyms,
        }
    }

    pub fn parting(self, words: Words) -> Self {
        Self { words, ..self }
    }

    /// For a class with that simple name.
    pub fn table(&self, class: &str) -> String {
        let name = if self.is_plural { plural(class) } else { class.to_owned() };
        self.prefixed(&self.table_word(&name))
    }

    /// In the spelling of tables, but with no prefix and no plural.
    pub fn table_word(&self, name: &str) -> String {
        spelled(name, self.tables, self.words)
    }

    pub fn prefixed(&self, table: &str) -> String {
        format!("{}{table}", self.prefix)
    }

    pub fn column(&self, property: &str) -> String {
        spelled(property, self.columns, self.words)
    }
}

fn spelled(name: &str, convention: Convention, words: Words) -> String {
    match (convention, words) {
        (Convention::AsWritten, _) => name.to_owned(),
        (Convention::CamelCase, Words::AfterAcronyms) => name.to_lower_camel_case(),
        (Convention::SnakeCase, Words::AfterAcronyms) => name.to_snake_case(),
        (Convention::UpperSnake, Words::AfterAcronyms) => name.to_shouty_snake_case(),
        (Convention::CamelCase, Words::BeforeCapitals) if !name.contains(char::is_lowercase) => {
            name.to_lowercase()
        }
        (Convention::CamelCase, Words::BeforeCapitals) => with_small_initial(name),
        (Convention::SnakeCase, Words::BeforeCapitals) => underscored(name).to_lowercase(),
        (Convention::UpperSnake, Words::BeforeCapitals) => underscored(name).to_uppercase(),
    }
}

/// By the rule of JavaBeans, from what follows `get`: `FirstName` is `firstName`, but `URL` stays.
pub fn property_name(accessed: &str) -> String {
    let is_acronym = accessed.chars().nth(1).is_some_and(char::is_uppercase);
    if is_acronym { accessed.to_owned() } else { with_small_initial(accessed) }
}

fn with_small_initial(name: &str) -> String {
    name.chars().take(1).flat_map(char::to_lowercase).chain(name.chars().skip(1)).collect()
}

fn underscored(name: &str) -> String {
    let mut parted = String::new();
    for letter in name.chars() {
        if letter.is_uppercase() && parted.ends_with(|last: char| last.is_lowercase() || last.is_numeric()) {
            parted.push('_');
        }
        parted.push(letter);
    }
    parted
}

/// Databases hold these names, so the rules must never change.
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
        let snake = |name| spelled(name, Convention::SnakeCase, Words::BeforeCapitals);
        let names = ["HTMLParser", "homeURL", "line2Text", "old_Name"].map(snake);
        assert_eq!(names, ["htmlparser", "home_url", "line2_text", "old_name"]);
    }

    #[test]
    fn only_the_last_word_is_made_plural() {
        let plurals = ["OrderCategory", "Day", "Address", "SalesPerson", "Human", "URL"].map(plural);
        assert_eq!(plurals, ["OrderCategories", "Days", "Addresses", "SalesPeople", "Humans", "URLs"]);
    }
}
