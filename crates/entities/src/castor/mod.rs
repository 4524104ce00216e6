//! Reads Castor's `mapping.xml`. Included files are among those given, so all files share one set of classes.

mod generators;
mod mapping;
mod relations;
mod tables;
mod types;

use self::mapping::Mapping;
use self::tables::Mapper;
use crate::diagnostics::Diagnostics;
use crate::files::File;
use crate::naming::Naming;
use crate::orm_schema::OrmSchema;
use crate::settings::{Convention, Settings};

pub fn read(
    files: &[File<'_>],
    settings: &Settings,
    orm_schema: &mut OrmSchema,
    diagnostics: &mut Diagnostics,
) {
    let mut mapping = Mapping::default();
    for file in files {
        diagnostics.ok_or_record(mapping.add(*file));
    }
    let mapper = Mapper { mapping: &mapping, settings, naming: Naming::new(settings, Convention::AsWritten) };
    let stored = || mapping.classes().filter(|class| class.table.is_some());
    for class in stored() {
        orm_schema.tables.extend(mapper.table(class, diagnostics));
    }
    // The next pass adds to those tables, and would only repeat their errors.
    if diagnostics.has_errors() {
        return;
    }
    for class in stored() {
        let generated = mapper.key_generator(class, orm_schema, diagnostics);
        diagnostics.ok_or_record(generated);
        for field in &class.fields {
            diagnostics.ok_or_record(mapper.add_relation(class, field, orm_schema));
        }
    }
}
