//! The layout of a schema's files within a version. `prefix` is empty, or the folder of a data source.

use ddlplan_files::{Checksum, Layout, SchemaFile, StagedFolder};

use super::manifest::{Manifest, RecordedFile};
use crate::Result;
use crate::source::SchemaText;

const INCLUDED: &str = "included/";

pub fn stage(folder: &StagedFolder, prefix: &str, text: &SchemaText, manifest: &mut Manifest) -> Result<()> {
    let schema_files = text.files.iter().map(|file| match text.layout {
        Layout::File => text.stored_name().to_owned(),
        Layout::Folder => format!("{}/{}", text.stored_name(), file.relative),
    });
    let included = (1..=text.included.len()).map(|number| format!("{INCLUDED}{number}.xml"));
    for (path, file) in schema_files.chain(included).zip(text.all_files()) {
        let path = format!("{prefix}{path}");
        folder.add(&path, &file.bytes)?;
        let encoding = file.needed_encoding();
        if encoding.is_some() {
            manifest.format = Manifest::ENCODED_FORMAT;
        }
        manifest.files.push(RecordedFile { path, sha256: Checksum::of(&file.bytes), encoding });
    }
    if text.is_model() {
        manifest.format = manifest.format.max(Manifest::COMPOSITE_FORMAT);
        manifest.model = Some(text.model.clone().unwrap_or_default());
    }
    Ok(())
}

/// Removes the files under `prefix` from `files`, and returns them as a schema. Each file's `relative` must be its path
/// within the version.
pub fn extract(files: &mut Vec<SchemaFile>, prefix: &str, manifest: &Manifest) -> SchemaText {
    let within = files.extract_if(.., |file| file.relative.starts_with(prefix));
    let (included, schema_files): (Vec<_>, Vec<_>) =
        within.partition(|file| file.relative[prefix.len()..].starts_with(INCLUDED));
    let within_schema = |file: &SchemaFile| Some(file.relative[prefix.len()..].split_once('/')?.1.to_owned());
    let layout = if matches!(&schema_files[..], [file] if within_schema(file).is_none()) {
        Layout::File
    } else {
        Layout::Folder
    };
    let schema_files = schema_files
        .into_iter()
        .map(|file| SchemaFile { relative: within_schema(&file).unwrap_or_default(), ..file });
    let mut text = SchemaText::new(layout, schema_files.collect());
    text.included =
        included.into_iter().map(|file| SchemaFile { relative: file.name.clone(), ..file }).collect();
    manifest.model.iter().fold(text, SchemaText::with_model_settings)
}
