//! The structures that `family.toml` and each engine's `profile.toml` are parsed into.

use std::sync::LazyLock;

use ddlplan_model::{Name, NameRules, PartSet};
use ddlplan_read::Lexicon;
use rustc_hash::FxHashMap;
use serde::Deserialize;

pub static FAMILY: LazyLock<Family> =
    LazyLock::new(|| toml::from_str(include_str!("family.toml")).expect("the built-in profile is valid"));

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Family {
    pub lexicon: Lexicon,
    pub names: NameRules,
    pub types: Types,
    pub character_sets: FxHashMap<Name, (Name, u32)>,
    pub table_options: FxHashMap<Name, Name>,
    pub engines: FxHashMap<Name, Name>,
    pub synonyms: FxHashMap<Name, Name>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Types {
    pub others: Vec<Name>,
    pub integers: FxHashMap<Name, Integer>,
    pub aliases: FxHashMap<Name, Name>,
}

#[derive(Clone, Copy, Deserialize)]
pub struct Integer {
    pub bytes: u32,
    pub signed_width: i64,
    pub unsigned_width: i64,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub struct Profile {
    pub(super) versions: (u32, u32),
    pub(super) usual_version: u32,
    pub(super) made_up_infixes: Vec<Name>,
    pub(super) namespace_wide: PartSet,
    pub(super) own_types: Vec<Name>,
    pub(super) own_comment_mark: Option<char>,
    pub(super) foreign_versions: Option<(u32, u32)>,
    pub(super) later_collations: LaterCollations,
    pub(super) features: FxHashMap<Feature, u32>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(super) struct LaterCollations {
    pub since: u32,
    pub suffix: Name,
    pub character_sets: Vec<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Feature {
    /// `CHECK` constraints are stored. Without this feature they are parsed and ignored.
    Checks,
    CheckEnforcement,
    /// If a check uses a column of certain types, changing any column copies the table.
    ChecksForceCopies,
    CollationsInPlace,
    /// A check that is written on a column belongs to it, and has no name.
    ColumnChecks,
    DescendingKeys,
    /// Storage engines define options of their own.
    EngineOptions,
    /// A `TIMESTAMP` behaves like other types. Without this feature it is implicitly `NOT NULL` with a default.
    ExplicitTimestampDefaults,
    /// A float is converted to an integer by way of a signed `BIGINT`, even for an unsigned column.
    FloatsBecomeSigned,
    /// One statement can add several full-text indexes. Without this feature that needs `ALGORITHM=COPY`.
    FullTextIndexesAtOnce,
    FunctionalKeys,
    /// One statement can drop both a column and the columns generated from it.
    GeneratedColumnsDropAtOnce,
    /// An index is `IGNORED` rather than `INVISIBLE`.
    IgnoredIndexes,
    /// In `FOREIGN KEY name (…)` the name is the constraint's too.
    IndexNamesForeignKey,
    /// `REFERENCES` on a column creates a foreign key. Without this feature it is parsed and ignored.
    InlineReferences,
    /// `ALGORITHM=INSTANT` exists, and a column can be added at the end without a rebuild.
    InstantAlgorithm,
    /// A column can be dropped, or added at any position, without a rebuild.
    InstantColumnDrops,
    InstantColumnMoves,
    InstantColumnRenames,
    /// Renaming an index is instant, as is every other change that only touches the catalog.
    InstantIndexRenames,
    InstantLongerStrings,
    /// Renaming a column that a foreign key references is instant.
    InstantParentKeyRenames,
    JsonIsText,
    /// A key that is too long is truncated to a prefix, or hashed if it is unique.
    LongKeys,
    /// A generated index name with a numeric suffix keeps 60 bytes of its column's name, rather than 30.
    LongMadeUpNames,
    NoActionIsDefault,
    NoCopyAlgorithm,
    NoDisplayWidths,
    /// A number converted to an enum or set is read as a position, even if it matches a label.
    NumbersArePositions,
    /// A table copy allows concurrent writes where possible.
    OnlineCopy,
    RenameColumn,
    /// Checks, defaults, generated columns and partitions follow a column's new name.
    RenamesReachExpressions,
    ReplaceRoutines,
    Sequences,
    /// `ALTER PROCEDURE … COMMENT ''` leaves the old comment in place.
    StickyRoutineComments,
    SystemVersioning,
}

impl Profile {
    pub fn parse(text: &str) -> Self {
        toml::from_str(text).expect("the built-in profile is valid")
    }
}
