//! The target type of a `CAST` or `CONVERT`, whose names differ from column types.

use ddlplan_model::{DataType, Modifier};
use ddlplan_read::{Cursor, Result};

use crate::mysql::collations;
use crate::mysql::profile::FAMILY;

pub fn target_type(cursor: &mut Cursor<'_>) -> Result<DataType> {
    let written = cursor.label()?.lowercase();
    cursor.eat_any(&["INTEGER", "INT"]);
    let mut sizes: Vec<i64> = cursor.optional_list(Cursor::numeric)?;
    let mut stated = collations::CollationClauses::default();
    while stated.parse_one(cursor)? {}
    // A server adds the character set of the connection.
    let character_set = stated.character_set.filter(|name| !name.starts_with("utf8"));
    let name = match (written.as_str(), character_set.as_deref()) {
        (_, Some("binary")) => "binary",
        ("int" | "integer", _) => "signed",
        ("nchar" | "varchar", _) => "char",
        (other, _) => FAMILY.types.aliases.get(other).map_or(other, |canonical| canonical),
    };
    if name == "decimal" {
        sizes.extend([10, 0].into_iter().skip(sizes.len()));
    }
    let words = character_set
        .clone()
        .filter(|set| set != "binary")
        .into_iter()
        .chain(stated.collation)
        .map(Modifier::Word);
    let modifiers: Vec<_> = sizes.into_iter().map(Modifier::Number).chain(words).collect();
    Ok(DataType::builtin(name).with_modifiers(modifiers).with_array(cursor.eat("ARRAY")))
}
