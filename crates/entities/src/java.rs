//! Entity classes and interfaces, read from Java source.

use ddlplan_project::model::Settings;

use crate::File;
use crate::design::Design;
use crate::findings::Findings;

pub fn read(files: &[File<'_>], _settings: &Settings, _design: &mut Design, findings: &mut Findings) {
    for file in files {
        findings.refuse(file.origin(0), "Java cannot be read yet", "use a mapping file");
    }
}
