//! What `generate` writes for a project with data sources: files for each of the warehouse's tables.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use ddlplan_core::{Dialect, DiffOptions, Schema};
use ddlplan_model::{Diagnostic, DiagnosticExt, Error, ErrorKind};
use ddlplan_workspace::{
    GenerateOptions, GeneratedFile, Language, PlanOptions, PlanOptionsExt, Reported, VersionName,
    WorkspaceExt, WrittenFile, reporting, write_generated,
};

use crate::history::{History, no_version};
use crate::pipeline::{Document, PIPELINE_XSD};
use crate::{ChangeNote, Definition, Layer, Layout, Mirror, MirrorSet, NoteKind, Result, Warehouse};

const ALTER_MARK: &str = "_altr_ddl_";

impl Warehouse {
    /// Writes a CREATE script for each of the warehouse's tables at a recorded version, by default the latest.
    ///
    /// # Errors
    ///
    /// Fails if the version cannot be read, if `options` name a target or select objects, or if a file to overwrite was
    /// edited. Nothing is written then.
    pub fn generate_ddl(
        &self,
        version: Option<&str>,
        options: &PlanOptions,
        output: &GenerateOptions,
    ) -> Result<Reported<Vec<WrittenFile>>, Error> {
        reporting(|diagnostics| {
            let options = self.diff_options(options)?;
            let (version, mut history) = (self.chosen_version(version)?, History::new(self)?);
            let notes = history.advance_to(&version, diagnostics)?;
            let notices = notices(notes.into_iter().filter(|(name, _)| **name == version));
            let writer = ScriptWriter::new(
                history.mirrors.layout(),
                self.workspace.project()?.output_folder(output),
                &version,
                &options,
            )?;
            let files = tables(&history.mirrors).map(|(mirror, layer)| writer.create_script(mirror, layer));
            let files = files.collect::<Result<Vec<_>>>()?;
            diagnostics.extend(notices.iter().map(ChangeNote::note));
            write(&files, output)
        })
    }

    /// Writes an ALTER script for each table that changes between two recorded versions, and a CREATE script for each
    /// new table.
    ///
    /// # Errors
    ///
    /// Fails if `to` was not recorded after `from`, and in the same cases as [`Warehouse::generate_ddl`].
    pub fn generate_alter_ddl(
        &self,
        from: &str,
        to: &str,
        options: &PlanOptions,
        output: &GenerateOptions,
    ) -> Result<Reported<Vec<WrittenFile>>, Error> {
        reporting(|diagnostics| {
            let (from, to) = (&VersionName::of_argument(from)?, &VersionName::of_argument(to)?);
            let (options, versions) = (self.diff_options(options)?, self.workspace.recorded_versions()?);
            if versions.position(from)? >= versions.position(to)? {
                return Err(Error::new(
                    ErrorKind::InvalidArgument,
                    format!("version {to} does not come after {from}, and a warehouse only goes forward"),
                    "name the older version first; a warehouse can take the rows of any version up to its own",
                ));
            }
            let mut history = History::new(self)?;
            history.advance_to(from, diagnostics)?;
            let before = history.mirrors.clone();
            let notices = notices(history.advance_to(to, diagnostics)?);
            let writer = ScriptWriter::new(
                history.mirrors.layout(),
                self.workspace.project()?.output_folder(output),
                to,
                &options,
            )?;
            let mut files = Vec::new();
            for (mirror, layer) in tables(&history.mirrors) {
                files.extend(match before.mirror(&mirror.name) {
                    Some(old) => writer.alter_script(from, [old, mirror], layer, &notices)?,
                    None => Some(writer.create_script(mirror, layer)?),
                });
            }
            diagnostics.extend(notices.iter().map(ChangeNote::note));
            if files.is_empty() {
                let note =
                    format!("the warehouse needs no change from {from} to {to}, so nothing was written");
                diagnostics.push(Diagnostic::note(note));
            }
            write(&files, output)
                .inspect(|_| diagnostics.extend(stale_script_warnings(&writer.folder, &files)))
        })
    }

    /// Writes the XML that defines each table and its insert, update and delete messages, at a recorded version.
    ///
    /// The default `version` is the latest one.
    ///
    /// # Errors
    ///
    /// Fails if the version cannot be read, or if a file to overwrite was edited. Nothing is written then.
    pub fn generate_pipeline_xml(
        &self,
        version: Option<&str>,
        output: &GenerateOptions,
    ) -> Result<Reported<Vec<WrittenFile>>, Error> {
        reporting(|diagnostics| {
            let (version, mut history) = (self.chosen_version(version)?, History::new(self)?);
            history.advance_to(&version, diagnostics)?;
            let project = self.workspace.project()?;
            let mut documents = Vec::new();
            for mirror in history.mirrors.mirrors() {
                let tables = project.config().sources.get(&mirror.source).map(|source| &source.tables);
                documents.extend(history.mirrors.layout().pipeline_documents(mirror, &version, tables)?);
            }
            documents.push(Document { file_name: "pipeline.xsd".to_owned(), xml: PIPELINE_XSD.to_owned() });
            let folder = project.output_folder(output);
            let file = |Document { file_name, xml }| GeneratedFile {
                path: folder.join(file_name),
                language: Language::Xml,
                text: xml,
            };
            write(&documents.into_iter().map(file).collect::<Vec<_>>(), output)
        })
    }

