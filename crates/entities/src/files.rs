//! Hands each file of a model to the reader for its framework.

use ddlplan_model::{Diagnostic, Origin};
use ddlplan_read::{Reading, SourceFile, Syntax};
use ddlplan_translate::Casing;

use crate::design::Design;
use crate::findings::Findings;
use crate::settings::Settings;
use crate::{castor, java, schema};

/// A file of the model.
#[derive(Clone, Copy)]
pub(crate) struct File<'a> {
    /// As an origin counts it.
    pub position: usize,
    pub text: &'a str,
}

impl File<'_> {
    pub fn origin(self, offset: usize) -> Origin {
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
        let matching =
            files.iter().enumerate().filter(|(_, file)| file.name.to_ascii_lowercase().ends_with(suffix));
        matching.map(|(position, file)| File { position, text: &file.text }).collect()
    };
    let (mut design, mut findings) = (Design::default(), Findings::default());
    castor::read(&of_kind(".xml"), settings, &mut design, &mut findings);
    java::read(&of_kind(".java"), settings, &mut design, &mut findings);
    design.check(&mut findings);
    let warnings = findings.into_warnings()?;

    let (mut reading, casing) =
        schema::build(&design, neutral, files.len()).map_err(|problem| vec![problem])?;
    reading.warnings.extend(warnings);
    Ok((reading, casing))
}
