//! Castor's `mapping.xml`. The files that one includes are among those given, so all share one set of classes.

mod generators;
mod mapping;
mod relations;
mod tables;
mod types;

use self::mapping::Mapping;
use self::tables::Mapper;
use crate::design::Design;
use crate::files::File;
use crate::findings::Findings;
use crate::naming::Naming;
use crate::settings::{Convention, Settings};

pub fn read(files: &[File<'_>], settings: &Settings, design: &mut Design, findings: &mut Findings) {
    let mut mapping = Mapping::default();
    for file in files {
        findings.settle(mapping.add(*file));
    }
    let mapper = Mapper { mapping: &mapping, settings, naming: Naming::new(settings, Convention::AsWritten) };
    let stored = || mapping.classes().filter(|class| class.table.is_some());
    for class in stored() {
        design.tables.extend(mapper.table(class, findings));
    }
    // What follows adds to those tables, and would only repeat their faults.
    if findings.has_errors() {
        return;
    }
    for class in stored() {
        let generated = mapper.key_generator(class, design, findings);
        findings.settle(generated);
        for field in &class.fields {
            findings.settle(mapper.far_end(class, field, design));
        }
    }
}
