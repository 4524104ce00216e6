//! Internal to ddlplan: reads an ORM model from its text, as a dialect-neutral schema.
//!
//! ```text
//! .xml, .java ─ a framework's reader ─▶ Design ─▶ standard SQL ─ the usual reader ─▶ Schema
//! ```
//!
//! The schema's origins are the lines of the model.

mod active_objects;
mod castor;
mod comments;
mod design;
mod findings;
mod java;
mod jpa;
mod naming;
pub mod settings;
mod sql;

use ddlplan_model::{Diagnostic, Origin};
use ddlplan_read::{Reading, SourceFile, Syntax};
use ddlplan_translate::Casing;

use self::design::Design;
use self::findings::Findings;
use crate::settings::Settings;

/// A file of the model.
#[derive(Clone, Copy)]
struct File<'a> {
    /// As an origin counts it.
    position: usize,
    text: &'a str,
}

impl File<'_> {
    fn origin(self, offset: usize) -> Origin {
        Origin { file: self.position, offset }
    }
}

/// `neutral` is the engine for standard SQL. Fails with all that is wrong, in the order of the files.
pub fn read(
    files: &[SourceFile],
    settings: &Settings,
    neutral: &dyn Syntax,
) -> Result<(Reading, Casing), Vec<Diagnostic>> {
    let of_kind = |suffix: &str| -> Vec<_> {
        let own =
            files.iter().enumerate().filter(|(_, file)| file.name.to_ascii_lowercase().ends_with(suffix));
        own.map(|(position, file)| File { position, text: &file.text }).collect()
    };
    let (mut design, mut findings) = (Design::default(), Findings::default());
    castor::read(&of_kind(".xml"), settings, &mut design, &mut findings);
    java::read(&of_kind(".java"), settings, &mut design, &mut findings);
    design.check(&mut findings);
    let warnings = findings.into_warnings()?;

    let (script, casing) = sql::write(&design);
    let mut reading = script
        .read_onto(&neutral.empty_schema(), neutral, files.len(), &[], "")
        .map_err(|problem| vec![problem])?;
    sql::forget_placeholders(&mut reading.schema);
    reading.warnings.extend(warnings);
    Ok((reading, casing))
}
