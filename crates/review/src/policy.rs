//! The severity level that a project sets for each rule.

use rustc_hash::FxHashMap;

use crate::{Category, RULES, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Off,
    Warn,
    Block,
}

/// The configured levels. A rule's level takes precedence over its category's.
#[derive(Clone, Debug, Default)]
pub struct Policy {
    levels: FxHashMap<&'static str, Level>,
}

#[derive(Debug)]
pub struct UnknownRule {
    pub nearest: &'static str,
}

impl Policy {
    /// Sets the level of the rule or category called `name`.
    pub fn set(&mut self, name: &str, level: Level) -> Result<(), UnknownRule> {
        self.levels.insert(Self::known(name)?, level);
        Ok(())
    }

    pub fn known(name: &str) -> Result<&'static str, UnknownRule> {
        let names = || RULES.iter().map(|rule| rule.name).chain(Category::ALL.map(Category::name));
        names().find(|known| *known == name).ok_or_else(|| {
            let similarity = |known: &str| strsim::jaro_winkler(name, known);
            UnknownRule {
                nearest: names().max_by(|a, b| similarity(a).total_cmp(&similarity(b))).unwrap_or_default(),
            }
        })
    }

    pub(crate) fn level(&self, rule: &Rule) -> Level {
        // A rule that is off by default fires on almost every step, so setting its category does not turn it on.
        let of_category = self.levels.get(rule.category.name()).filter(|_| rule.level != Level::Off);
        self.levels.get(rule.name).or(of_category).copied().unwrap_or(rule.level)
    }
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            Self::Off => "off",
            Self::Warn => "warn",
            Self::Block => "block",
        }
    }
}
