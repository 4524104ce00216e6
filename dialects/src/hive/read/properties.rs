//! Lists of properties, and those among them that stand for something else.

use ddlplan_model::{FileOwnership, Name, Options, Relation};
use ddlplan_read::{Cursor, Result, TokenKind};

use crate::hive::PROFILE;
use crate::hive::formats::{COLLECTION_DELIMITER, FIELD_DELIMITER, MISSPELLED_COLLECTION_DELIMITER};

/// Every table has it, so only a dump states it.
pub const LAST_DDL_TIME: &str = "transient_lastDdlTime";

/// `('name' = 'value', …)`. Spark lets the quotes and the `=` be left out.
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

/// Gives `relation` these table properties.
pub fn set(relation: &mut Relation, properties: &Options) {
    for (name, value) in properties.iter() {
        put(relation, name, Some(value));
    }
}

/// Sets or unsets one table property.
pub fn put(relation: &mut Relation, name: &Name, value: Option<&Name>) {
    let is_upkept =
        |known: &String| name == known.as_str() || (known.ends_with('.') && name.starts_with(known));
    match (name.as_str(), value) {
        ("comment", _) => {
            relation.meta.comment = value.filter(|text| !text.is_empty()).map(|text| text.as_str().into())
        }
        ("EXTERNAL", _) if let Some(files) = &mut relation.storage.files => {
            let is_external = value.is_some_and(|value| value.eq_ignore_ascii_case("true"));
            files.ownership = if is_external { FileOwnership::External } else { FileOwnership::Managed };
        }
        _ if PROFILE.upkept_properties.iter().any(is_upkept) => {}
        // Hive 3 gives every new table this version.
        ("bucketing_version", Some(version)) if *version == "2" => {
            drop(relation.storage.options.remove(name))
        }
        (_, Some(value)) => relation.storage.options.set(name.clone(), value.clone()),
        (_, None) => drop(relation.storage.options.remove(name)),
    }
}

/// Adds SerDe properties to `options`, without what only restates another or a default.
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
