//! Exports a schema as the SQL that defines it, without the transactions of a plan.

use std::collections::BTreeMap;
use std::fmt::Write;

use ddlplan_model::{ErrorExt, ErrorKind, Item, ObjectId, Pair};

use crate::draft::{Detail, Draft, RenderedStep};
use crate::{DialectExt, DiffOptions, Error, Schema, SchemaExt, SqlFile};

/// The longest file name in bytes, without the extension. Objects whose names differ only after that share a file.
const LONGEST_STEM: usize = 120;

impl Schema {
    /// Returns the statements that create the schema, in dependency order.
    ///
    /// # Errors
    ///
    /// Fails if an object cannot be written as SQL.
    pub fn to_sql(&self, options: &DiffOptions) -> Result<String, Error> {
        let paragraphs: Vec<_> = self.creation(options)?.iter().map(|step| self.paragraph(step)).collect();
        Ok(paragraphs.join("\n"))
    }

    /// Returns the statements that create the schema, in a file for each object, such as `sales/tables/orders.sql`.
    ///
    /// # Errors
    ///
    /// Fails if an object cannot be written as SQL.
    pub fn to_files(&self, options: &DiffOptions) -> Result<Vec<SqlFile>, Error> {
        // The key is in lower case, since some file systems ignore case.
        let mut files = BTreeMap::<String, (String, Vec<String>)>::new();
        for step in self.creation(options)? {
            let path = self.path_of(&step.target.id.top_level());
            files.entry(path.to_lowercase()).or_insert((path, Vec::new())).1.push(self.paragraph(&step));
        }
        Ok(files.into_values().map(|(path, paragraphs)| SqlFile::new(path, paragraphs.join("\n"))).collect())
    }

    fn creation(&self, options: &DiffOptions) -> Result<Vec<RenderedStep>, Error> {
        let (engine, options) = (self.dialect().engine(), options.clone().online(false).planning());
        Draft::new(engine, Pair::new(&engine.empty_schema(), self.model()), &[], options, Detail::None)
            .map(|draft| draft.steps)
            .map_err(|diagnostic| Error::of(ErrorKind::Unsupported, diagnostic))
    }

    fn paragraph(&self, step: &RenderedStep) -> String {
        step.sql
            .iter()
            .map(|statement| self.dialect().engine().for_client(statement).into_owned() + "\n")
            .collect()
    }

    fn path_of(&self, id: &ObjectId) -> String {
        let item = match self.model().item(id) {
            Some(Item::Sequence(sequence)) if let Some(owner) = &sequence.owner => {
                return self.path_of(&ObjectId::Relation(owner.table.clone()));
            }
            Some(item) => item,
            None => return "other.sql".to_owned(),
        };
        let kind = item.kind().noun().replace(' ', "_");
        match (id, id.qualified_name()) {
            (ObjectId::Namespace(name) | ObjectId::Extension(name), _) => {
                format!("{kind}s/{}.sql", stem(name))
            }
            (_, Some(name)) => {
                let folder =
                    name.namespace.as_ref().map(|namespace| stem(namespace) + "/").unwrap_or_default();
                format!("{folder}{kind}s/{}.sql", stem(&name.name))
            }
            (_, None) => "other.sql".to_owned(),
        }
    }
}

/// Escapes and shortens a name so that it is safe as one component of a path.
fn stem(name: &str) -> String {
    let mut stem = String::new();
    for character in name.chars() {
        if character.is_alphanumeric() || matches!(character, '_' | '-') {
            stem.push(character);
        } else {
            let _ = write!(stem, "%{:02X}", u32::from(character));
        }
    }
    stem.truncate(stem.floor_char_boundary(LONGEST_STEM));
    if stem.is_empty() { "%".to_owned() } else { stem }
}
