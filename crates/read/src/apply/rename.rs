//! `RENAME` and `SET SCHEMA`.

use ddlplan_model::{ObjectId, Origin, Part, Provenance, QualifiedName, Rename, RenamePropagation, Target};

use crate::{ReadError, Result, Session};

impl Session<'_> {
    pub fn rename(&mut self, target: Target, to: QualifiedName, origin: Origin) -> Result<()> {
        self.apply_rename(&Rename::new(target, to), origin)
    }

    pub fn apply_rename(&mut self, rename: &Rename, origin: Origin) -> Result<()> {
        match &rename.ids.new {
            unchanged if *unchanged == rename.ids.old => return Ok(()),
            ObjectId::Relation(name) | ObjectId::Sequence(name) => self.claim_relation_name(name, origin)?,
            ObjectId::Part(table, Part::Index, name) if !self.schema.naming().local_indexes => {
                self.claim_relation_name(&table.sibling(name.clone()), origin)?
            }
            ObjectId::Type(name) => self.claim_type_name(name, origin)?,
            new if self.schema.item_in_any_case(new).is_some_and(|taken| taken.id() != rename.ids.old) => {
                return Err(ReadError::duplicate(rename.kind.noun(), new, origin));
            }
            _ => {}
        }
        self.mention_namespace(rename.ids.new.qualified_name().and_then(|name| name.namespace.as_ref()));
        self.schema.rename(rename, self.names());
        self.schema.provenance = Provenance::Observed;
        // A rename statement records the former name, just as a rename hint does.
        if rename.propagation != RenamePropagation::Nowhere {
            self.schema.edit_meta(&rename.ids.new, |meta| meta.former_names.extend(rename.ids.old.name()));
        }
        Ok(())
    }
}
