//! Types, and how the model holds the nested ones.
//!
//! A nested type is flattened into its modifiers: each component is followed by its own components, and a `>` closes
//! the list.

use ddlplan_model::{BaseType, DataType, Modifier, Name, Padding, ValueType, Zone};
use ddlplan_read::{Cursor, ReadError, Result, TokenKind};

use super::Flavour;
use super::read::without_comments;

const MAX_DEPTH: usize = 100;
const MAX_DIGITS: i64 = 38;
const END: &str = ">";
const STRUCT: &str = "struct";

/// Each type spelling with its canonical name. When one spelling is a prefix of another, the longer comes first.
const SPELLINGS: [(&str, &str); 22] = [
    ("TINYINT", "tinyint"),
    ("SMALLINT", "smallint"),
    ("INT", "int"),
    ("INTEGER", "int"),
    ("BIGINT", "bigint"),
    ("BOOLEAN", "boolean"),
    ("FLOAT", "float"),
    ("REAL", "float"),
    ("DOUBLE PRECISION", "double"),
    ("DOUBLE", "double"),
    ("DECIMAL", "decimal"),
    ("DEC", "decimal"),
    ("NUMERIC", "decimal"),
    ("STRING", "string"),
    ("VARCHAR", "varchar"),
    ("CHAR", "char"),
    ("BINARY", "binary"),
    ("DATE", "date"),
    ("TIMESTAMP WITH LOCAL TIME ZONE", "timestamplocaltz"),
    ("TIMESTAMPLOCALTZ", "timestamplocaltz"),
    ("TIMESTAMP", "timestamp"),
    ("VOID", "void"),
];
const SPARK_SPELLINGS: [(&str, &str); 7] = [
    ("BYTE", "tinyint"),
    ("SHORT", "smallint"),
    ("LONG", "bigint"),
    ("CHARACTER", "char"),
    ("TIMESTAMP_LTZ", "timestamp"),
    ("TIMESTAMP_NTZ", "timestamp_ntz"),
    ("VARIANT", "variant"),
];
const INTERVAL_FIELDS: [&str; 7] = ["YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND", "TO"];
const NESTED: [(&str, &str); 4] =
    [("ARRAY", "array"), ("MAP", "map"), ("STRUCT", STRUCT), ("UNIONTYPE", "uniontype")];

pub fn parse(cursor: &mut Cursor<'_>, flavour: Flavour) -> Result<DataType> {
    let start = cursor.mark();
    let mut parser = Parser { cursor, flavour, modifiers: Vec::new(), is_closed_early: false };
    let name = parser.any(0)?;
    let Parser { modifiers, is_closed_early, .. } = parser;
    if is_closed_early {
        return Err(cursor.error("syntax error: the type before this has a `>` too many", "remove it"));
    }
    let written = without_comments(cursor, start);
    Ok(DataType::new(BaseType::Builtin(name)).with_modifiers(modifiers).written_as(Some(&written)))
}

struct Parser<'c, 'a> {
    cursor: &'c mut Cursor<'a>,
    flavour: Flavour,
    modifiers: Vec<Modifier>,
    /// Whether a `>>` has also closed the type that encloses the one just read.
    is_closed_early: bool,
}

impl Parser<'_, '_> {
    /// Parses a type. Returns its name, and appends its sizes or components to the modifiers.
    fn any(&mut self, depth: usize) -> Result<Name> {
        if depth > MAX_DEPTH {
            let message = format!("this type is nested more than {MAX_DEPTH} levels deep");
            return Err(self.cursor.error(message, "flatten it"));
        }
        let Some(name) = self.cursor.choose(&NESTED) else { return self.scalar() };
        if !(name == STRUCT && self.cursor.eat_any(&["<>", "< >"])) {
            self.cursor.expect("<")?;
            self.parts(name, depth + 1)?;
        }
        self.modifiers.push(Modifier::Word(END.into()));
        Ok(name.into())
    }

    fn parts(&mut self, container: &str, depth: usize) -> Result<()> {
        let takes = match container {
            "array" => Some(1),
            "map" => Some(2),
            _ => None,
        };
        for count in 1.. {
            if container == STRUCT { self.field(depth) } else { self.part(depth) }?;
            if takes == Some(count) || self.is_closed_early || !self.cursor.eat(",") {
                if takes.is_some_and(|takes| count < takes) {
                    return Err(self.cursor.expected("`,` and the type of the map's values"));
                }
                break;
            }
        }
        if !std::mem::take(&mut self.is_closed_early) {
            self.is_closed_early = self.cursor.eat(">>");
            if !self.is_closed_early {
                self.cursor.expect(END)?;
            }
        }
        Ok(())
    }

    fn part(&mut self, depth: usize) -> Result<()> {
        let place = self.modifiers.len();
        let name = self.any(depth)?;
        self.modifiers.insert(place, Modifier::Word(name));
        Ok(())
    }

