//! Comments on objects.

use ddlplan_model::{Item, Kind, ObjectId, Pair, Part, string_literal};
use ddlplan_render::{Result, Statements, list};

use super::Renderer;
use crate::standard::forms::Form;
use crate::standard::template::Placeholder;

impl Renderer<'_> {
    pub(super) fn comment(self, item: Item<'_>, texts: Pair<Option<&str>>) -> Result<Statements> {
        let form = match texts {
            Pair { old: None, new: None } => return Ok(Vec::new()),
            Pair { new: None, .. } => Form::DropComment,
            Pair { old: Some(_), .. } if self.has(Form::ChangeComment) => Form::ChangeComment,
            _ => Form::AddComment,
        };
        let (id, words) = (item.id(), &self.engine.profile.words);
        let kind = |item: Item<'_>| {
            let noun = item.kind().noun().to_ascii_uppercase();
            words.commented_as.get(&noun).cloned().unwrap_or(noun)
        };
        let object = match (&id, item.kind()) {
            (ObjectId::Part(table, _, name), Kind::Column) => {
                format!("{}.{}", self.writer.qualified(table), self.writer.name(name))
            }
            (ObjectId::Part(table, _, name), Kind::Constraint)
                if !self.engine.profile.names.naming.namespace_wide.contains(Part::Check) =>
            {
                format!("{}.{}", self.writer.qualified(table), self.writer.name(name))
            }
            (ObjectId::Part(table, _, name), _) => self.writer.qualified(&table.sibling(name.clone())),
            _ => self.writer.qualified(&id.name().unwrap_or_default()),
        };
        let mut levels: Vec<_> = std::iter::successors(Some(item), |level| level.container())
            .map(|level| (kind(level), level.id().name().unwrap_or_default().name))
            .collect();
        let namespace = id
            .qualified_name()
            .map(|name| name.namespace.as_ref().or(self.engine.profile.names.default_namespace.as_ref()));
        levels.extend(namespace.flatten().map(|name| ("SCHEMA".to_owned(), name.clone())));
        let levels =
            list(levels.iter().rev().map(|(kind, name)| format!("'{kind}', N{}", string_literal(name))));
        let values = vec![
            (Placeholder::Kind, kind(item)),
            (Placeholder::Object, object),
            (Placeholder::Levels, levels),
            (Placeholder::Text, texts.new.unwrap_or_default().to_owned()),
        ];
        self.fill(form, &id, values)
    }
}
