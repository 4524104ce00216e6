//! Converts the names in a model into the names of a schema.

use ddlplan_model::{Diagnostic, DiagnosticExt, Name, NameRules, Origin};
use ddlplan_translate::Casing;
use rustc_hash::FxHashSet;

use crate::diagnostics::Result;
use crate::orm_schema::Ident;

/// Every name keeps the case that the model gives it, and a [`Casing`] tells a translation which had quotes.
pub struct Names<'a> {
    rules: &'a NameRules,
    quoted: FxHashSet<Name>,
    namespaces: Vec<Ident>,
}

impl<'a> Names<'a> {
    pub fn new(rules: &'a NameRules) -> Self {
        Self { rules, quoted: FxHashSet::default(), namespaces: Vec::new() }
    }

    /// Returns the name of something that the schema is to hold. Fails for a name that SQL does not allow.
    pub fn declare(&mut self, ident: &Ident, origin: Origin) -> Result<Name> {
        let limit = self.rules.max_bytes;
        if ident.text.is_empty() {
            Err(Diagnostic::at(origin, "this name is empty", "write a name, or leave it out"))
        } else if ident.text.len() > limit {
            Err(Diagnostic::at(origin, format!("this name is longer than {limit} bytes"), "shorten it"))
        } else {
            Ok(self.record(ident))
        }
    }

    /// Returns the name, and notes whether it has quotes.
    pub fn record(&mut self, ident: &Ident) -> Name {
        let name = self.rules.quoted(&ident.text);
        if ident.is_quoted {
            self.quoted.insert(name.clone());
        }
        name
    }

    /// Returns the name of a namespace as the model first spelled it.
    pub fn namespace(&mut self, ident: &Ident, origin: Origin) -> Result<Name> {
        if let Some(known) = self.namespaces.iter().find(|known| *known == ident) {
            return Ok(Name::new(&known.text));
        }
        self.namespaces.push(ident.clone());
        self.declare(ident, origin)
    }

    pub fn into_casing(self) -> Casing {
        Casing::Written { quoted: self.quoted }
    }
}
