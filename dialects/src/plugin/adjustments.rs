//! What a plug-in can change in a dialect that is written as code.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use ddlplan_model::{Name, NameRules};
use ddlplan_read::{Cursor, Result, Rewriter, Statement, Syntax};
use ddlplan_translate::Portable;
use serde::Deserialize;
use toml::Table;

use super::BuildError;
use crate::shared::layers::Layers;

#[derive(Default)]
pub struct Adjustments {
    settings: Settings,
    portable: OnceLock<Portable>,
    pub(crate) rewriters: Vec<Arc<dyn Rewriter>>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
struct Settings {
    names: NameChanges,
    type_aliases: BTreeMap<String, String>,
    portable: Table,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
struct NameChanges {
    max_bytes: Option<usize>,
    more_reserved: Vec<Name>,
    more_also_quoted: Vec<Name>,
}

impl Adjustments {
    pub(super) fn new(layers: &[Table], rewriters: Vec<Arc<dyn Rewriter>>) -> Result<Self, BuildError> {
        let mut all = Layers::default();
        layers.iter().for_each(|layer| all.add(layer.clone()));
        Ok(Self { settings: all.into_table().try_into()?, portable: OnceLock::new(), rewriters })
    }

    pub(crate) fn names(&self, mut rules: NameRules) -> NameRules {
        let changes = &self.settings.names;
        rules.max_bytes = changes.max_bytes.unwrap_or(rules.max_bytes);
        rules.reserved.extend(changes.more_reserved.iter().cloned());
        rules.also_quoted.extend(changes.more_also_quoted.iter().cloned());
        rules
    }

    /// Merges a plug-in's `[portable]` table over the dialect's and validates the result. If the plug-in has none, the
    /// dialect's table is parsed on first use.
    pub(crate) fn settle_portable(self, built_in: impl FnOnce() -> Table) -> Result<Self, BuildError> {
        #[derive(Deserialize)]
        struct Whole {
            portable: Portable,
        }

        if self.settings.portable.is_empty() {
            return Ok(self);
        }
        let mut layers = Layers::default();
        for table in [built_in(), self.settings.portable.clone()] {
            layers.add(Table::from_iter([("portable".to_owned(), table.into())]));
        }
        let Whole { portable } = layers.into_table().try_into()?;
        Ok(Self { portable: portable.into(), ..self })
    }

    pub(crate) fn portable(&self, built_in: impl FnOnce() -> Table) -> &Portable {
        self.portable.get_or_init(|| built_in().try_into().expect("a built-in portable.toml is valid"))
    }

    /// Calls `parse` on the type at `cursor`, after expanding it if it is an alias.
    pub(crate) fn read_type<T>(
        &self,
        cursor: &mut Cursor<'_>,
        syntax: &dyn Syntax,
        parse: impl FnOnce(&mut Cursor<'_>) -> Result<T>,
    ) -> Result<T> {
        // In reverse order, an alias is tried before any shorter alias that is its prefix.
        let aliases = self.settings.type_aliases.iter().rev();
        let Some((alias, meant)) = aliases.into_iter().find(|(alias, _)| cursor.is(alias)) else {
            return parse(cursor);
        };
        let no_type = cursor.error(
            format!("the plug-in makes {alias} an alias of `{meant}`, which is not a type in this dialect"),
            "correct its `type-aliases`",
        );
        cursor.eat(alias);
        let text = match cursor.is("(") {
            true => format!("{meant}({})", cursor.parenthesized()?.text),
            false => meant.clone(),
        };
        let Some(statement) = Statement::whole(&text, syntax.lexicon()) else { return Err(no_type) };
        let mut inner = Cursor::new(&statement, syntax);
        parse(&mut inner).ok().filter(|_| inner.at_end()).ok_or(no_type)
    }
}
