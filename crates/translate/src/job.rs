//! The inputs of a translation, and what is derived from them before any SQL is written.

use std::ops::Deref;

use ddlplan_model::{ForeignKey, Name, Relation};
use ddlplan_read::Scope;

use crate::names::Names;
use crate::recognise::Behaviours;
use crate::supplied::Supplied;
use crate::{Portable, Request};

pub(crate) struct Job<'a> {
    request: Request<'a>,
    pub from: &'a Portable,
    pub to: &'a Portable,
    pub names: Names<'a>,
    pub supplied: Supplied,
    pub behaviours: Behaviours,
}

impl<'a> Job<'a> {
    pub fn new(request: Request<'a>) -> Self {
        let Request { source, target, options, .. } = request;
        Self {
            request,
            from: source.portable(),
            to: target.portable(),
            names: Names::new(source, request.casing, target, &options.patterns),
            supplied: Supplied::scan(request.own, target),
            behaviours: Behaviours::of(request.schema, source, &options.patterns),
        }
    }

    /// Returns whether the schema is already in the target's dialect, and so keeps what a translation would omit.
    pub fn is_native(&self) -> bool {
        std::ptr::addr_eq(self.source, self.target)
    }

    /// Returns the table and columns that `key` references, spelled as declared. Some engines let a foreign key omit
    /// the columns or spell the names in another case.
    pub fn referenced(&self, key: &ForeignKey) -> Option<(&'a Relation, Vec<Name>)> {
        let schema = self.request.schema;
        let parent = schema.relation(&schema.relation_spelling(key.table.clone()))?;
        let declared =
            |name: &Name| parent.find_column(name, schema.naming().others).map(|column| column.name.clone());
        let columns = match &key.referenced[..] {
            [] => parent.primary_key()?.definition.columns().cloned().collect(),
            stated => stated.iter().map(declared).collect::<Option<_>>()?,
        };
        Some((parent, columns))
    }

    /// Returns the scope for resolving names in a source expression that belongs to `relation`.
    pub fn scope<'s>(&'s self, relation: Option<&'s Relation>) -> Scope<'s> {
        Scope { syntax: self.source, schema: self.schema, search_path: &[], relation }
    }
}

impl<'a> Deref for Job<'a> {
    type Target = Request<'a>;

    fn deref(&self) -> &Request<'a> {
        &self.request
    }
}
