//! A project's operations from Rust, in a folder that is not the working folder.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use ddlplan::{
    CheckMode, Error, ErrorKind, GenerateOptions, InitOptions, MigrationFormat, MigrationOptions,
    PlanOptions, Reported, ReviewFormat, ReviewOptions, ReviewRequest, Severity, Source, Workspace,
    WorkspaceOptions,
};
use tempfile::TempDir;

const PETS: &str = "CREATE TABLE pets (id integer, fax text);\n";
const PETS_WITHOUT_FAX: &str = "CREATE TABLE pets (id integer);\n";

/// A temporary folder whose project is in its subfolder `db`.
struct Home(TempDir);

impl Home {
    fn with_schema(sql: &str) -> Self {
        let home = Self(tempfile::tempdir().unwrap());
        home.write("schema.sql", sql);
        let options = WorkspaceOptions::default().dialect("postgres");
        let created = quiet(Workspace::open(home.path(""), &options).unwrap().init(&InitOptions::default()));
        assert_eq!(created, [home.path("ddlplan.toml")]);
        home
    }

    fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join("db").join(relative)
    }

    fn write(&self, relative: &str, text: &str) {
        fs::create_dir_all(self.path(relative).parent().unwrap()).unwrap();
        fs::write(self.path(relative), text).unwrap();
    }

    fn open(&self) -> Workspace {
        Workspace::open(self.path(""), &WorkspaceOptions::default()).unwrap()
    }

    fn git(&self, arguments: &str) {
        let mut git = Command::new("git");
        git.current_dir(&self.0).args(["-c", "user.name=test", "-c", "user.email=test@example.com"]);
        assert!(git.args(arguments.split(' ')).output().unwrap().status.success(), "git {arguments}");
    }
}

#[track_caller]
fn quiet<T>(outcome: Result<Reported<T>, Error>) -> T {
    let reported = outcome.unwrap_or_else(|error| panic!("{error}"));
    assert!(reported.diagnostics.is_empty(), "{:?}", reported.diagnostics);
    reported.value
}

fn source(text: &str) -> Source {
    text.parse().unwrap()
}

#[test]
fn a_plan_between_versions_follows_the_renames_in_between() {
    let home = Home::with_schema(PETS);
    let mut workspace = home.open();
    quiet(workspace.record_version("1", None));
    assert_eq!(workspace.versions().unwrap().len(), 1);
    home.write("schema.sql", "CREATE TABLE pets (id integer,\n  phone text -- @renamed from=fax\n);");
    quiet(workspace.record_version("2", None));
    home.write("schema.sql", "CREATE TABLE pets (id integer, phone text);");
    assert_eq!(quiet(workspace.record_version("3", None)), home.path("versions/3"));

    let options = PlanOptions::default();
    let up = quiet(workspace.diff(&source("@1"), &source("@3"), &options));
    assert_eq!(up.steps()[0].sql(), ["ALTER TABLE pets RENAME COLUMN fax TO phone;"]);
    let down = quiet(workspace.diff_down(&source("@1"), &workspace.schema_source(), &options));
    assert_eq!(down.steps()[0].sql(), ["ALTER TABLE pets RENAME COLUMN phone TO fax;"]);

    let files = quiet(workspace.generate_alter_ddl("1", "@3", &options, &GenerateOptions::default()));
    assert_eq!(files[0].path, home.path("generated/1_to_3.up.sql"));
    let written = fs::read_to_string(&files[0].path).unwrap();
    assert!(written.ends_with(&up.to_sql()) && written.len() == files[0].bytes, "{written}");
}

