//! The first shell block of `docs/jobs.md`, on a copy of the example.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::site::Run;
use crate::warehouse::EXAMPLE;

pub fn run(programs: &Path) {
    let manual = fs::read_to_string(Path::new(EXAMPLE).join("../../docs/jobs.md")).unwrap();
    let block = |language: &str| {
        manual.split(&format!("```{language}\n")).nth(1).unwrap().split("```").next().unwrap()
    };
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("schemas")).unwrap();
    assert!(
        Command::new("cp")
            .args(["-R", EXAMPLE])
            .arg(folder.path().join("schemas"))
            .status()
            .unwrap()
            .success()
    );

    let built = Path::new(env!("CARGO_BIN_EXE_ddlplan")).parent().unwrap();
    let path = env::join_paths(
        [built, programs]
            .map(Path::to_owned)
            .into_iter()
            .chain(env::split_paths(&env::var_os("PATH").unwrap())),
    );
    let output = Command::new("sh")
        .args(["-ec", block("sh")])
        .env("PATH", path.unwrap())
        .current_dir(&folder)
        .output();
    Run::from(output.unwrap()).exits(0, &["1 missing, 1 extra, 1 differing, 3 fixed", block("text")]);
}
