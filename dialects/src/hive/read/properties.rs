//! Property lists, and the properties that the model stores elsewhere, such as the comment.

use ddlplan_model::{FileOwnership, Name, Options, Relation};
use ddlplan_read::{Cursor, Result, TokenKind};

use crate::hive::PROFILE;
use crate::hive::formats::{COLLECTION_DELIMITER, FIELD_DELIMITER, MISSPELLED_COLLECTION_DELIMITER};

/// A property that the engine sets on every table, so it appears only in dumps.
pub const LAST_DDL_TIME: &str = "transient_lastDdlTime";

/// Parses `('name' = 'value', …)`. Spark allows the quotes and the `=` to be omitted.
pub fn list(cursor: &mut Cursor<'_>) -> Result<Options> {
    let mut properties = Options::default();
    cursor.list_or_empty(|cursor| {
        let name = key(cursor)?;
        cursor.eat("=");
        let value = match cursor.choose(&[("TRUE", "true"), ("FALSE", "false")]) {
            Some(truth) => truth.to_owned(),
            None if cursor.kind_at(0) == Some(TokenKind::Number) => cursor.number()?,
            None => cursor.string()?,
        };
        properties.set(name, Name::new(value));
        Ok(())
    })?;
    Ok(properties)
}

pub fn key(cursor: &mut Cursor<'_>) -> Result<Name> {
    Ok(Name::new(cursor.setting_value()?))
}

/// Sets these table properties on `relation`.
pub fn set(relation: &mut Relation, properties: &Options) {
    for (name, value) in properties.iter() {
        put(relation, name, Some(value));
    }
}

/// Sets or unsets one table property.
pub fn put(relation: &mut Relation, name: &Name, value: Option<&Name>) {
    let is_engine_managed =
        |known: &String| name == known.as_str() || (known.ends_with('.') && name.starts_with(known));
    match (name.as_str(), value) {
        ("comment", _) => {
            relation.meta.comment = value.filter(|text| !text.is_empty()).map(|text| text.as_str().into())
        }
        ("EXTERNAL", _) if let Some(files) = &mut relation.storage.files => {
            let is_external = value.is_some_and(|value| value.eq_ignore_ascii_case("true"));
            files.ownership = if is_external { FileOwnership::External } else { FileOwnership::Managed };
        }
        _ if PROFILE.upkept_properties.iter().any(is_engine_managed) => {}
        // Hive 3 gives every new table this version.
        ("bucketing_version", Some(version)) if *version == "2" => {
            drop(relation.storage.options.remove(name))
        }
        (_, Some(value)) => relation.storage.options.set(name.clone(), value.clone()),
        (_, None) => drop(relation.storage.options.remove(name)),
    }
}

/// Adds SerDe properties to `options`, omitting any that only repeat another property or a default.
pub fn set_for_serde(options: &mut Options, more: Options) {
    const FALLBACK_DELIMITER: &str = "serialization.format";
    options.extend(more);
    if let Some(delimiter) = options.remove(MISSPELLED_COLLECTION_DELIMITER) {
        options.set(COLLECTION_DELIMITER.into(), delimiter);
    }
    if options.get(FIELD_DELIMITER).is_some()
        || options.get(FALLBACK_DELIMITER).is_some_and(|code| *code == "1")
    {
        options.remove(FALLBACK_DELIMITER);
    }
}
