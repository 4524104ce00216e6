//! Fetching test engines from Debian's packages, conda-forge, PyPI and npm.

use std::env;
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use nix::unistd::Uid;

use crate::process::run;

pub fn debian_package(name: &str) -> Result<()> {
    eprintln!("Installing {name} with apt-get");
    run(apt_get().arg("update"))?;
    run(apt_get().args(["install", "--yes", "--no-install-recommends", name]))?;
    Ok(())
}

/// Installs `package` unless `program` is in `/usr/bin`, and returns that folder.
pub fn debian_program(program: &str, package: &str) -> Result<PathBuf> {
    let programs = PathBuf::from("/usr/bin");
    if !programs.join(program).is_file() {
        debian_package(package)?;
    }
    Ok(programs)
}

fn apt_get() -> Command {
    let mut command = Command::new(if Uid::effective().is_root() { "env" } else { "sudo" });
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
    command
}

/// Returns the `bin` folder of an environment with these conda-forge packages, each given as `NAME=VERSION`.
pub fn conda_programs(packages: &[&str]) -> Result<PathBuf> {
    let home = cache()?.join(packages.join("+").replace('=', "-"));
    // An environment cannot be moved after it is created, so a marker file shows that its installation finished.
    let marker = home.join("installed");
    if !marker.is_file() {
        let is_on_path = |program: &&str| run(Command::new(program).arg("--version")).is_ok();
        let installer = ["micromamba", "mamba", "conda"].into_iter().find(is_on_path).context(
            "none of micromamba, mamba and conda is on PATH; see https://mamba.readthedocs.io to install one",
        )?;
        eprintln!("Installing {} into {}", packages.join(" and "), home.display());
        if home.exists() {
            fs::remove_dir_all(&home)?;
        }
        run(Command::new(installer)
            .args([
                "create",
                "--yes",
                "--quiet",
                "--override-channels",
                "--channel",
                "conda-forge",
                "--prefix",
            ])
            .arg(&home)
            .args(packages))?;
        fs::write(marker, "")?;
    }
    Ok(home.join("bin"))
}

/// Installs a wheel, and returns its folder.
pub fn wheel(name: &str, version: &str) -> Result<PathBuf> {
    wheel_with(name, version, &[])
}

/// Installs a wheel and its `dependencies`, each given as `NAME==VERSION`, and returns their folder.
pub fn wheel_with(name: &str, version: &str, dependencies: &[&str]) -> Result<PathBuf> {
    python_package(name, version, &[&["--only-binary=:all:"], dependencies].concat())
}

/// Installs a package that has no wheel, so that pip has to build it, and returns its folder.
pub fn source_package(name: &str, version: &str) -> Result<PathBuf> {
    python_package(name, version, &["--no-cache-dir"])
}

fn python_package(name: &str, version: &str, options: &[&str]) -> Result<PathBuf> {
    cached(name, version, |folder| {
        if run(pip().arg("--version")).is_err() {
            debian_package("python3-pip")?;
        }
        run(pip()
            .args(["install", "--no-deps"])
            .args(options)
            .arg("--target")
            .arg(folder)
            .arg(format!("{name}=={version}")))?;
        Ok(())
    })
}

/// Unpacks an npm package without its dependencies, and returns its folder.
pub fn npm_archive(name: &str, version: &str) -> Result<PathBuf> {
    cached(name, version, |folder| {
        let archive = run(npm(folder)?.args(["pack", "--silent", &format!("{name}@{version}")]))?;
        let archive = folder.join(archive.trim());
        let unpack = ["--extract", "--gzip", "--no-same-owner", "--strip-components=1", "--file"];
        run(Command::new("tar").current_dir(folder).args(unpack).arg(&archive))?;
        Ok(fs::remove_file(archive)?)
    })
}

/// Returns an npm command that works in `folder` and never runs a package's scripts.
pub fn npm(folder: &Path) -> Result<Command> {
    if run(Command::new("npm").arg("--version")).is_err() {
        debian_package("npm")?;
    }
    let mut command = Command::new("npm");
    command.current_dir(folder).args(["--ignore-scripts", "--no-audit", "--no-fund", "--prefix"]).arg(folder);
    Ok(command)
}

/// Returns a folder in the engine cache. `fill` is called to populate it on first use.
pub fn cached(name: &str, version: &str, fill: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let cache = cache()?;
    let home = cache.join(format!("{}-{version}", name.trim_start_matches('@').replace('/', "-")));
    if home.is_dir() {
        return Ok(home);
    }
    eprintln!("Installing {name} {version} into {}", cache.display());
    fs::create_dir_all(&cache).with_context(|| format!("cannot create {}", cache.display()))?;
    // The download is staged, so that an interrupted one is never mistaken for an installation.
    let staging = tempfile::tempdir_in(&cache)?;
    fill(staging.path())?;
    fs::set_permissions(staging.path(), Permissions::from_mode(0o755))?;
    match fs::rename(staging.path(), &home) {
        // Another run may have got there first.
        Err(error) if !home.is_dir() => {
            Err(error).with_context(|| format!("cannot create {}", home.display()))
        }
        _ => Ok(home),
    }
}

fn pip() -> Command {
    let mut command = Command::new("python3");
    command.args(["-m", "pip"]);
    command
}

/// Returns the engine cache. For root it is in `/var/cache`, because the servers run as another user who cannot read
/// root's home folder.
fn cache() -> Result<PathBuf> {
    if let Some(chosen) = env::var_os("DDLPLAN_ENGINE_CACHE") {
        return Ok(std::path::absolute(chosen)?);
    }
    let base = if Uid::effective().is_root() {
        PathBuf::from("/var/cache")
    } else {
        env::var_os("XDG_CACHE_HOME")
            .map(PathBuf::from)
            .or_else(|| Some(env::home_dir()?.join(".cache")))
            .context("no home folder to keep test engines in; set DDLPLAN_ENGINE_CACHE")?
    };
    Ok(base.join("ddlplan-engines"))
}
