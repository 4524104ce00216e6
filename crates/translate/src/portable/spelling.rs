//! An engine's types, by what they hold.

use ddlplan_model::Name;
use serde::Deserialize;

use crate::template::Template;

/// The types for each kind of value, from the smallest to the largest. An empty list means that there is no such type.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct Spellings {
    pub boolean: Vec<Spelling>,
    pub integer: Vec<Spelling>,
    pub unsigned: Vec<Spelling>,
    pub decimal: Vec<Spelling>,
    pub floating_decimal: Vec<Spelling>,
    pub float: Vec<Spelling>,
    pub padded_text: Vec<Spelling>,
    pub text: Vec<Spelling>,
    pub padded_binary: Vec<Spelling>,
    pub binary: Vec<Spelling>,
    pub date: Vec<Spelling>,
    pub time: Vec<Spelling>,
    pub zoned_time: Vec<Spelling>,
    pub timestamp: Vec<Spelling>,
    pub zoned_timestamp: Vec<Spelling>,
    pub interval: Vec<Spelling>,
    pub uuid: Vec<Spelling>,
    pub json: Vec<Spelling>,
    pub xml: Vec<Spelling>,
    pub max_scale: Option<u32>,
    pub key_length: u64,
    pub longest_key: Option<u64>,
    pub carried_as_text: Vec<Name>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) struct Spelling {
    pub sql: Template,
    /// The maximum size, in bits, digits, characters or bytes.
    pub up_to: Option<u64>,
    /// Whether values are too large to be indexed in full.
    #[serde(default)]
    pub large: bool,
    /// How the type changes values, as text for a warning.
    pub caveat: Option<String>,
}

impl Spelling {
    /// Returns whether the type holds values of `size`. `None` means an unlimited size.
    pub fn holds(&self, size: Option<u64>) -> bool {
        self.up_to.is_none_or(|limit| size.is_some_and(|size| size <= limit))
    }
}