    fn diff_options(&self, options: &PlanOptions) -> Result<DiffOptions> {
        if options.selects_objects() {
            return Err(Error::new(
                ErrorKind::InvalidArgument,
                "--target, --own, --include and --exclude do not apply to a warehouse",
                "choose its dialect with --dialect, and its tables with `tables` under each source",
            ));
        }
        Ok(self.workspace.diff_options(options))
    }

    fn chosen_version(&self, name: Option<&str>) -> Result<VersionName> {
        let versions = self.workspace.recorded_versions()?;
        let version = match name {
            Some(name) => versions.get(&VersionName::of_argument(name)?)?,
            None => versions.all().last().ok_or_else(no_version)?,
        };
        Ok(version.name().clone())
    }
}

fn tables(mirrors: &MirrorSet) -> impl Iterator<Item = (&Mirror, Layer)> {
    mirrors.mirrors().flat_map(|mirror| Layer::ALL.map(|layer| (mirror, layer)))
}

fn notices<'a>(notes: impl IntoIterator<Item = (&'a VersionName, ChangeNote)>) -> Vec<ChangeNote> {
    notes.into_iter().map(|(_, note)| note).filter(|note| note.kind == NoteKind::Notice).collect()
}

/// Generates the scripts for the warehouse's tables with the ordinary planner.
struct ScriptWriter<'a> {
    layout: &'a Layout,
    dialect: Dialect,
    folder: PathBuf,
    version: &'a VersionName,
    options: &'a DiffOptions,
}

impl<'a> ScriptWriter<'a> {
    fn new(
        layout: &'a Layout,
        folder: PathBuf,
        version: &'a VersionName,
        options: &'a DiffOptions,
    ) -> Result<Self> {
        Ok(Self { layout, dialect: layout.dialect().parse()?, folder, version, options })
    }

    /// Returns the CREATE script of one table. It creates the table's schema if needed, so the scripts can run in any
    /// order.
    fn create_script(&self, mirror: &Mirror, layer: Layer) -> Result<GeneratedFile> {
        let Definition { namespace, table } = self.layout.definition(mirror, layer);
        let sql = self.plan(&namespace, "", &table)?;
        Ok(GeneratedFile::sql(
            self.folder.join(format!("{}_ddl_{layer}.sql", mirror.name)),
            &format!("Creates the {layer} table of {} at version {}", mirror.name, self.version),
            &if namespace.is_empty() { sql } else { format!("{namespace}\n{sql}") },
        ))
    }

    fn alter_script(
        &self,
        from: &VersionName,
        mirrors: [&Mirror; 2],
        layer: Layer,
        notices: &[ChangeNote],
    ) -> Result<Option<GeneratedFile>> {
        let ([old, new], name) =
            (mirrors.map(|mirror| self.layout.definition(mirror, layer)), &mirrors[1].name);
        let sql = self.plan(&new.namespace, &old.table, &new.table)?;
        let table_notices = notices.iter().filter(|notice| notice.mirror == *name);
        let comments: String = table_notices
            .map(|notice| format!("-- notice: it {}\n", notice.text.replace(char::is_control, " ")))
            .collect();
        Ok((!sql.is_empty()).then(|| {
            GeneratedFile::sql(
                self.folder.join(format!("{name}{ALTER_MARK}{layer}.sql")),
                &format!("Takes the {layer} table of {name} from version {from} to {}", self.version),
                &(comments + &sql),
            )
        }))
    }

    fn plan(&self, namespace: &str, old: &str, new: &str) -> Result<String> {
        let [old, new] = [old, new].map(|table| Schema::parse(&self.dialect, &format!("{namespace}{table}")));
        Ok(ddlplan_core::diff(&old?, &new?, self.options)?.to_sql())
    }
}

fn write(files: &[GeneratedFile], output: &GenerateOptions) -> Result<Vec<WrittenFile>> {
    let mut paths = HashSet::new();
    if let Some(repeated) = files.iter().find(|file| !paths.insert(&file.path)) {
        return Err(Error::new(
            ErrorKind::InvalidConfig,
            format!("two tables would both write {}", repeated.path.display()),
            "give one of them another `name` in ddlplan.toml, and record a version",
        ));
    }
    write_generated(files, output)
}

/// Returns a warning for each ALTER script from another run. The file names contain no versions, so they are easily
/// mixed up.
fn stale_script_warnings(folder: &Path, written: &[GeneratedFile]) -> Vec<Diagnostic> {
    let written: HashSet<_> = written.iter().map(|file| &file.path).collect();
    let present = fs::read_dir(folder).into_iter().flatten().flatten();
    let alters = present.filter(|entry| entry.file_name().to_string_lossy().contains(ALTER_MARK));
    let mut paths: Vec<_> = alters.map(|entry| entry.path()).filter(|path| !written.contains(path)).collect();
    paths.sort();
    let warning = |path: &PathBuf| {
        Diagnostic::warning(
            format!("{} is from other versions; do not run it with these", path.display()),
            "",
        )
    };
    paths.iter().map(warning).collect()
}
