//! Translates a schema to another dialect.

use ddlplan_model::{ErrorExt, ErrorKind, Object};
use ddlplan_translate::{Casing, Exclusion, Options, Request};

use crate::schema::decode;
use crate::{Dialect, DialectExt, Error, Schema, SchemaExt, SqlFile, error_in};

/// The options of [`Schema::translate`]. By default nothing is excluded.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct TargetOptions {
    translation: Options,
    overrides: Vec<SqlFile>,
}

impl TargetOptions {
    /// Excludes a kind of object, such as `views` or `triggers`, or the objects with the given name.
    pub fn exclude(mut self, kind_or_name: &str) -> Self {
        self.translation.exclusions.push(Exclusion::new(kind_or_name));
        self
    }

    /// Adds SQL in the target's dialect. It is read after the translation, and replaces the objects that it defines.
    pub fn own(mut self, file: SqlFile) -> Self {
        self.overrides.push(file);
        self
    }

    /// Sets whether each foreign key gets an index, unless it has one or the engine creates one.
    pub fn index_foreign_keys(mut self, index: bool) -> Self {
        self.translation.index_foreign_keys = index;
        self
    }

    /// Sets the pattern for the generated names of a `kind` of object, such as `index` or `sequence`.
    ///
    /// # Errors
    ///
    /// Fails if the kind is unknown, if the pattern lacks `{table}`, or if it has a placeholder other than `{table}`,
    /// `{column}` and `{columns}`.
    pub fn name_pattern(mut self, kind: &str, pattern: &str) -> Result<Self, Error> {
        self.translation
            .patterns
            .set(kind, pattern)
            .map_err(|diagnostic| Error::of(ErrorKind::InvalidArgument, diagnostic))?;
        Ok(self)
    }
}

impl Schema {
    /// Translates the schema to another dialect, adding any objects that the target needs to keep each column's
    /// behaviour. The result's [warnings](Self::warnings) say what is lost, and its locations point into this
    /// schema's files.
    ///
    /// A translation to the schema's own dialect loses nothing, and only adds those supporting objects. For example,
    /// `oracle:11` needs a sequence and a trigger for each identity column.
    ///
    /// # Errors
    ///
    /// Fails if an object cannot be translated, and is neither excluded nor replaced by [`TargetOptions::own`]. The
    /// error has a [diagnostic](Error::diagnostics) for each such object.
    pub fn translate(&self, target: &Dialect, options: &TargetOptions) -> Result<Self, Error> {
        // The target's own SQL is skipped, since an empty schema has nothing for it to refer to.
        if self.model().objects().all(|(_, object)| matches!(object, Object::Namespace(_)))
            && self.dialect() != target
        {
            return Ok(Self::empty(target));
        }
        // Another version of the same engine reads the same text.
        if self.dialect() != target && self.written_in().is_none() && self.dialect().name() == target.name() {
            let files: Vec<_> =
                self.files().iter().map(|file| SqlFile::new(&file.name, file.text.clone())).collect();
            return Self::read(target, &files)?.translate(target, options);
        }

        let overrides = decode(target, options.overrides.iter().cloned())?;
        let request = Request {
            schema: self.model(),
            casing: self.casing(),
            file_count: self.files().len(),
            source: self.dialect().engine(),
            target: target.engine(),
            target_name: &target.to_string(),
            options: &options.translation,
            own: &overrides,
        };
        let outcome = match self.dialect() == target && matches!(self.casing(), Casing::Stored) {
            true => ddlplan_translate::complete(request).transpose(),
            false => Some(ddlplan_translate::translate(request)),
        };
        let Some(outcome) = outcome else { return Ok(self.clone()) };
        let files = [self.files(), &overrides].concat();
        match outcome {
            Ok(reading) => Ok(self.translated(target, reading, files)),
            Err(problems) => Err(error_in(&files, ErrorKind::Unsupported, problems)),
        }
    }
}
