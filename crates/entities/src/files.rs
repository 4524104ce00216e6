//! Passes each file of a model to the reader for its framework.

use ddlplan_model::{Diagnostic, Origin};
use ddlplan_read::{Reading, SourceFile, Syntax};
use ddlplan_translate::Casing;

use crate::diagnostics::Diagnostics;
use crate::orm_schema::OrmSchema;
use crate::settings::Settings;
use crate::{castor, java, schema};

/// A file of the model.
#[derive(Clone, Copy)]
pub(crate) struct File<'a> {
    /// The file's index, as [`Origin`] stores it.
    pub position: usize,
    pub text: &'a str,
}

impl File<'_> {
    pub fn origin(self, offset: usize) -> Origin {
        Origin { file: self.position, offset }
    }
}

/// Reads the files of an ORM model as a schema. `neutral` is the syntax of standard SQL. On failure, returns every
/// error in source order.
pub fn read(
    files: &[SourceFile],
    settings: &Settings,
    neutral: &dyn Syntax,
) -> Result<(Reading, Casing), Vec<Diagnostic>> {
    let of_kind = |suffix: &str| -> Vec<_> {
        let matching =
            files.iter().enumerate().filter(|(_, file)| file.name.to_ascii_lowercase().ends_with(suffix));
        matching.map(|(position, file)| File { position, text: &file.text }).collect()
    };
    let (mut orm_schema, mut diagnostics) = (OrmSchema::default(), Diagnostics::default());
    castor::read(&of_kind(".xml"), settings, &mut orm_schema, &mut diagnostics);
    java::read(&of_kind(".java"), settings, &mut orm_schema, &mut diagnostics);
    orm_schema.check(&mut diagnostics);
    let warnings = diagnostics.into_warnings()?;

    let (mut reading, casing) =
        schema::build(&orm_schema, neutral, files.len()).map_err(|problem| vec![problem])?;
    reading.warnings.extend(warnings);
    Ok((reading, casing))
}
