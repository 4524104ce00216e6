//! The user's options for a translation.

use ddlplan_model::{Diagnostic, Item, Kind, Name};
use rustc_hash::FxHashSet;
use serde::Deserialize;

use crate::template::Template;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub exclusions: Vec<Exclusion>,
    pub patterns: Patterns,
    pub index_foreign_keys: bool,
}

/// How to interpret the case of a schema's names.
#[derive(Clone, Debug, Default)]
pub enum Casing {
    /// The names are as the source engine stores them, after case folding.
    #[default]
    Stored,
    /// The names are as the author wrote them. The target folds all except those in `quoted`.
    Written { quoted: FxHashSet<Name> },
}

/// Something to leave out of a translation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exclusion(pub(crate) Excluded);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Excluded {
    Group(Group),
    /// An object's name, in lower case.
    Name(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    Views,
    Triggers,
    Routines,
    Checks,
    Defaults,
    Indexes,
    ForeignKeys,
    Sequences,
    Policies,
    Grants,
    Comments,
    Unmodelled,
}

impl Exclusion {
    /// Parses a kind of object, such as `views`, or a name. Text in double quotes is always a name.
    pub fn new(text: &str) -> Self {
        let text = text.to_lowercase();
        let group = Group::WORDS.iter().find(|(word, _)| *word == text);
        Self(
            group.map_or_else(|| Excluded::Name(text.replace('"', "")), |(_, group)| Excluded::Group(*group)),
        )
    }
}

impl Group {
    const WORDS: [(&str, Self); 12] = [
        ("views", Self::Views),
        ("triggers", Self::Triggers),
        ("routines", Self::Routines),
        ("checks", Self::Checks),
        ("defaults", Self::Defaults),
        ("indexes", Self::Indexes),
        ("foreign-keys", Self::ForeignKeys),
        ("sequences", Self::Sequences),
        ("policies", Self::Policies),
        ("grants", Self::Grants),
        ("comments", Self::Comments),
        ("unmodelled", Self::Unmodelled),
    ];

    pub fn word(self) -> &'static str {
        Self::WORDS.iter().find(|(_, group)| *group == self).map_or("", |(word, _)| word)
    }

    pub fn of(item: Item<'_>) -> Option<Self> {
        Some(match (item, item.kind()) {
            (Item::Check(..) | Item::DomainCheck(..), _) => Self::Checks,
            (Item::ForeignKey(..), _) => Self::ForeignKeys,
            (Item::Routine(_) | Item::Event(_), _) => Self::Routines,
            (_, Kind::View | Kind::MaterializedView) => Self::Views,
            (_, Kind::Trigger | Kind::Rule) => Self::Triggers,
            (_, Kind::Default) => Self::Defaults,
            (_, Kind::Index) => Self::Indexes,
            (_, Kind::Sequence) => Self::Sequences,
            (_, Kind::Policy) => Self::Policies,
            (_, Kind::DefaultGrants) => Self::Grants,
            (_, Kind::Verbatim) => Self::Unmodelled,
            (Item::Relation(table), _) if table.module().is_some() => Self::Unmodelled,
            _ => return None,
        })
    }
}

/// The kinds of object that a translation may have to name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Role {
    PrimaryKey,
    Unique,
    ForeignKey,
    Check,
    Index,
    Sequence,
    Trigger,
    Enum,
}

/// The setting and the default pattern of each `Role`, in declaration order.
const ROLES: [(&str, &str); 8] = [
    ("primary-key", "pk_{table}"),
    ("unique", "uq_{table}_{columns}"),
    ("foreign-key", "fk_{table}_{columns}"),
    ("check", "ck_{table}_{columns}"),
    ("index", "ix_{table}_{columns}"),
    ("sequence", "sq_{table}_{column}"),
    ("trigger", "tr_{table}_{column}"),
    ("enum", "en_{table}_{column}"),
];
const PLACEHOLDERS: [&str; 3] = ["table", "column", "columns"];

/// The patterns for naming objects that the author did not name.
#[derive(Clone, Debug)]
pub struct Patterns([Template; ROLES.len()]);

impl Default for Patterns {
    fn default() -> Self {
        Self(ROLES.map(|(_, pattern)| Template::new(pattern)))
    }
}

impl Patterns {
    pub fn set(&mut self, role: &str, pattern: &str) -> Result<(), Diagnostic> {
        let Some(position) = ROLES.iter().position(|(setting, _)| *setting == role) else {
            return Err(Diagnostic::new(
                format!("there is no name pattern for `{role}`"),
                format!("there are patterns for: {}", ROLES.map(|(setting, _)| setting).join(", ")),
            ));
        };
        let template = Template::new(pattern);
        let bare = template.fill_with(|name| PLACEHOLDERS.contains(&name).then_some(""));
        if bare.contains(['{', '}']) || !template.has("table") {
            return Err(Diagnostic::new(
                format!("`{pattern}` is not a name pattern"),
                format!(
                    "it needs {{table}}, and may hold {{column}} or {{columns}}, as in `{}`",
                    ROLES[position].1
                ),
            ));
        }
        self.0[position] = template;
        Ok(())
    }

    pub(crate) fn of(&self, role: Role) -> &Template {
        &self.0[role as usize]
    }
}
