//! The names of tables and columns that a model leaves to convention.

use ddlplan_project::model::{Convention, Settings};
use heck::{ToLowerCamelCase, ToShoutySnakeCase, ToSnakeCase};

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
}

impl Naming {
    /// `usual` is the framework's own convention.
    pub fn new(settings: &Settings, usual: Convention) -> Self {
        Self {
            tables: settings.tables.unwrap_or(usual),
            columns: settings.columns.unwrap_or(usual),
            is_plural: settings.plural_tables.unwrap_or(false),
            prefix: settings.table_prefix.clone().unwrap_or_default(),
        }
    }

    /// For a class with that simple name.
    pub fn table(&self, class: &str) -> String {
        let name = if self.is_plural { plural(class) } else { class.to_owned() };
        format!("{}{}", self.prefix, spelled(&name, self.tables))
    }

    pub fn column(&self, property: &str) -> String {
        spelled(property, self.columns)
    }
}

fn spelled(name: &str, convention: Convention) -> String {
    match convention {
        Convention::AsWritten => name.to_owned(),
        Convention::CamelCase => name.to_lower_camel_case(),
        Convention::SnakeCase => name.to_snake_case(),
        Convention::UpperSnake => name.to_shouty_snake_case(),
    }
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
    fn only_the_last_word_is_made_plural() {
        let plurals = ["OrderCategory", "Day", "Address", "SalesPerson", "Human", "URL"].map(plural);
        assert_eq!(plurals, ["OrderCategories", "Days", "Addresses", "SalesPeople", "Humans", "URLs"]);
    }
}
