//! The `ddlplan` command: arguments, printing and the exit status. The work is done through the library's public API.

mod arguments;
mod commands;
mod console;
mod database;
mod logger;
mod plan_arguments;
mod signals;

use std::path::Path;
use std::process::ExitCode;
use std::{env, thread};

use ddlplan::{Error, ErrorKind, Workspace, WorkspaceOptions};

use crate::arguments::{Arguments, Command};

/// The allocator. Reading a schema is mostly small allocations, at which mimalloc is faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Deeply nested SQL is read and compared by recursion. Only the pages that are touched cost memory.
const STACK_BYTES: usize = 256 << 20;

type Result<T> = std::result::Result<T, Error>;

/// The result of a command that did not fail.
#[derive(Clone, Copy)]
enum Outcome {
    Done,
    /// The command found a difference, a blocking hazard or a failed check.
    Finding,
}

impl Outcome {
    fn finding_if(is_finding: bool) -> Self {
        if is_finding { Self::Finding } else { Self::Done }
    }
}

fn main() -> ExitCode {
    let arguments = Arguments::read();
    if arguments.verbose {
        logger::install();
    }
    match run_on_deep_stack(arguments) {
        Ok(Outcome::Done) => ExitCode::SUCCESS,
        Ok(Outcome::Finding) => ExitCode::from(1),
        Err(error) => {
            error.warnings().iter().chain(error.diagnostics()).for_each(console::diagnostic);
            ExitCode::from(if error.is_finding() { 1 } else { 2 })
        }
    }
}

fn run_on_deep_stack(arguments: Arguments) -> Result<Outcome> {
    let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn(|| run(arguments));
    let thread = thread.map_err(|cause| io_error("cannot start a thread", &cause))?;
    // A panic has printed its own message by now. It still has to end in the exit status of an error.
    let bug =
        |_| Err(Error::new(ErrorKind::Internal, "this is a bug in ddlplan", "report it, with the schemas"));
    thread.join().unwrap_or_else(bug)
}

fn run(Arguments { directory, dialect, encoding, command, .. }: Arguments) -> Result<Outcome> {
    let mut options = WorkspaceOptions::default().cancel_token(signals::cancel_token());
    if let Some(directory) = directory {
        options = change_directory(&directory, options)?;
    }
    if let Some(name) = encoding {
        options = options.encoding(&name)?;
    }
    let workspace = Workspace::open(".", &dialect.into_iter().fold(options, WorkspaceOptions::dialect))?;
    match command {
        Command::Diff(diff) => diff.run(&workspace),
        Command::Create(create) => create.run(&workspace),
        Command::Review(review) => review.run(&workspace),
        Command::Diagram(diagram) => diagram.run(&workspace),
        Command::Inspect(inspect) => inspect.run(&workspace),
        Command::Verify(verify) => verify.run(&workspace),
        Command::Apply(apply) => apply.run(&workspace),
        Command::Init(init) => init.run(workspace),
        Command::Version(version) => version.run(workspace),
        Command::Generate(generate) => generate.run(workspace),
        Command::Migration(migration) => migration.run(&workspace),
        #[cfg(feature = "warehouse")]
        Command::Recon(recon) => recon.run(workspace),
        #[cfg(feature = "warehouse")]
        Command::Merge(merge) => merge.run(workspace),
        Command::Completions(completions) => completions.run(),
        Command::ManPages(pages) => pages.run(),
        Command::UpdateVersion(record) => record.run(workspace),
        Command::ListAllVersions(list) => list.run(&workspace),
        Command::GenerateDdl(ddl) => ddl.run(workspace),
        Command::GenerateAlterDdl(alter) => alter.run(workspace),
        #[cfg(feature = "warehouse")]
        Command::GeneratePipelineXml(xml) => xml.run(workspace),
    }
}

/// Changes the process's working folder, so that every path in an argument, a URL or a message is relative to it.
fn change_directory(directory: &Path, options: WorkspaceOptions) -> Result<WorkspaceOptions> {
    let options = env::current_dir().into_iter().fold(options, WorkspaceOptions::started_in);
    let failure = |cause| {
        io_error(&format!("cannot change to the folder {} given with -C", directory.display()), &cause)
    };
    env::set_current_dir(directory).map(|()| options).map_err(failure)
}

fn io_error(what: &str, cause: &std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("{what}: {cause}"), "")
}

fn usage_error(message: &str, remedy: &str) -> Error {
    Error::new(ErrorKind::InvalidArgument, message, remedy)
}
