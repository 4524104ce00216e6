//! What `generate` writes for a project with data sources: files for each of the warehouse's tables.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use ddlplan::{Dialect, DiffOptions, Schema};
use ddlplan_project::{GeneratedFile, Language, VersionName};
use ddlplan_warehouse::{Definition, Document, Layer, Layout, Mirror, PIPELINE_XSD, Remark, Tone};

use super::{Destination, sql_file, version_name};
use crate::context::Context;
use crate::sources::{self, History};
use crate::{Outcome, console};

const ALTER_MARK: &str = "_altr_ddl_";

pub fn create_files(
    context: &Context,
    version: Option<&str>,
    options: &DiffOptions,
    destination: &Destination,
) -> Result<Outcome> {
    let (version, mut history) = (chosen_version(context, version)?, History::new(context)?);
    let notices = notices(history.advance_to(&version)?.into_iter().filter(|(own, _)| **own == version));
    let warehouse = history.warehouse();
    let writer = Writer::new(warehouse.layout(), destination.folder(context)?, &version, options)?;
    let tables = warehouse.mirrors().flat_map(|mirror| Layer::ALL.map(|layer| (mirror, layer)));
    let files = tables.map(|(mirror, layer)| writer.creation(mirror, layer)).collect::<Result<Vec<_>>>()?;
    notices.iter().for_each(sources::show);
    publish(destination, &files)
}

pub fn alter_files(
    context: &Context,
    from: &VersionName,
    to: &VersionName,
    options: &DiffOptions,
    destination: &Destination,
) -> Result<Outcome> {
    let versions = context.versions()?;
    ensure!(
        versions.position(from)? < versions.position(to)?,
        "version {to} does not come after {from}, and a warehouse only goes forward\n\
         help: name the older version first; a warehouse can take the rows of any version up to its own"
    );
    let mut history = History::new(context)?;
    history.advance_to(from)?;
    let before = history.warehouse().clone();
    let notices = notices(history.advance_to(to)?);
    let after = history.warehouse();
    let writer = Writer::new(after.layout(), destination.folder(context)?, to, options)?;
    let mut files = Vec::new();
    for (mirror, layer) in after.mirrors().flat_map(|mirror| Layer::ALL.map(|layer| (mirror, layer))) {
        files.extend(match before.mirror(&mirror.name) {
            Some(old) => writer.alteration(from, [old, mirror], layer, &notices)?,
            None => Some(writer.creation(mirror, layer)?),
        });
    }
    notices.iter().for_each(sources::show);
    if files.is_empty() {
        console::note(format_args!(
            "the warehouse needs no change from {from} to {to}, so nothing was written"
        ));
    }
    let outcome = publish(destination, &files)?;
    warn_of_leftovers(&writer.folder, &files);
    Ok(outcome)
}

pub fn pipeline_files(
    context: &Context,
    version: Option<&str>,
    destination: &Destination,
) -> Result<Outcome> {
    let (version, mut history) = (chosen_version(context, version)?, History::new(context)?);
    history.advance_to(&version)?;
    let (warehouse, sources) = (history.warehouse(), &context.project()?.config().sources);
    let mut documents = Vec::new();
    for mirror in warehouse.mirrors() {
        let tables = sources.get(&mirror.source).map(|source| &source.tables);
        documents.extend(warehouse.layout().pipeline_documents(mirror, &version, tables)?);
    }
    documents.push(Document { file_name: "pipeline.xsd".to_owned(), xml: PIPELINE_XSD.to_owned() });
    let folder = destination.folder(context)?;
    let file = |Document { file_name, xml }| GeneratedFile {
        path: folder.join(file_name),
        language: Language::Xml,
        text: xml,
    };
    publish(destination, &documents.into_iter().map(file).collect::<Vec<_>>())
}

fn chosen_version(context: &Context, argument: Option<&str>) -> Result<VersionName> {
    let versions = context.versions()?;
    let version = match argument {
        Some(name) => Some(versions.get(&version_name(name)?)?),
        None => versions.all().last(),
    };
    let none = || anyhow!("no version is recorded yet\nhelp: record one with `ddlplan version record NAME`");
    Ok(version.ok_or_else(none)?.name().clone())
}

