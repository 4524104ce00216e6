//! What the user chooses about a translation.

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

/// What the case of a schema's names counts for.
#[derive(Clone, Debug, Default)]
pub enum Casing {
    /// It is what the source engine has made of them.
    #[default]
    Stored,
    /// It is their author's, who leaves it to the target to fold all but these.
    Written { quoted: FxHashSet<Name> },
}

/// Something to leave out of a translation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Exclusion(pub(crate) Excluded);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Excluded {
    Group(Group),
    /// In lower case.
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
    /// A kind of object, or else a name. In double quotes it is always a name.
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

/// What a translation may have to name.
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

/// Each role, in the order declared, with its setting and its usual pattern.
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

/// The names of what the author did not name.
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