#[test]
fn a_migration_is_written_and_checked() {
    let home = Home::with_schema(PETS);
    let (workspace, options) = (home.open(), PlanOptions::default());
    let goose = MigrationOptions::default().format(MigrationFormat::Goose);
    assert_eq!(quiet(workspace.check_migrations(None, CheckMode::WorkingTree)).findings.len(), 1);
    let first = quiet(workspace.new_migration("start", &options, &goose));
    assert!(fs::read_to_string(&first[0]).unwrap().starts_with("-- +goose Up"));
    assert!(quiet(workspace.check_migrations(None, CheckMode::WorkingTree)).findings.is_empty());

    home.write("schema.sql", PETS_WITHOUT_FAX);
    let second = workspace.new_migration("drop fax", &options, &MigrationOptions::default()).unwrap();
    let [warning] = &second.diagnostics[..] else { panic!("{second:?}") };
    assert!(warning.severity() == Severity::Warning && warning.message().ends_with("drop-column"));

    let third = workspace.new_migration("nothing", &options, &goose).unwrap();
    assert!(third.value.is_empty() && third.diagnostics[0].severity() == Severity::Note);
    let filtered = workspace.new_migration("some", &options.exclude("pets"), &goose);
    assert_eq!(filtered.unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn git_runs_in_the_folder_of_the_workspace() {
    let home = Home::with_schema(PETS);
    ["init --quiet", "add .", "commit --quiet --message start"]
        .into_iter()
        .for_each(|command| home.git(command));
    home.write("schema.sql", PETS_WITHOUT_FAX);
    let (workspace, options) = (home.open(), PlanOptions::default());
    let review =
        |request: ReviewRequest| quiet(workspace.review(&request, &options, &ReviewOptions::default()));

    assert!(!review(ReviewRequest::default().staged(true)).is_blocked());
    let annotations = review(ReviewRequest::default().repository_paths(true)).render(ReviewFormat::Github);
    assert!(annotations.contains("file=db/schema.sql"), "{annotations}");
    home.git("add .");
    assert!(review(ReviewRequest::default().staged(true)).is_blocked());
    assert!(
        review(ReviewRequest::between(source("git:HEAD:schema.sql"), workspace.schema_source())).is_blocked()
    );

    let hook = quiet(workspace.init(&InitOptions::default().hook("ddlplan")));
    assert!(fs::read_to_string(&hook[0]).unwrap().ends_with("-C './db' review --staged\n"));
    assert!(home.0.path().join(".git/hooks/pre-commit").exists());
}

#[test]
fn a_project_is_found_from_a_subfolder() {
    let home = Home::with_schema(PETS);
    home.write("notes/readme", "");
    let workspace = Workspace::open(home.path("notes"), &WorkspaceOptions::default()).unwrap();
    assert_eq!(quiet(workspace.create(&workspace.schema_source(), &PlanOptions::default())).steps().len(), 1);
}

#[test]
fn each_failure_has_its_kind() {
    let home = Home::with_schema(PETS);
    let mut workspace = home.open();
    quiet(workspace.record_version("1", None));
    assert_eq!(workspace.record_version("1", None).unwrap_err().kind(), ErrorKind::AlreadyExists);
    assert_eq!(workspace.record_version("a/b", None).unwrap_err().kind(), ErrorKind::InvalidArgument);
    assert_eq!(workspace.read(&source("@2")).unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(workspace.read(&source("git:HEAD:schema.sql")).unwrap_err().kind(), ErrorKind::Git);

    home.write("versions/1/schema.sql", "");
    assert_eq!(workspace.read(&source("@1")).unwrap_err().kind(), ErrorKind::HistoryMismatch);
    home.write("schema.sql", "CREATE TABLE pets (id integer,,);");
    assert_eq!(workspace.read(&workspace.schema_source()).unwrap_err().kind(), ErrorKind::InvalidSchema);

    home.write("ddlplan.toml", "\ndialekt = 'postgres'");
    let error = Workspace::open(home.path(""), &WorkspaceOptions::default()).unwrap_err();
    assert_eq!((error.kind(), error.diagnostic().location().unwrap().line()), (ErrorKind::InvalidConfig, 2));
    let error = Workspace::open(home.path("none"), &WorkspaceOptions::default()).unwrap_err();
    let cause = std::error::Error::source(&error).and_then(|source| source.downcast_ref::<io::Error>());
    assert_eq!((error.kind(), cause.unwrap().kind()), (ErrorKind::Io, io::ErrorKind::NotFound));
}

#[test]
fn an_error_keeps_the_warnings_before_it() {
    let home = Home::with_schema(PETS);
    home.write("migrations/1_start.up.sql", "ALTER TABLE pets ADD name text;");
    home.write("migrations/start.sql", PETS);
    let error = home.open().check_migrations(None, CheckMode::WorkingTree).unwrap_err();
    assert!(error.warnings()[0].message().contains("start.sql is left out"), "{error:?}");
}

/// The binary is in the root package, where cargo would let it name the inner crates too.
#[test]
fn the_command_uses_only_the_public_api() {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("crates/cli/src")];
    while let Some(path) = pending.pop() {
        match fs::read_dir(&path) {
            Ok(entries) => pending.extend(entries.map(|entry| entry.unwrap().path())),
            Err(_) => assert!(!fs::read_to_string(&path).unwrap().contains("ddlplan_"), "{}", path.display()),
        }
    }
}
