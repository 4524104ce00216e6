//! One schema in another dialect.

use ddlplan_model::{ErrorExt, ErrorKind, Object};
use ddlplan_translate::{Casing, Exclusion, Options, Request};

use crate::schema::decode;
use crate::{Dialect, DialectExt, Error, Schema, SchemaExt, SqlFile, error_in};

/// How [`Schema::translate`] works. By default it leaves nothing out.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct TargetOptions {
    translation: Options,
    own: Vec<SqlFile>,
}

impl TargetOptions {
    /// Leaves out a kind of object, such as `views` or `triggers`, or what has that name.
    pub fn exclude(mut self, kind_or_name: &str) -> Self {
        self.translation.exclusions.push(Exclusion::new(kind_or_name));
        self
    }

    /// Adds SQL of the target. It is read after the translation, and stands in for the objects that it names.
    pub fn own(mut self, file: SqlFile) -> Self {
        self.own.push(file);
        self
    }

    /// Gives each foreign key an index, unless it has one or the engine makes one.
    pub fn index_foreign_keys(mut self, index: bool) -> Self {
        self.translation.index_foreign_keys = index;
        self
    }

    /// Sets how things of a `kind`, such as `index` or `sequence`, are named where their author did not.
    ///
    /// # Errors
    ///
    /// If there is no such kind, or the pattern has other placeholders than `{table}`, which it needs,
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
    /// The same schema for another engine, with what that needs to give each column its behaviour. Its
    /// [warnings](Self::warnings) say what is lost, and its places are those of this one.
    ///
    /// For its own engine a schema keeps all that it has, and gains only such accessories: under `oracle:11`,
    /// a sequence and a trigger for each identity column.
    ///
    /// # Errors
    ///
    /// For [all](Error::diagnostics) that cannot be carried over, and is neither excluded nor supplied.
    pub fn translate(&self, target: &Dialect, options: &TargetOptions) -> Result<Self, Error> {
        // Its own text could name nothing in it.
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

        let own = decode(target, options.own.iter().cloned())?;
        let request = Request {
            schema: self.model(),
            casing: self.casing(),
            file_count: self.files().len(),
            source: self.dialect().engine(),
            target: target.engine(),
            target_name: &target.to_string(),
            options: &options.translation,
            own: &own,
        };
        let outcome = match self.dialect() == target && matches!(self.casing(), Casing::Stored) {
            true => ddlplan_translate::complete(request).transpose(),
            false => Some(ddlplan_translate::translate(request)),
        };
        let Some(outcome) = outcome else { return Ok(self.clone()) };
        let files = [self.files(), &own].concat();
        match outcome {
            Ok(reading) => Ok(self.translated(target, reading, files)),
            Err(problems) => Err(error_in(&files, ErrorKind::Unsupported, problems)),
        }
    }
}