    fn field(&mut self, depth: usize) -> Result<()> {
        self.modifiers.push(Modifier::Label(self.cursor.label()?.lowercase()));
        if !self.cursor.eat(":") && self.flavour == Flavour::Hive {
            return Err(self.cursor.expected("`:`"));
        }
        self.part(depth)?;
        if !self.is_closed_early {
            self.cursor.eat("NOT NULL");
            // Hive accepts a comment here, but does not store it.
            let comment =
                self.cursor.after("COMMENT", Cursor::string)?.filter(|_| self.flavour == Flavour::Spark);
            self.modifiers.extend(comment.map(|text| Modifier::Label(Name::new(text))));
        }
        Ok(())
    }

    fn scalar(&mut self) -> Result<Name> {
        let (cursor, is_spark) = (&mut *self.cursor, self.flavour == Flavour::Spark);
        let (origin, start) = (cursor.origin(), cursor.mark());
        if is_spark && cursor.eat("INTERVAL") {
            while cursor.eat_any(&INTERVAL_FIELDS) {}
            let words: Vec<_> = cursor.written(start..cursor.mark()).split_whitespace().collect();
            return Ok(Name::new(words.join(" ")).lowercase());
        }
        let Some(name) =
            cursor.choose(&SPELLINGS).or_else(|| is_spark.then(|| cursor.choose(&SPARK_SPELLINGS))?)
        else {
            return Err(match cursor.kind_at(0) {
                Some(TokenKind::Word) => cursor.error(
                    format!("{} has no type {}", self.flavour.name(), cursor.text_at(0)),
                    "write one such as STRING, BIGINT, DECIMAL(12,2) or TIMESTAMP",
                ),
                _ => cursor.expected("a type"),
            });
        };
        let sizes: Vec<i64> = cursor.optional_list(Cursor::numeric)?;
        let sizes = match (name, &sizes[..]) {
            ("decimal", []) => Ok(vec![10, 0]),
            ("decimal", &[digits @ 1..=MAX_DIGITS]) => Ok(vec![digits, 0]),
            ("decimal", &[digits @ 1..=MAX_DIGITS, scale]) if (0..=digits).contains(&scale) => Ok(sizes),
            ("decimal", _) => Err("use a precision of 1 to 38, and a scale no greater than the precision"),
            ("char", [1..=255]) | ("varchar", [1..=65_535]) => Ok(sizes),
            ("char" | "varchar", [1..=i64::MAX]) if is_spark => Ok(sizes),
            ("char" | "varchar", _) => {
                Err("give a CHAR a length up to 255 and a VARCHAR up to 65535, or use STRING")
            }
            (_, []) => Ok(sizes),
            _ => Err("leave the size out"),
        };
        let invalid = || format!("{} is not a valid type", cursor.written(start..cursor.mark()));
        let sizes = sizes.map_err(|remedy| ReadError::new(origin, invalid(), remedy))?;
        self.modifiers.extend(sizes.into_iter().map(Modifier::Number));
        Ok(name.into())
    }
}

/// Returns whether `new` is the nested type `old` with extra fields at the ends of its structs.
pub fn only_gains_fields(old: &DataType, new: &DataType) -> bool {
    let is_end = |modifier: &Modifier| matches!(modifier, Modifier::Word(word) if *word == END);
    let opens = |modifier: &Modifier| matches!(modifier, Modifier::Word(word) if NESTED.iter().any(|(_, name)| word == name));
    let mut rest = new.modifiers.iter().peekable();
    let follows = old.modifiers.iter().all(|wanted| {
        if is_end(wanted) && matches!(rest.peek(), Some(Modifier::Label(_))) {
            let mut depth = 0_usize;
            while let Some(added) = rest.next_if(|next| depth > 0 || !is_end(next)) {
                depth = depth + usize::from(opens(added)) - usize::from(is_end(added));
            }
        }
        rest.next() == Some(wanted)
    });
    old.same_base(new) && old.modifiers.last().is_some_and(is_end) && follows && rest.next().is_none()
}

/// Returns the portable value type, or `None` for a nested type or one that no other engine has.
pub fn value_type(data_type: &DataType, flavour: Flavour) -> Option<ValueType> {
    let size = |position| data_type.number(position).and_then(|size| u32::try_from(size).ok());
    let text = |padding| ValueType::Text { length: size(0).map(u64::from), padding };
    Some(match (data_type.scalar()?, flavour) {
        ("boolean", _) => ValueType::Boolean,
        ("tinyint", _) => ValueType::signed(8),
        ("smallint", _) => ValueType::signed(16),
        ("int", _) => ValueType::signed(32),
        ("bigint", _) => ValueType::signed(64),
        ("float", _) => ValueType::Float { bits: 32 },
        ("double", _) => ValueType::Float { bits: 64 },
        ("decimal", _) => ValueType::Decimal { precision: size(0), scale: size(1)? },
        ("string" | "varchar", _) => text(Padding::None),
        ("char", _) => text(Padding::ToLength),
        ("binary", _) => ValueType::Binary { length: None, padding: Padding::None },
        ("date", _) => ValueType::Date,
        ("timestamp", Flavour::Hive) => ValueType::Timestamp { digits: 9, zone: Zone::Without },
        ("timestamplocaltz", _) => ValueType::Timestamp { digits: 9, zone: Zone::With },
        ("timestamp", Flavour::Spark) => ValueType::Timestamp { digits: 6, zone: Zone::With },
        ("timestamp_ntz", _) => ValueType::Timestamp { digits: 6, zone: Zone::Without },
        _ => return None,
    })
}
