//! Character sets and collations. The model stores only the collation, which implies the character set.

use ddlplan_model::{CollationSource, Name, Schema};
use ddlplan_read::{Cursor, ReadError, Result, TokenKind};

use super::MySql;
use super::profile::FAMILY;

/// The assumed server default. Servers vary, so a source that needs another character set uses `ALTER DATABASE`.
const DEFAULT_CHARACTER_SET: &str = "utf8mb4";
const CHARACTER_SET: [&str; 3] = ["CHARACTER SET", "CHAR SET", "CHARSET"];

/// The character set and collation clauses written in a definition.
#[derive(Clone, Default)]
pub struct CollationClauses {
    pub character_set: Option<Name>,
    pub collation: Option<Name>,
    /// Whether `BINARY` follows the type, which selects the binary collation of the character set.
    pub binary: bool,
}

impl CollationClauses {
    /// Parses one character set or collation clause, if one is next.
    pub fn parse_one(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        let mut ahead = cursor.clone();
        let is_option = ahead.eat("DEFAULT");
        let is_collation = ahead.eat("COLLATE");
        if !is_collation && !ahead.eat_any(&CHARACTER_SET) {
            return Ok(false);
        }
        if is_option || ahead.is("=") {
            ahead.eat("=");
        }
        *cursor = ahead;
        let origin = cursor.origin();
        let name = (!cursor.eat("DEFAULT")).then(|| name(cursor)).transpose()?;
        let is_known = |name: &Name| {
            FAMILY.character_sets.contains_key(character_set(name)) || name.starts_with("uca1400_")
        };
        if let Some(unknown) = name.as_ref().filter(|name| !is_known(name)) {
            return Err(ReadError::new(
                origin,
                format!("{unknown} is not a known character set or collation"),
                "correct the name",
            ));
        }
        *if is_collation { &mut self.collation } else { &mut self.character_set } = name;
        Ok(true)
    }

    pub fn source(&self) -> CollationSource {
        match self {
            Self { collation: Some(_), .. } | Self { binary: true, .. } => CollationSource::Collation,
            Self { character_set: Some(_), .. } => CollationSource::CharacterSet,
            _ => CollationSource::Inherited,
        }
    }
}

pub fn name(cursor: &mut Cursor<'_>) -> Result<Name> {
    let written = if cursor.kind_at(0) == Some(TokenKind::String) {
        cursor.string()?
    } else {
        cursor.label()?.to_string()
    };
    let name = written.to_ascii_lowercase();
    Ok(Name::new(if character_set(&name) == "utf8" { name.replacen("utf8", "utf8mb3", 1) } else { name }))
}

pub fn character_set(collation: &str) -> &str {
    collation.split('_').next().unwrap_or(collation)
}

pub fn bytes_per_character(collation: &str) -> u32 {
    FAMILY.character_sets.get(character_set(collation)).map_or(4, |(_, bytes)| *bytes)
}

impl MySql {
    pub fn default_collation(&self, character_set: &str) -> Name {
        let later = &self.profile.later_collations;
        if self.version >= later.since && later.character_sets.iter().any(|listed| listed == character_set) {
            return Name::new(format!("{character_set}_{}", later.suffix));
        }
        FAMILY
            .character_sets
            .get(character_set)
            .map_or_else(|| character_set.into(), |(collation, _)| collation.clone())
    }

    /// Returns the default collation for tables in `namespace`.
    pub fn database_collation(&self, schema: &Schema, namespace: Option<&Name>) -> Name {
        let stated = |name: &str| schema.default_collations.iter().rfind(|(database, _)| database == name);
        let found = namespace
            .or(schema.home.as_ref())
            .and_then(|name| stated(name))
            .or_else(|| stated("").filter(|_| namespace.is_none()));
        found
            .map_or_else(|| self.default_collation(DEFAULT_CHARACTER_SET), |(_, collation)| collation.clone())
    }

    pub fn resolve_collation(&self, stated: &CollationClauses, inherited: &Name) -> Name {
        let set = stated.character_set.as_deref().unwrap_or_else(|| character_set(inherited));
        match stated {
            CollationClauses { collation: Some(collation), .. } if collation.starts_with("uca1400_") => {
                Name::new(format!("{set}_{collation}"))
            }
            CollationClauses { collation: Some(collation), .. } => collation.clone(),
            CollationClauses { binary: true, .. } if set != "binary" => Name::new(format!("{set}_bin")),
            CollationClauses { character_set: Some(_), .. } => self.default_collation(set),
            _ => inherited.clone(),
        }
    }
}
