//! Names that every warehouse takes, from whatever the sources use.

use std::fmt::Write;

use ddlplan_files::Checksum;
use ddlplan_model::QualifiedName;
use ddlplan_workspace::config::Identifier;

const CHECKSUM_DIGITS: usize = 8;

/// Hive takes only ASCII here, so other letters are spelled by their numbers.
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

/// A `stem` that is too long is cut, and kept apart from others by a checksum.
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
    fn no_name_keeps_what_could_end_a_quote_or_leave_a_folder() {
        assert_eq!(column("Größe `in\"/cm"), "größe__in__cm");
        assert_eq!(table(&QualifiedName::bare("../Größe")), "___gru00f6u00dfe");
    }

    #[test]
    fn long_names_stay_apart() {
        let [a, b] = ["a", "b"].map(|last| suffixed(&("é".repeat(40) + last), "_incr"));
        assert!(a != b && a.len() <= Identifier::MAX_BYTES && a.ends_with("_incr"), "{a}");
    }
}