fn notices<'a>(remarks: impl IntoIterator<Item = (&'a VersionName, Remark)>) -> Vec<Remark> {
    remarks.into_iter().map(|(_, remark)| remark).filter(|remark| remark.tone == Tone::Notice).collect()
}

/// Plans each table like any other schema.
struct Writer<'a> {
    layout: &'a Layout,
    dialect: Dialect,
    folder: PathBuf,
    version: &'a VersionName,
    options: &'a DiffOptions,
}

impl<'a> Writer<'a> {
    fn new(
        layout: &'a Layout,
        folder: PathBuf,
        version: &'a VersionName,
        options: &'a DiffOptions,
    ) -> Result<Self> {
        Ok(Self { layout, dialect: layout.dialect().parse()?, folder, version, options })
    }

    /// It creates the table's schema if need be, so the files run in any order.
    fn creation(&self, mirror: &Mirror, layer: Layer) -> Result<GeneratedFile> {
        let Definition { namespace, table } = self.layout.definition(mirror, layer);
        let sql = self.plan(&namespace, "", &table)?;
        Ok(sql_file(
            self.folder.join(format!("{}_ddl_{layer}.sql", mirror.name)),
            &format!("Creates the {layer} table of {} at version {}", mirror.name, self.version),
            &if namespace.is_empty() { sql } else { format!("{namespace}\n{sql}") },
        ))
    }

    fn alteration(
        &self,
        from: &VersionName,
        mirrors: [&Mirror; 2],
        layer: Layer,
        notices: &[Remark],
    ) -> Result<Option<GeneratedFile>> {
        let ([old, new], name) =
            (mirrors.map(|mirror| self.layout.definition(mirror, layer)), &mirrors[1].name);
        let sql = self.plan(&new.namespace, &old.table, &new.table)?;
        let own = notices.iter().filter(|notice| notice.mirror == *name);
        let comments: String = own
            .map(|notice| format!("-- notice: it {}\n", notice.text.replace(char::is_control, " ")))
            .collect();
        Ok((!sql.is_empty()).then(|| {
            sql_file(
                self.folder.join(format!("{name}{ALTER_MARK}{layer}.sql")),
                &format!("Takes the {layer} table of {name} from version {from} to {}", self.version),
                &(comments + &sql),
            )
        }))
    }

    fn plan(&self, namespace: &str, old: &str, new: &str) -> Result<String> {
        let [old, new] = [old, new].map(|table| Schema::parse(&self.dialect, &format!("{namespace}{table}")));
        Ok(ddlplan::diff(&old?, &new?, self.options)?.to_sql())
    }
}

/// Writes the files, and lists them with their sizes.
fn publish(destination: &Destination, files: &[GeneratedFile]) -> Result<Outcome> {
    let mut paths = HashSet::new();
    if let Some(twin) = files.iter().find(|file| !paths.insert(&file.path)) {
        bail!(
            "two tables would both write {}\nhelp: give one of them another `name` in ddlplan.toml, and record a version",
            twin.path.display()
        );
    }
    destination.save(files)?;
    let width = files.iter().map(|file| file.path.display().to_string().chars().count()).max().unwrap_or(0);
    let line =
        |file: &GeneratedFile| format!("{:width$}  {:>6} bytes\n", file.path.display(), file.stamped().len());
    console::print(&files.iter().map(line).collect::<String>()).map(|()| Outcome::Done)
}

/// The files' names do not tell their versions, so one from another run is easily taken for one from this.
fn warn_of_leftovers(folder: &Path, written: &[GeneratedFile]) {
    let written: HashSet<_> = written.iter().map(|file| &file.path).collect();
    let present = fs::read_dir(folder).into_iter().flatten().flatten();
    let alters = present.filter(|entry| entry.file_name().to_string_lossy().contains(ALTER_MARK));
    let mut leftovers: Vec<_> =
        alters.map(|entry| entry.path()).filter(|path| !written.contains(path)).collect();
    leftovers.sort();
    for path in leftovers {
        console::warning(format_args!("{} is from other versions; do not run it with these", path.display()));
    }
}
