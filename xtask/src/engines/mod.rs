//! Throw-away database servers for the tests. Each listens on loopback and lives in a temporary folder.

mod certificate;
mod embedded;
mod mysql;
mod postgres;
mod runners;
mod serverless;

use std::ffi::OsStr;
use std::fs::{self, File};
use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use anyhow::{Context, Result, bail};
use nix::sys::signal::Signal;
use nix::unistd::{Uid, User};
use tempfile::TempDir;

use crate::process;

const ENGINES: &[&dyn Engine] =
    &[&postgres::DEBIAN_15, &postgres::CONDA_18, &mysql::MariaDb, &mysql::MySql84, &mysql::MySql57];
const SERVERLESS: &[&dyn Programs] = &[
    &serverless::Sqlite,
    &serverless::PgBouncer,
    &serverless::MsSqlGrammar,
    &serverless::OracleGrammar,
    &serverless::XmlLint,
    &embedded::H2,
    &embedded::HSQLDB,
    &embedded::DERBY,
    &embedded::DuckDb,
    &embedded::Spark,
    &runners::Sqlx,
    &runners::Dbmate,
    &runners::Liquibase,
    &runners::PreCommit,
];
const START_TIMEOUT: Duration = Duration::from_secs(60);

/// Programs that the tests need.
trait Programs {
    /// Returns the key in the variables that the tests read, such as `POSTGRES_15` in `DDLPLAN_TEST_POSTGRES_15_URL`.
    fn key(&self) -> String;

    /// Installs the programs if they are missing, and returns their folder.
    fn install(&self) -> Result<PathBuf>;
}

/// One version of one database server.
trait Engine: Programs {
    /// Creates the data files, and returns the command that runs the server in the foreground.
    fn prepare(&self, server_env: &ServerEnv) -> Result<Command>;

    fn is_ready(&self, server_env: &ServerEnv) -> bool;

    fn url(&self, server_env: &ServerEnv) -> String;

    /// Returns the signal that stops the server fastest. Its data is never read again.
    fn stop_signal(&self) -> Signal;
}

/// Everything that the tests run on. Dropping it stops the servers.
pub struct Engines {
    /// The environment variables through which the tests find the servers and the programs.
    pub variables: Vec<(String, String)>,
    _servers: Vec<Server>,
}

impl Engines {
    /// Returns the value of the variable `DDLPLAN_TEST_{name}`.
    pub fn variable(&self, name: &str) -> Result<&str> {
        let found = self.variables.iter().find(|(key, _)| key.strip_prefix("DDLPLAN_TEST_") == Some(name));
        found.map(|(_, value)| value.as_str()).with_context(|| format!("no {name}"))
    }
}

pub fn start_all() -> Result<Engines> {
    start(SERVERLESS, ENGINES)
}

pub fn start_postgres() -> Result<Engines> {
    start(&[], &[&postgres::DEBIAN_15, &postgres::CONDA_18])
}

fn start(serverless: &[&dyn Programs], engines: &[&'static dyn Engine]) -> Result<Engines> {
    let (mut variables, mut servers) = (Vec::new(), Vec::new());
    for &programs in serverless {
        variables.push((variable(programs, "BIN"), locate(programs)?.display().to_string()));
    }
    for &engine in engines {
        let server = Server::start(engine)?;
        variables.push((variable(engine, "URL"), engine.url(&server.server_env)));
        variables.push((variable(engine, "BIN"), server.server_env.programs.display().to_string()));
        let authority = server.server_env.home.path().join(certificate::AUTHORITY);
        variables
            .extend(authority.exists().then(|| (variable(engine, "CA"), authority.display().to_string())));
        servers.push(server);
    }
    Ok(Engines { variables, _servers: servers })
}

/// Returns the folder that the environment names for `programs`, or installs them if it names none.
fn locate(programs: &dyn Programs) -> Result<PathBuf> {
    let setting = variable(programs, "BIN");
    match env::var_os(&setting) {
        Some(chosen) => Ok(std::path::absolute(chosen)?),
        None => programs.install().with_context(|| {
            let key = programs.key();
            format!(
                "cannot install {key}; install it yourself and set {setting} to the folder of its programs"
            )
        }),
    }
}

/// Where a server runs, and as whom.
struct ServerEnv {
    programs: PathBuf,
    home: TempDir,
    port: u16,
    /// The user to run the server as when this process is root, because database servers refuse to run as root.
    unprivileged: Option<User>,
}

impl ServerEnv {
    fn new(programs: PathBuf) -> Result<Self> {
        let mut folder = tempfile::Builder::new();
        folder.prefix("ddlplan-server-");
        let home = match memory_folder() {
            Some(memory) => folder.tempdir_in(memory),
            None => folder.tempdir(),
        }?;
        let mut unprivileged = None;
        if Uid::effective().is_root() {
            let user =
                User::from_name("nobody")?.context("there is no user `nobody` to run the server as")?;
            std::os::unix::fs::chown(home.path(), Some(user.uid.as_raw()), Some(user.gid.as_raw()))?;
            unprivileged = Some(user);
        }
        let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?.local_addr()?.port();
        Ok(Self { programs, home, port, unprivileged })
    }

    fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(self.programs.join(program.as_ref()));
        command.current_dir(self.home.path()).env_clear().env("PATH", "/usr/bin:/bin").env("LC_ALL", "C");
        if let Some(user) = &self.unprivileged {
            command.uid(user.uid.as_raw()).gid(user.gid.as_raw());
        }
        command
    }
}

/// Returns a folder in memory if it has enough space. Containers often give it only 64 MB.
fn memory_folder() -> Option<&'static Path> {
    const REQUIRED_BYTES: u128 = 2 << 30;
    let folder = Path::new("/dev/shm");
    let space = nix::sys::statvfs::statvfs(folder).ok()?;
    (u128::from(space.blocks_available()) * u128::from(space.fragment_size()) >= REQUIRED_BYTES)
        .then_some(folder)
}

/// A running server. Dropping it stops the server and removes its files.
struct Server {
    engine: &'static dyn Engine,
    process: Child,
    server_env: ServerEnv,
}

impl Server {
    fn start(engine: &'static dyn Engine) -> Result<Self> {
        let key = engine.key();
        let server_env = ServerEnv::new(locate(engine)?)?;
        let log_path = server_env.home.path().join("log");
        let log = File::create(&log_path)?;
        let process = engine
            .prepare(&server_env)
            .and_then(|mut serve| {
                Ok(serve.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log).spawn()?)
            })
            .with_context(|| format!("cannot start {key}"))?;

        let mut server = Self { engine, process, server_env };
        let deadline = Instant::now() + START_TIMEOUT;
        while !engine.is_ready(&server.server_env) {
            if server.process.try_wait()?.is_some() || Instant::now() > deadline {
                bail!("{key} did not start:\n{}", fs::read_to_string(&log_path)?);
            }
            thread::sleep(Duration::from_millis(50));
        }
        Ok(server)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Err(error) = process::stop(&mut self.process, self.engine.stop_signal()) {
            eprintln!("warning: cannot stop {} (process {}): {error}", self.engine.key(), self.process.id());
        }
    }
}

fn variable(programs: &dyn Programs, suffix: &str) -> String {
    format!("DDLPLAN_TEST_{}_{suffix}", programs.key())
}
