//! New names, and moves to another namespace.

use ddlplan_model::{Kind, Rename};
use ddlplan_render::{Result, Statements};

use super::Renderer;
use crate::standard::forms::Form;
use crate::standard::template::Placeholder;

impl Renderer<'_> {
    pub(super) fn rename(self, rename: &Rename) -> Result<Statements> {
        let names = rename.ids.clone().map(|id| id.name().unwrap_or_default());
        if rename.changes_only_case() && !self.engine.profile.names.naming.others.matters() {
            return Ok(Vec::new());
        }
        let form = match rename.kind {
            Kind::Table => Form::RenameTable,
            Kind::View => Form::RenameView,
            Kind::Column => Form::RenameColumn,
            Kind::Index => Form::RenameIndex,
            Kind::Constraint => Form::RenameConstraint,
            Kind::Sequence => Form::RenameSequence,
            _ => Form::RenameSchema,
        };
        let to = |name: &str| {
            vec![
                (Placeholder::New, self.writer.name(name).into_owned()),
                (Placeholder::NewName, name.to_owned()),
            ]
        };
        let mut statements = if names.old.name == names.new.name {
            Vec::new()
        } else {
            self.fill(form, &rename.ids.old, to(&names.new.name))?
        };
        if names.old.namespace != names.new.namespace {
            let namespace =
                names.new.namespace.as_ref().or(self.engine.profile.names.default_namespace.as_ref());
            let renamed = rename.ids.old.with_name(names.old.sibling(names.new.name.clone()));
            statements.extend(self.fill(Form::MoveTable, &renamed, to(namespace.map_or("", |name| name)))?);
        }
        Ok(statements)
    }
}
