//! Builds and tests the packages that would be published to a registry.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::process;

const LICENCES: [&str; 2] = ["LICENSE-APACHE", "LICENSE-MIT"];

#[derive(clap::Args)]
pub struct Options {
    /// Build here instead of in a new folder. That is quicker, but cargo may reuse earlier packages of this version
    #[arg(long, value_name = "DIR")]
    target_dir: Option<PathBuf>,
}

pub fn run(options: &Options) -> Result<()> {
    let metadata = process::run(process::cargo().args(["metadata", "--no-deps", "--format-version=1"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let scratch = tempfile::tempdir()?;
    let target = std::path::absolute(options.target_dir.as_deref().unwrap_or(scratch.path()))?;

    let mut package = process::cargo();
    package.args(["package", "--workspace", "--exclude=xtask", "--locked", "--target-dir"]).arg(&target);
    ensure!(package.status().context("cannot run cargo")?.success(), "the packages do not build");

    let names =
        metadata["packages"].as_array().into_iter().flatten().filter_map(|member| member["name"].as_str());
    for name in names.filter(|name| *name != env!("CARGO_PKG_NAME")) {
        check_licences(&target.join(format!("package/{name}-{}", env!("CARGO_PKG_VERSION"))))?;
    }
    smoke_test(&target.join("debug/ddlplan"))?;
    eprintln!("The packages build, and their binary works.");
    Ok(())
}

/// Checks that a package contains the licences. A checkout without symbolic links has the path of a licence in place of
/// its text.
fn check_licences(unpacked: &Path) -> Result<()> {
    for name in LICENCES {
        let original = fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name(name))?;
        let is_packed = fs::read(unpacked.join(name)).is_ok_and(|packed| packed == original);
        ensure!(is_packed, "{} lacks {name}", unpacked.display());
    }
    Ok(())
}

fn smoke_test(binary: &Path) -> Result<()> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("old.sql"), "CREATE TABLE pets (id int);")?;
    fs::write(folder.path().join("new.sql"), "CREATE TABLE pets (id int, name varchar(20));")?;
    for (arguments, expected) in [
        ("diff old.sql new.sql --dialect postgres", "ALTER TABLE pets"),
        ("create new.sql --dialect ansi --target oracle", "VARCHAR2"),
        ("review old.sql new.sql --dialect sqlite", "pets: changed"),
    ] {
        let output = process::run(Command::new(binary).current_dir(&folder).args(arguments.split(' ')))?;
        ensure!(output.contains(expected), "`ddlplan {arguments}` printed:\n{output}");
    }
    Ok(())
}
