//! A temporary folder to run `ddlplan` and `git` in.

use std::io::{Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

use tempfile::TempDir;

pub const CATS: &str = "CREATE TABLE cats (id integer);\n";
pub const DOGS: &str = "CREATE TABLE dogs (id integer);\n";
pub const EELS: &str = "CREATE TABLE eels (id integer);\n";
/// A schema with a syntax error on its second line.
pub const BROKEN: &str = "CREATE TABLE cats (id integer);\nCREATE TABLE dogs (id integer,, name text);\n";

pub struct Sandbox {
    home: TempDir,
}

impl Sandbox {
    pub fn new() -> Self {
        Self { home: tempfile::tempdir().unwrap() }
    }

    /// A PostgreSQL project whose `schema.sql` is yet to be written.
    pub fn project() -> Self {
        let sandbox = Self::new();
        sandbox.write("ddlplan.toml", "format = 1\ndialect = \"postgres\"\n");
        sandbox
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.home.path().join(relative)
    }

    pub fn write(&self, relative: &str, text: &str) {
        self.write_bytes(relative, text.as_bytes());
    }

    pub fn write_bytes(&self, relative: &str, bytes: &[u8]) {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    pub fn read(&self, relative: &str) -> String {
        fs::read_to_string(self.path(relative)).unwrap()
    }

    /// Returns the sorted names in a folder, including hidden ones.
    pub fn list(&self, relative: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(relative)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    #[cfg(unix)]
    pub fn link(&self, relative: &str, target: &str) {
        std::os::unix::fs::symlink(target, self.path(relative)).unwrap();
    }

    pub fn record(&self, version: &str, schema: &[&str]) {
        self.write("schema.sql", &schema.concat());
        self.run(&format!("version record {version}")).succeeds();
    }

    /// Builds a `ddlplan` command, splitting `arguments` at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.isolated(env!("CARGO_BIN_EXE_ddlplan"));
        command.args(arguments.split(' '));
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    pub fn run_with_stdin(&self, arguments: &str, stdin: &str) -> Run {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(stdin.as_bytes()).unwrap();
        file.rewind().unwrap();
        Run::of(self.command(arguments).stdin(file))
    }

    #[track_caller]
    pub fn git(&self, arguments: &str) {
        self.try_git(arguments).succeeds();
    }

    pub fn try_git(&self, arguments: &str) -> Run {
        Run::of(self.isolated("git").args(arguments.split(' ')))
    }

    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Run {
        Run::of(self.isolated("sh").args(["-c", script]))
    }

    /// Commits everything, initializing the repository first if needed.
    pub fn commit(&self) {
        self.git("init --quiet --initial-branch=main");
        self.git("add --all");
        self.git("commit --quiet --message=change");
    }

    /// Builds a command that is isolated from the user's git settings and from any enclosing repository. The
    /// `ddlplan` under test is first on its `PATH`, for hooks and scripts.
    fn isolated(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        for (name, _) in env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("GIT_")) {
            command.env_remove(name);
        }
        let built = Path::new(env!("CARGO_BIN_EXE_ddlplan")).parent().unwrap().to_owned();
        let path = env::var_os("PATH").unwrap();
        command.env("PATH", env::join_paths([built].into_iter().chain(env::split_paths(&path))).unwrap());
        for role in ["AUTHOR", "COMMITTER"] {
            command
                .env(format!("GIT_{role}_NAME"), "Test")
                .env(format!("GIT_{role}_EMAIL"), "test@example.invalid");
        }
        command
            .current_dir(self.home.path())
            .env("GIT_CEILING_DIRECTORIES", self.home.path().parent().unwrap());
        command
            .env("GIT_CONFIG_NOSYSTEM", "1")
            .env("GIT_CONFIG_GLOBAL", "/dev/null")
            .env("LC_ALL", "C")
            .env_remove("DATABASE_URL")
            .env_remove("NO_COLOR")
            .env_remove("CLICOLOR_FORCE");
        command
    }
}

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } = command.output().unwrap();
        Self {
            status: status.code(),
            stdout: String::from_utf8(stdout).unwrap(),
            stderr: String::from_utf8(stderr).unwrap(),
        }
    }

    /// Asserts exit status 0, and returns stdout.
    #[track_caller]
    pub fn succeeds(self) -> String {
        assert_eq!(self.status, Some(0), "{self:#?}");
        self.stdout
    }

    /// Asserts exit status 1, and returns stdout.
    #[track_caller]
    pub fn blocks(self) -> String {
        assert_eq!(self.status, Some(1), "{self:#?}");
        self.stdout
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("{self:#?}"))
    }

    /// Asserts exit status 2, an empty stdout, and that each of `texts` is on stderr.
    #[track_caller]
    pub fn fails_with(self, texts: &[&str]) {
        assert_eq!((self.status, &*self.stdout), (Some(2), ""), "{self:#?}");
        for text in texts {
            assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
        }
    }

    #[track_caller]
    pub fn changes_tables(self, expected: &[&str]) {
        assert_eq!(table_changes(&self.succeeds()), expected);
    }
}

/// Returns `+name` for each table that `plan` creates and `-name` for each that it drops, sorted.
pub fn table_changes(plan: &str) -> Vec<String> {
    let change = |line: &str| {
        let created = line.strip_prefix("CREATE TABLE ").map(|rest| ('+', rest));
        let (sign, rest) = created.or_else(|| line.strip_prefix("DROP TABLE ").map(|rest| ('-', rest)))?;
        Some(format!("{sign}{}", rest.trim_start_matches("public.").split([' ', ';', '(']).next()?))
    };
    let mut changes: Vec<_> = plan.lines().filter_map(change).collect();
    changes.sort();
    changes
}
