//! The public API, which has to keep working. A change that stops this file from compiling breaks its users.
//!
//! Add a line for each new item.

use std::fmt::{Debug, Display};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use ddlplan::{
    Atomicity, ConnectOptions, Database, Diagnostic, Dialect, DiffOptions, Error, Event, Filter, Hazard,
    Instruction, Level, Location, Migration, MigrationState, MigrationStatus, Plan, Plugin, Resume, Review,
    ReviewFormat, ReviewOptions, Schema, Script, SqlFile, Stage, Statement, Step, TargetOptions,
};

type Result<T> = std::result::Result<T, Error>;
type Listener = fn(Event<'_>) -> ControlFlow<()>;

macro_rules! signatures {
    ($($function:path: $signature:ty;)*) => {
        $(const _: $signature = $function;)*
    };
}

signatures! {
    ddlplan::diff: fn(&Schema, &Schema, &DiffOptions) -> Result<Plan>;

    Dialect::from_str: fn(&str) -> Result<Dialect>;
    Dialect::from_toml: fn(&str, String) -> Result<Dialect>;
    Dialect::detect: fn(&SqlFile) -> Option<Dialect>;
    Dialect::extended: fn(&Dialect, Named) -> Dialect;
    Dialect::name: fn(&Dialect) -> &str;
    Dialect::base_name: fn(&Dialect) -> &str;
    Named::write: fn(&Named, &str) -> Option<Vec<String>>;
    Named::read: fn(&Named, &str) -> Option<String>;

    SqlFile::new: fn(String, Vec<u8>) -> SqlFile;
    SqlFile::name: fn(&SqlFile) -> &str;
    SqlFile::bytes: fn(&SqlFile) -> &[u8];

    Schema::empty: fn(&Dialect) -> Schema;
    Schema::parse: fn(&Dialect, &str) -> Result<Schema>;
    Schema::read: fn(&Dialect, &[SqlFile]) -> Result<Schema>;
    Schema::dialect: fn(&Schema) -> &Dialect;
    Schema::warnings: fn(&Schema) -> &[Diagnostic];
    Schema::filtered: fn(&Schema, &Filter) -> Schema;
    Schema::without_renames: fn(&Schema) -> Schema;
    Schema::translate: fn(&Schema, &Dialect, &TargetOptions) -> Result<Schema>;
    Schema::to_sql: fn(&Schema, &DiffOptions) -> Result<String>;
    Schema::to_files: fn(&Schema, &DiffOptions) -> Result<Vec<SqlFile>>;
    Schema::to_mermaid: fn(&Schema) -> String;
    Schema::to_dot: fn(&Schema) -> String;

    Filter::include: fn(Filter, &str) -> Filter;
    Filter::exclude: fn(Filter, &str) -> Filter;

    TargetOptions::exclude: fn(TargetOptions, &str) -> TargetOptions;
    TargetOptions::own: fn(TargetOptions, SqlFile) -> TargetOptions;
    TargetOptions::index_foreign_keys: fn(TargetOptions, bool) -> TargetOptions;
    TargetOptions::name_pattern: fn(TargetOptions, &str, &str) -> Result<TargetOptions>;

    DiffOptions::skip_drops: fn(DiffOptions, bool) -> DiffOptions;
    DiffOptions::manage_owners: fn(DiffOptions, bool) -> DiffOptions;
    DiffOptions::undoing: fn(DiffOptions, bool) -> DiffOptions;
    DiffOptions::online: fn(DiffOptions, bool) -> DiffOptions;
    DiffOptions::via: fn(DiffOptions, Vec<Schema>) -> DiffOptions;
    DiffOptions::lock_timeout: fn(DiffOptions, Duration) -> DiffOptions;
    DiffOptions::hazard_level: fn(DiffOptions, &str, Level) -> Result<DiffOptions>;

    Plan::is_empty: fn(&Plan) -> bool;
    Plan::steps: fn(&Plan) -> &[Step];
    Plan::notes: fn(&Plan) -> &[String];
    Plan::warnings: fn(&Plan) -> &[Diagnostic];
    Plan::stages: fn(&Plan) -> Result<Vec<Stage>>;
    Plan::review: fn(&Plan, &ReviewOptions) -> Review;
    Plan::to_sql: fn(&Plan) -> String;
    Plan::to_json: fn(&Plan) -> Result<String>;

    Step::object: fn(&Step) -> Option<&str>;
    Step::sql: fn(&Step) -> &[String];
    Step::hazards: fn(&Step) -> &[Hazard];

    Hazard::rule: fn(&Hazard) -> &str;
    Hazard::message: fn(&Hazard) -> &str;
    Hazard::level: fn(&Hazard) -> Level;
    Hazard::query: fn(&Hazard) -> Option<&str>;

    Stage::up: fn(&Stage) -> &Script;
    Stage::down: fn(&Stage) -> std::result::Result<&Script, &Error>;
    Script::instructions: fn(&Script) -> &[Instruction];
    Script::atomicity: fn(&Script) -> Atomicity;
    Script::to_sql: fn(&Script) -> String;
    Instruction::Comment: fn(String) -> Instruction;
    Instruction::Statement: fn(Statement) -> Instruction;
    Statement::sql: fn(&Statement) -> &str;
    Statement::for_client: fn(&Statement) -> &str;

    ReviewOptions::allow: fn(ReviewOptions, &str) -> Result<ReviewOptions>;
    ReviewOptions::migrations: fn(ReviewOptions, Vec<SqlFile>) -> ReviewOptions;
    Review::is_blocked: fn(&Review) -> bool;
    Review::warnings: fn(&Review) -> &[Diagnostic];
    Review::render: fn(&Review, ReviewFormat) -> String;

    Error::is_finding: fn(&Error) -> bool;
    Error::diagnostic: fn(&Error) -> &Diagnostic;
    Diagnostic::message: fn(&Diagnostic) -> &str;
    Diagnostic::remedy: fn(&Diagnostic) -> Option<&str>;
    Diagnostic::location: fn(&Diagnostic) -> Option<&Location>;
    Location::file: fn(&Location) -> &str;
    Location::line: fn(&Location) -> usize;
    Location::column: fn(&Location) -> usize;
    Location::text: fn(&Location) -> &str;

    ConnectOptions::connect_timeout: fn(ConnectOptions, Duration) -> ConnectOptions;
    ConnectOptions::lock_timeout: fn(ConnectOptions, Duration) -> ConnectOptions;
    ConnectOptions::deployment_timeout: fn(ConnectOptions, Duration) -> ConnectOptions;
    ConnectOptions::read_only: fn(ConnectOptions, bool) -> ConnectOptions;
    ConnectOptions::dialect: fn(ConnectOptions, &Dialect) -> ConnectOptions;
    ConnectOptions::cancel_token: fn(ConnectOptions, &ddlplan::CancelToken) -> ConnectOptions;

    ddlplan::CancelToken::default: fn() -> ddlplan::CancelToken;
    ddlplan::CancelToken::cancel: fn(&ddlplan::CancelToken);
    ddlplan::CancelToken::is_cancelled: fn(&ddlplan::CancelToken) -> bool;
    ddlplan::CancelToken::is_busy: fn(&ddlplan::CancelToken) -> bool;

    Database::connect: fn(&str, &ConnectOptions) -> Result<Database>;
    Database::dialect: fn(&Database) -> &Dialect;
    Database::set_filter: fn(&mut Database, Filter);
    Database::listen: fn(&mut Database, Listener);
    Database::lock: fn(&mut Database) -> Result<()>;
    Database::unlock: fn(&mut Database) -> Result<()>;
    Database::inspect: fn(&mut Database) -> Result<Schema>;
    Database::plan: fn(&mut Database, &Schema, &DiffOptions) -> Result<Plan>;
    Database::check: fn(&mut Database, &Plan, &ReviewOptions) -> Result<()>;
    Database::apply: fn(&mut Database, &Plan, &ReviewOptions) -> Result<bool>;
    Database::verify: fn(&mut Database, &Plan, Option<&Plan>) -> Result<()>;
    Database::migration_status: fn(&mut Database, &[Migration]) -> Result<Vec<MigrationStatus>>;
    Database::migrate_up: fn(&mut Database, &[Migration], Resume) -> Result<Vec<String>>;
    Database::migrate_down: fn(&mut Database, &[Migration], Resume) -> Result<Option<String>>;
    Database::drift_from: fn(&mut Database, &[Migration]) -> Result<Plan>;
    Database::baseline: fn(&mut Database, &[Migration]) -> Result<()>;

    Migration::new: fn(String, SqlFile) -> Migration;
    Migration::down: fn(Migration, SqlFile) -> Migration;
    Migration::read_folder: fn(PathBuf, &Dialect) -> Result<Vec<Migration>>;
    Migration::name: fn(&Migration) -> &str;
}

const _: fn(&Error) -> Option<&Diagnostic> = |error| error.diagnostics().last();

const _: &[Level] = &[Level::Off, Level::Warn, Level::Block];
const _: &[Resume] = &[Resume::IfCertain, Resume::Retry, Resume::Skip];
const _: &[Instruction] = &[Instruction::Begin, Instruction::Commit, Instruction::Gap];
const _: &[Atomicity] = &[Atomicity::OneTransaction, Atomicity::OwnTransactions, Atomicity::EachStatement];
const _: &[ReviewFormat] = {
    use ReviewFormat::*;
    &[Text, ColouredText, Markdown, Json, Github, Sarif]
};

const _: fn(Event<'_>) -> Option<(&str, Duration)> = |event| match event {
    Event::Waiting => Some(("", Duration::ZERO)),
    Event::Heading(text) | Event::Warning(text) | Event::Running { sql: text, .. } => {
        Some((text, Duration::ZERO))
    }
    Event::Ran { sql, elapsed, .. } => Some((sql, elapsed)),
    _ => None,
};

const _: fn(MigrationState) -> Option<usize> = |state| {
    use MigrationState::*;
    match state {
        Pending | Applied | Baseline | Edited | Missing => Some(0),
        HalfApplied { statements, .. } | HalfUndone { statements, .. } => Some(statements),
        _ => None,
    }
};

type Fields = (String, MigrationState, Option<String>, Option<Duration>);
const _: fn(MigrationStatus) -> Fields = |own| (own.name, own.state, own.recorded_at, own.duration);

/// A new method of the trait needs a default.
struct Named;

impl Plugin for Named {
    fn name(&self) -> &str {
        "named"
    }
}

const fn is_value<T: Clone + Debug + Send + Sync + 'static>() {}
const fn is_comparable<T: Eq>() {}
const fn has_default<T: Default>() {}
const fn is_shown<T: Display + Debug + Send>() {}
const fn is_error<T: std::error::Error>() {}

const _: () = {
    is_value::<(Dialect, SqlFile, Schema, Plan, Step, Hazard, Stage, Script, Review)>();
    is_value::<(Error, Diagnostic, Location, Migration, MigrationStatus)>();
    is_value::<(Filter, TargetOptions, DiffOptions, ReviewOptions, ConnectOptions)>();
    has_default::<(Filter, TargetOptions, DiffOptions, ReviewOptions, ConnectOptions, Resume)>();
    is_comparable::<(Dialect, SqlFile, Location, Instruction, MigrationStatus)>();
    is_comparable::<(Level, Atomicity, ReviewFormat, Resume)>();
    is_shown::<Dialect>();
    is_shown::<Diagnostic>();
    is_shown::<Database>();
    is_error::<Error>();
    is_value::<ddlplan::CancelToken>();
};

mod workspace {
    use std::borrow::Cow;
    use std::panic::{RefUnwindSafe, UnwindSafe};
    use std::path::Path;

    use ddlplan::warehouse::{Job, JobEvent, JobOptions, JobReport, Task, Warehouse};
    use ddlplan::{
        Action, CancelToken, CheckMode, ErrorKind, GenerateOptions, InitOptions, MigrationCheck,
        MigrationFormat, MigrationOptions, ObjectKind, ObjectName, PlanOptions, RecordedVersion, Rehearsal,
        Reported, ReviewRequest, Severity, Source, Undo, Workspace, WorkspaceOptions, WrittenFile,
    };

    use super::*;

    type Outcome<T> = Result<Reported<T>>;
    type Files = Outcome<Vec<WrittenFile>>;
    type WithDatabase<T> = Outcome<(Database, T)>;
    type WithMigrations = WithDatabase<Vec<Migration>>;
    type Renames = Result<Vec<(PathBuf, PathBuf)>>;
    type JobListener = fn(JobEvent<'_>);

    signatures! {
        ddlplan::redact_message: fn(&str) -> Cow<'_, str>;
        ddlplan::redact_value: fn(&str) -> Cow<'_, str>;

        Error::new: fn(ErrorKind, String, String) -> Error;
        Error::kind: fn(&Error) -> ErrorKind;
        Error::sqlstate: fn(&Error) -> Option<&str>;
        Error::warnings: fn(&Error) -> &[Diagnostic];
        Diagnostic::new: fn(String, String) -> Diagnostic;
        Diagnostic::severity: fn(&Diagnostic) -> Severity;

        Step::action: fn(&Step) -> Action;
        Step::object_name: fn(&Step) -> ObjectName;
        Step::undo: fn(&Step) -> Result<&Undo>;
        ObjectName::kind: fn(&ObjectName) -> ObjectKind;
        ObjectName::schema: fn(&ObjectName) -> Option<&str>;
        ObjectName::parent: fn(&ObjectName) -> Option<&str>;
        ObjectName::name: fn(&ObjectName) -> Option<&str>;

        Database::last_migration: fn(&mut Database, &[Migration]) -> Result<Option<String>>;

        Source::parse: fn(String) -> Result<Source>;
        Source::from_str: fn(&str) -> Result<Source>;
        Source::path: fn(PathBuf) -> Source;
        Source::is_database: fn(&Source) -> bool;
        Source::is_stdin: fn(&Source) -> bool;

        WorkspaceOptions::dialect: fn(WorkspaceOptions, String) -> WorkspaceOptions;
        WorkspaceOptions::encoding: fn(WorkspaceOptions, &str) -> Result<WorkspaceOptions>;
        WorkspaceOptions::cancel_token: fn(WorkspaceOptions, &CancelToken) -> WorkspaceOptions;
        WorkspaceOptions::started_in: fn(WorkspaceOptions, PathBuf) -> WorkspaceOptions;

        PlanOptions::target: fn(PlanOptions, String) -> PlanOptions;
        PlanOptions::include: fn(PlanOptions, String) -> PlanOptions;
        PlanOptions::exclude: fn(PlanOptions, String) -> PlanOptions;
        PlanOptions::own: fn(PlanOptions, PathBuf) -> PlanOptions;
        PlanOptions::online: fn(PlanOptions, bool) -> PlanOptions;
        PlanOptions::skip_drops: fn(PlanOptions, bool) -> PlanOptions;
        PlanOptions::manage_owners: fn(PlanOptions, bool) -> PlanOptions;

        GenerateOptions::folder: fn(GenerateOptions, PathBuf) -> GenerateOptions;
        GenerateOptions::force: fn(GenerateOptions, bool) -> GenerateOptions;
        InitOptions::source: fn(InitOptions, Source) -> InitOptions;
        InitOptions::migrations: fn(InitOptions, PathBuf) -> InitOptions;
        InitOptions::hook: fn(InitOptions, PathBuf) -> InitOptions;
        MigrationOptions::format: fn(MigrationOptions, MigrationFormat) -> MigrationOptions;
        MigrationOptions::follow_hints: fn(MigrationOptions, bool) -> MigrationOptions;
        MigrationFormat::from_str: fn(&str) -> Result<MigrationFormat>;
        ReviewRequest::between: fn(Source, Source) -> ReviewRequest;
        ReviewRequest::history_of: fn(Source) -> ReviewRequest;
        ReviewRequest::base: fn(ReviewRequest, String) -> ReviewRequest;
        ReviewRequest::staged: fn(ReviewRequest, bool) -> ReviewRequest;
        ReviewRequest::repository_paths: fn(ReviewRequest, bool) -> ReviewRequest;

        Workspace::open: fn(PathBuf, &WorkspaceOptions) -> Result<Workspace>;
        Workspace::init: fn(Workspace, &InitOptions) -> Outcome<Vec<PathBuf>>;
        Workspace::schema_source: fn(&Workspace) -> Source;
        Workspace::has_data_sources: fn(&Workspace) -> bool;
        Workspace::diff_options: fn(&Workspace, &PlanOptions) -> DiffOptions;
        Workspace::read: fn(&Workspace, &Source) -> Outcome<Schema>;
        Workspace::create: fn(&Workspace, &Source, &PlanOptions) -> Outcome<Plan>;
        Workspace::diff: fn(&Workspace, &Source, &Source, &PlanOptions) -> Outcome<Plan>;
        Workspace::diff_down: fn(&Workspace, &Source, &Source, &PlanOptions) -> Outcome<Plan>;
        Workspace::review: fn(&Workspace, &ReviewRequest, &PlanOptions, &ReviewOptions) -> Outcome<Review>;
        Workspace::record_version: fn(&mut Workspace, &str, Option<&Source>) -> Outcome<PathBuf>;
        Workspace::versions: fn(&Workspace) -> Result<Vec<RecordedVersion>>;
        Workspace::generate_ddl: fn(&Workspace, Option<&str>, &PlanOptions, &GenerateOptions) -> Files;
        Workspace::generate_alter_ddl: fn(&Workspace, &str, &str, &PlanOptions, &GenerateOptions) -> Files;
        Workspace::new_migration: fn(&Workspace, &str, &PlanOptions, &MigrationOptions) -> Outcome<Vec<PathBuf>>;
        Workspace::check_migrations: fn(&Workspace, Option<&str>, CheckMode) -> Outcome<MigrationCheck>;
        Workspace::renumber_migration: fn(&Workspace, &Path, Option<&str>) -> Renames;
        Workspace::inspect: fn(&Workspace, &str, &PlanOptions) -> Outcome<Schema>;
        Workspace::inspect_to: fn(&Workspace, &str, &Path, &PlanOptions) -> Outcome<()>;
        Workspace::connect_for_schema: fn(&Workspace, &str, ConnectOptions, &Source, &PlanOptions) -> WithDatabase<Schema>;
        Workspace::connect_for_migrations: fn(&Workspace, &str, ConnectOptions, Option<&str>) -> WithMigrations;
        Workspace::prepare_rehearsal: fn(&Workspace, &Source, &Source, Option<&str>, &PlanOptions) -> Outcome<Rehearsal>;

        Warehouse::new: fn(Workspace) -> Result<Warehouse>;
        Warehouse::record_version: fn(&mut Warehouse, &str) -> Outcome<PathBuf>;
        Warehouse::generate_ddl: fn(&Warehouse, Option<&str>, &PlanOptions, &GenerateOptions) -> Files;
        Warehouse::generate_alter_ddl: fn(&Warehouse, &str, &str, &PlanOptions, &GenerateOptions) -> Files;
        Warehouse::generate_pipeline_xml: fn(&Warehouse, Option<&str>, &GenerateOptions) -> Files;
        Warehouse::run: fn(&Warehouse, Task, &JobOptions, JobListener) -> Outcome<JobReport>;
        Warehouse::status: fn(&Warehouse, &[Job], &JobOptions) -> Outcome<JobReport>;
        JobOptions::table: fn(JobOptions, String) -> JobOptions;
        JobOptions::days: fn(JobOptions, &str, Option<&str>) -> Result<JobOptions>;
        JobOptions::lock_timeout: fn(JobOptions, Duration) -> JobOptions;
        JobReport::failed_tables: fn(&JobReport) -> Vec<&str>;
        JobReport::mismatched_rows: fn(&JobReport) -> u64;
        JobReport::is_healthy: fn(&JobReport) -> bool;
        JobReport::to_table: fn(&JobReport) -> String;
        JobReport::to_json: fn(&JobReport) -> String;
    }

    const _: fn(Reported<Plan>) -> (Plan, Vec<Diagnostic>) =
        |reported| (reported.value, reported.diagnostics);
    const _: fn(WrittenFile) -> (PathBuf, usize) = |file| (file.path, file.bytes);
    const _: fn(RecordedVersion) -> (String, String, Vec<String>) =
        |version| (version.name, version.recorded_at, version.edits);
    const _: fn(MigrationCheck) -> (Vec<Diagnostic>, Vec<PathBuf>) = |check| (check.findings, check.renewed);
    const _: fn(Rehearsal) -> (Database, Plan, Result<Plan>) =
        |rehearsal| (rehearsal.server, rehearsal.up, rehearsal.down);

    const _: fn(Undo) -> Option<Vec<String>> = |undo| match undo {
        Undo::Complete { sql, .. } => Some(sql),
        Undo::Lossy { sql, loses, .. } => Some([sql, loses].concat()),
        Undo::Manual => Some(Vec::new()),
        _ => None,
    };
    const _: fn(JobEvent<'_>) -> Option<String> = |event| match event {
        JobEvent::Started { table, job, days, .. } => Some(format!("{table} {job} {days}")),
        JobEvent::Waiting(text) | JobEvent::Failed(text) => Some(text.to_owned()),
        JobEvent::RowsRead(rows) => Some(u64::to_string(&rows)),
        JobEvent::RowMismatch { kind, key, columns, .. } => Some([kind, key, columns].concat()),
        _ => None,
    };

    const _: &[Severity] = &[Severity::Error, Severity::Warning, Severity::Note];
    const _: &[CheckMode] = &[CheckMode::WorkingTree, CheckMode::Staged, CheckMode::Renew];
    const _: &[Job] = &[Job::Source, Job::Check, Job::Merge];
    const _: &[Task] =
        &[Task::ReadSource, Task::ReadWholeSource, Task::Check, Task::CheckAndFix, Task::Merge];
    const _: &[Action] = {
        use Action::*;
        &[Create, Drop, Alter, Rename, Comment, Grant, Owner, Copy]
    };
    const _: &[MigrationFormat] = {
        use MigrationFormat::*;
        &[UpDown, Sqlx, Flyway, Dbmate, Goose, Liquibase, Play]
    };
    const _: &[ErrorKind] = {
        use ErrorKind::*;
        &[
            InvalidArgument,
            InvalidConfig,
            InvalidSchema,
            Unsupported,
            NotFound,
            AlreadyExists,
            Io,
            Git,
            HazardBlocked,
            HistoryMismatch,
            SchemaMismatch,
            Connection,
            ConnectionLost,
            PermissionDenied,
            LockTimeout,
            InvalidValue,
            NonTransactional,
            Statement,
            Cancelled,
            NotSent,
            Internal,
        ]
    };
    const _: &[ObjectKind] = {
        use ObjectKind::*;
        &[
            Schema,
            Extension,
            Type,
            Domain,
            EnumLabel,
            Attribute,
            Sequence,
            SequenceOwner,
            Function,
            Procedure,
            Aggregate,
            Event,
            Table,
            View,
            MaterializedView,
            Column,
            NotNull,
            Default,
            Identity,
            Constraint,
            Index,
            IndexAttachment,
            Inheritance,
            Trigger,
            Rule,
            Policy,
            DefaultPrivileges,
            Unmodelled,
        ]
    };

    const fn is_shared<T: Debug + Send + Sync>() {}
    const fn is_unwind_safe<T: UnwindSafe + RefUnwindSafe>() {}

    const _: () = {
        is_shared::<(Workspace, Warehouse)>();
        is_unwind_safe::<(Error, Diagnostic, Stage, Step)>();
        is_value::<(
            Source,
            Reported<Plan>,
            WrittenFile,
            RecordedVersion,
            MigrationCheck,
            JobReport,
            ObjectName,
            Undo,
        )>();
        has_default::<(WorkspaceOptions, PlanOptions, GenerateOptions, InitOptions, MigrationOptions)>();
        has_default::<(ReviewRequest, CheckMode, JobOptions)>();
        is_comparable::<(ErrorKind, Severity, Action, ObjectKind, ObjectName, Undo, MigrationFormat)>();
        is_shown::<Source>();
        is_shown::<Location>();
        is_shown::<ObjectName>();
        is_shown::<Action>();
    };
}
