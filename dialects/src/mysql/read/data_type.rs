//! The grammar of types, and their canonical names.

use ddlplan_model::{BaseType, DataType, Modifier, Name};
use ddlplan_read::{Cursor, ReadError, Result, TokenKind};

use crate::mysql::collations::{CollationClauses, bytes_per_character};
use crate::mysql::profile::FAMILY;
use crate::mysql::types::{self, LARGE_SIZES, UNSIGNED, ZEROFILL};
use crate::mysql::{Feature, MySql};

/// A parsed type whose collation is not yet resolved. Its final name may depend on the collation.
pub struct TypeDraft {
    pub data_type: DataType,
    pub collation: CollationClauses,
    /// The length in `text(300)`, which picks one of the four sizes.
    least_length: Option<u64>,
    pub shorthand: Option<Shorthand>,
}

/// A type name that implies further column attributes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shorthand {
    Serial,
    Json,
}

#[rustfmt::skip]
const PHRASES: [(&str, &str); 7] = [
    ("DOUBLE PRECISION", "double"), ("CHARACTER VARYING", "varchar"), ("CHAR VARYING", "varchar"),
    ("LONG VARBINARY", "mediumblob"), ("LONG VARCHAR", "mediumtext"), ("LONG CHAR VARYING", "mediumtext"), ("LONG CHARACTER VARYING", "mediumtext"),
];
const NATIONAL: [(&str, &str); 4] =
    [("NCHAR VARCHAR", "varchar"), ("NCHAR VARYING", "varchar"), ("NVARCHAR", "varchar"), ("NCHAR", "char")];
const SHORT_SETS: [(&str, &str); 3] = [("ASCII", "latin1"), ("UNICODE", "ucs2"), ("BYTE", "binary")];

impl MySql {
    pub(super) fn type_draft(&self, cursor: &mut Cursor<'_>) -> Result<TypeDraft> {
        self.adjustments.read_type(cursor, self, |cursor| self.built_in_type(cursor))
    }

    fn built_in_type(&self, cursor: &mut Cursor<'_>) -> Result<TypeDraft> {
        let (start, origin) = (cursor.mark(), cursor.origin());
        let is_national = cursor.eat("NATIONAL") || cursor.is_any(&NATIONAL.map(|(phrase, _)| phrase));
        if cursor.kind_at(0) != Some(TokenKind::Word) {
            return Err(cursor.expected("a type"));
        }
        let written = cursor
            .choose(&PHRASES)
            .or_else(|| cursor.choose(&NATIONAL))
            .map_or_else(|| cursor.advance().to_ascii_lowercase(), str::to_owned);
        let name = FAMILY.types.aliases.get(written.as_str()).map_or(written.as_str(), |canonical| canonical);
        let mut modifiers = match name {
            "enum" | "set" => {
                cursor.list(|cursor| Ok(Modifier::Label(label(cursor)?.trim_end_matches(' ').into())))?
            }
            _ => cursor.optional_list(|cursor| cursor.numeric().map(Modifier::Number))?,
        };
        let (mut unsigned, mut zerofill) = (false, false);
        while let Some(word) = cursor.choose(&[("SIGNED", ""), (UNSIGNED, UNSIGNED), (ZEROFILL, ZEROFILL)]) {
            unsigned |= !word.is_empty();
            zerofill |= word == ZEROFILL;
        }
        let text = cursor.since(start).text;

        let mut draft = TypeDraft {
            data_type: DataType::unknown(),
            collation: CollationClauses::default(),
            least_length: None,
            shorthand: None,
        };
        draft.collation.character_set = is_national.then(|| "utf8mb3".into());
        let number = |position: usize| {
            if let Some(Modifier::Number(number)) = modifiers.get(position) { Some(*number) } else { None }
        };
        let (name, numbers): (&str, Vec<i64>) = match (name, number(0), number(1)) {
            ("bool" | "boolean", ..) => ("tinyint", vec![1]),
            ("serial", ..) => {
                (draft.shorthand, unsigned) = (Some(Shorthand::Serial), true);
                ("bigint", self.display_width("bigint", None, true, false))
            }
            ("json", ..) if self.has(Feature::JsonIsText) => {
                draft.shorthand = Some(Shorthand::Json);
                draft.collation.collation = Some("utf8mb4_bin".into());
                ("longtext", Vec::new())
            }
            (_, width, _) if FAMILY.types.integers.contains_key(name) => {
                (name, self.display_width(name, width, unsigned, zerofill))
            }
            ("decimal", precision, scale) => {
                (name, vec![precision.filter(|digits| *digits > 0).unwrap_or(10), scale.unwrap_or(0)])
            }
            ("float", Some(bits), None) => (if bits > 24 { "double" } else { name }, Vec::new()),
            ("float" | "double", precision, scale) => (name, precision.into_iter().chain(scale).collect()),
            ("char" | "binary" | "bit", length, _) => (name, vec![length.unwrap_or(1)]),
            ("varchar" | "varbinary", Some(length), _) => (name, vec![length]),
            ("varchar" | "varbinary", None, _) => return Err(cursor.expected("the length in parentheses")),
            ("text" | "blob", length, _) => {
                draft.least_length = length.map(i64::unsigned_abs).filter(|length| *length > 0);
                (name, Vec::new())
            }
            ("enum" | "set" | "year", ..) => (name, Vec::new()),
            _ if types::large_size(&DataType::builtin(name)).is_some() => (name, Vec::new()),
            (_, size, _)
                if FAMILY.types.others.iter().chain(&self.profile.own_types).any(|known| known == name) =>
            {
                (name, size.filter(|size| *size > 0).into_iter().collect())
            }
            _ => {
                return Err(ReadError::new(
                    origin,
                    format!("there is no type {written}"),
                    "correct the name, or check the dialect",
                ));
            }
        };
        modifiers.retain(|modifier| matches!(modifier, Modifier::Label(_)));
        modifiers.extend(numbers.into_iter().map(Modifier::Number));
        modifiers.extend(
            [(unsigned, UNSIGNED), (zerofill, ZEROFILL)]
                .into_iter()
                .filter(|(stated, _)| *stated)
                .map(|(_, word)| Modifier::Word(word.into())),
        );

        // The original spelling is kept only if it implies nothing besides the type.
        let says_more =
            is_national || draft.least_length.is_some() || draft.shorthand == Some(Shorthand::Serial);
        draft.data_type =
            DataType::builtin(name).with_modifiers(modifiers).written_as((!says_more).then_some(&text));
        while draft.collation_clause(cursor)? {}
        Ok(draft)
    }

