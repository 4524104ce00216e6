//! Enums that only gain labels. A new label cannot be used until it is committed, so these come first.

use ddlplan_model::{Kind, Label, LabelAddition, Name, Object, Pair, TypeBody};

use super::{Preparation, Prepared};
use crate::ExtraObjects;

impl Prepared {
    pub(super) fn add_labels(&mut self, extra_objects: ExtraObjects) {
        let Pair { old, new } = &mut self.schemas;
        let mut changed: Vec<_> = (new.objects())
            .filter_map(|(_, object)| {
                let Object::Type(wanted) = object else { return None };
                Some((
                    wanted.name.clone(),
                    Pair::new(old.user_type(&wanted.name)?.labels()?, wanted.labels()?),
                ))
            })
            .filter(|(_, labels)| labels.old != labels.new)
            .map(|(name, labels)| (name, labels.map(<[Label]>::to_vec)))
            .collect();
        changed.sort_by(|a, b| a.0.cmp(&b.0));

        let mut additions = Vec::new();
        for (name, mut labels) in changed {
            if extra_objects == ExtraObjects::Keep {
                keep_removed(&labels.old, &mut labels.new);
                new.edit_type(&name, |wanted| wanted.body = TypeBody::Enum(labels.new.clone()));
            }
            if labels.old.len() < labels.new.len()
                && labels.new.iter().filter(|label| labels.old.contains(label)).eq(&labels.old)
            {
                old.edit_type(&name, |current| current.body = TypeBody::Enum(labels.new.clone()));
                let labels =
                    labels.map(|labels| labels.into_iter().map(|label| label.name).collect::<Vec<Name>>());
                additions.push(Preparation::AddLabels(LabelAddition { user_type: name, labels }));
            }
        }
        // Commit as little as possible with the labels: only the renames that their statements rely on.
        let names_enum = |earlier: &Preparation| {
            let Preparation::Rename(rename) = earlier else { return false };
            matches!(rename.kind, Kind::Namespace | Kind::Type | Kind::Label)
        };
        let position = self.preparations.iter().rposition(names_enum).map_or(0, |last| last + 1);
        self.preparations.splice(position..position, additions);
    }
}

/// Reinserts each label that `new` lacks, after the label that it followed in `old`.
fn keep_removed(old: &[Label], new: &mut Vec<Label>) {
    let mut next = 0;
    for label in old {
        let position = new.iter().position(|kept| kept == label).unwrap_or_else(|| {
            new.insert(next, label.clone());
            next
        });
        next = position + 1;
    }
}
