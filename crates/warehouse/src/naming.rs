//! Converts the names in a source into names that are valid in every warehouse.

use std::fmt::Write;

use ddlplan_files::Checksum;
use ddlplan_model::QualifiedName;
use ddlplan_workspace::config::Identifier;

const CHECKSUM_DIGITS: usize = 8;

/// Returns the warehouse's name for a table. Hive allows only ASCII in it, so other letters become code points.
pub fn table(name: &QualifiedName) -> String {
    let whole: Vec<_> = name.namespace.iter().chain([&name.name]).map(|part| column(part)).collect();
    whole.join("_").chars().fold(String::new(), |mut ascii, character| {
        let _ = if character.is_ascii() {
            ascii.write_char(character)
        } else {
            write!(ascii, "u{:04x}", u32::from(character))
        };
        ascii
    })
}

pub fn column(name: &str) -> String {
    let plain: String =
        name.to_lowercase().chars().map(|c| if c.is_alphanumeric() { c } else { '_' }).collect();
    suffixed(&plain, "")
}

/// Returns `stem` followed by `suffix`. A stem that is too long is truncated, with a checksum to keep it unique.
pub fn suffixed(stem: &str, suffix: &str) -> String {
    let room = Identifier::MAX_BYTES - suffix.len();
    if stem.len() <= room {
        return format!("{stem}{suffix}");
    }
    let (start, checksum) =
        (stem.floor_char_boundary(room - CHECKSUM_DIGITS - 1), Checksum::of(stem.as_bytes()));
    format!("{}_{}{suffix}", &stem[..start], &checksum.as_str()[..CHECKSUM_DIGITS])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_and_path_separators_are_replaced() {
        assert_eq!(column("Größe `in\"/cm"), "größe__in__cm");
        assert_eq!(table(&QualifiedName::bare("../Größe")), "___gru00f6u00dfe");
    }

    #[test]
    fn long_names_stay_distinct() {
        let [a, b] = ["a", "b"].map(|last| suffixed(&("é".repeat(40) + last), "_incr"));
        assert!(a != b && a.len() <= Identifier::MAX_BYTES && a.ends_with("_incr"), "{a}");
    }
}
