//! Column types, with values, defaults and checks that suit them.

use crate::engine::Engine;

/// A group of types that a column can be converted between, in either direction, with the test values.
#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Integer,
    Decimal,
    Boolean,
    ShortText,
    LongText,
    Enum,
    Set,
    Timestamp,
    Date,
    Bytes,
    Json,
}

use Family::*;

impl Family {
    /// The families to pick from. Common ones are repeated, so that they are picked more often.
    pub const WEIGHTED: [Self; 15] = [
        Integer, Integer, Integer, Decimal, Boolean, ShortText, ShortText, ShortText, LongText, Enum, Set,
        Timestamp, Date, Bytes, Json,
    ];

    pub fn types(self) -> &'static [&'static str] {
        match self {
            Integer => {
                &["INT", "integer", "int(11)", "BIGINT", "SMALLINT", "INT UNSIGNED", "mediumint(6)", "INT8"]
            }
            Decimal => &["DECIMAL(8,2)", "numeric(8, 2)", "DEC(12,4)", "DOUBLE", "double precision"],
            Boolean => &["BOOLEAN", "bool", "TINYINT(1)", "TINYINT"],
            ShortText => &["VARCHAR(20)", "character varying(20)", "varchar(70)", "CHAR(20)"],
            LongText => &["TEXT", "MEDIUMTEXT", "tinytext", "LONGTEXT"],
            Enum => &["ENUM('a','b','c')", "enum('a', 'b', 'c', 'it''s')", "ENUM('c','z','b','a')"],
            Set => &["SET('a','b','c')", "set('a', 'b', 'c', 'd')"],
            Timestamp => &["DATETIME", "datetime(0)", "TIMESTAMP"],
            Date => &["DATE"],
            Bytes => &["VARBINARY(20)", "varbinary(40)"],
            Json => &["JSON"],
        }
    }

    pub fn values(self) -> [&'static str; 3] {
        match self {
            Integer => ["11", "22", "33"],
            Decimal => ["1.25", "2.5", "3"],
            Boolean => ["0", "1", "1"],
            ShortText | LongText => ["'1 é'", "'2 it''s'", "'3 three'"],
            Enum => ["'b'", "'c'", "'a'"],
            Set => ["'a,c'", "''", "'b'"],
            Timestamp => ["'2021-03-04 05:06:07'", "'2022-03-04 05:06:07'", "'2023-03-04 00:00:00'"],
            Date => ["'2021-03-04'", "'2022-03-04'", "'2023-03-04'"],
            Bytes => ["x'01ff'", "x'0200'", "'3'"],
            Json => ["'{\"a\": 1}'", "'[2]'", "'3'"],
        }
    }

    pub fn defaults(self, engine: Engine) -> &'static [&'static str] {
        let has_expressions = engine != Engine::MySql57;
        match self {
            Integer if has_expressions => &["0", "'0'", "5", "'5'", "+5", "(2 + 3)"],
            Integer => &["0", "'0'", "5", "'5'", "+5"],
            Decimal => &["0", "0.00", "'1.5'", "1.50", ".5"],
            Boolean => &["TRUE", "false", "1", "'0'"],
            ShortText => &["''", "'none'", "\"none\"", "'it''s'", "'it\\'s'", "'a\\\\b'", "7", "'größe'"],
            LongText if has_expressions => &["('none')"],
            Enum | Set => &["'a'", "'b'"],
            Timestamp => &[
                "CURRENT_TIMESTAMP",
                "now()",
                "current_timestamp() ON UPDATE CURRENT_TIMESTAMP",
                "'2020-01-02 00:00:00'",
                "'2020-01-02'",
            ],
            Date => &["'2020-01-02'", "'2020-1-2'", "20200102"],
            Bytes => &["'ab'", "0x6162", "''"],
            LongText | Json => &[],
        }
    }

    /// Returns conditions to append to a column's name. All values and defaults satisfy them.
    pub fn conditions(self) -> &'static [&'static str] {
        match self {
            Integer | Decimal => {
                &[">= 0", "< 1000", "BETWEEN 0 AND 500", "<> 99", "!= 99", "NOT IN (98, 99)"]
            }
            ShortText => &["<> 'banned'", "NOT LIKE 'x%'"],
            _ => &[],
        }
    }

    pub fn has_character_set(self) -> bool {
        matches!(self, ShortText | LongText | Enum | Set)
    }

    /// Returns the prefix lengths that may follow the column's name in an index.
    pub fn prefixes(self) -> &'static [&'static str] {
        match self {
            ShortText | Bytes => &["", "", "(4)", "(10)"],
            LongText => &["(4)", "(10)"],
            Json => &[],
            _ => &[""],
        }
    }
}