    fn display_width(&self, name: &str, stated: Option<i64>, unsigned: bool, zerofill: bool) -> Vec<i64> {
        let usual = FAMILY
            .types
            .integers
            .get(name)
            .map(|integer| if unsigned { integer.unsigned_width } else { integer.signed_width });
        let is_boolean = name == "tinyint" && stated == Some(1) && !unsigned;
        let is_kept = !self.has(Feature::NoDisplayWidths) || zerofill || is_boolean;
        stated.filter(|width| *width > 0).or(usual).filter(|_| is_kept).into_iter().collect()
    }

    /// Returns the resolved type, and its collation if it has one.
    pub(super) fn resolve_type(&self, draft: &TypeDraft, inherited: &Name) -> (DataType, Option<Name>) {
        let mut data_type = draft.data_type.clone();
        let mut collation =
            types::has_collation(&data_type).then(|| self.resolve_collation(&draft.collation, inherited));
        let mut name = types::name(&data_type).to_owned();
        if types::class(&data_type) == types::Class::Text
            && collation.take_if(|collation| collation == "binary").is_some()
        {
            name = name.replace("char", "binary").replace("text", "blob");
            *data_type.written = None;
        }
        if let Some(length) = draft.least_length {
            let bytes = length * u64::from(collation.as_deref().map_or(1, bytes_per_character));
            name.insert_str(
                0,
                LARGE_SIZES.iter().find(|(_, size)| *size >= bytes).map_or("long", |(prefix, _)| prefix),
            );
        }
        data_type.base = BaseType::Builtin(Name::new(name));
        if data_type.written.is_none() {
            *data_type.written = Some(types::spell(&data_type, types::string).into());
        }
        (data_type, collation)
    }
}

impl TypeDraft {
    /// Parses one character set or collation clause, if one is next.
    pub fn collation_clause(&mut self, cursor: &mut Cursor<'_>) -> Result<bool> {
        if let Some(name) = cursor.choose(&SHORT_SETS) {
            self.collation.character_set = Some(name.into());
        } else if cursor.eat("BINARY") {
            self.collation.binary = true;
        } else {
            return Ok(!cursor.is("DEFAULT") && self.collation.parse_one(cursor)?);
        }
        Ok(true)
    }
}

fn label(cursor: &mut Cursor<'_>) -> Result<String> {
    if cursor.kind_at(0) == Some(TokenKind::Word) && cursor.text_at(0).starts_with('_') {
        cursor.advance();
    }
    cursor.string()
}
