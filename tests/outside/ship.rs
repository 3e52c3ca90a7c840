//! `cargo install` from the packaged crate gives a binary that works by itself.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{Run, run};

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// That of `cargo test`, which has the dependencies built, unless these tests run its binary.
fn build_folder() -> PathBuf {
    if cfg!(debug_assertions) {
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("install")
    } else {
        Path::new(PROJECT).join("target")
    }
}

#[track_caller]
fn succeed(program: impl AsRef<Path>, folder: &Path, arguments: &[&str]) -> Run {
    let mut command = Command::new(program.as_ref());
    run(command.args(arguments).current_dir(folder).env("CARGO_TARGET_DIR", build_folder())).exits(0)
}

/// Installs from `source`, deletes the sources, and uses the binary in an empty folder.
fn install_and_use(sources: tempfile::TempDir, source: &[&str]) {
    let (root, empty) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let install = ["install", "--debug", "--locked", "--root", root.path().to_str().unwrap()];
    let quickly = ["--config", "build.incremental=false"];
    succeed(env!("CARGO"), sources.path(), &[&install, &quickly[..], source].concat());
    sources.close().unwrap();

    let stochart = |arguments: &[&str]| succeed(root.path().join("bin/stochart"), empty.path(), arguments).stdout;
    stochart(&["new", "starter.scd"]);
    for dialect in ["motor", "modest"] {
        assert!(stochart(&["translate", "starter.scd", "--to", dialect]).contains("process "));
    }
    stochart(&["verify", "starter.scd"]);
    assert!(stochart(&["render", "starter.scd"]).contains("<svg"));

    std::fs::copy(Path::new(PROJECT).join("fixtures/coin.scd"), empty.path().join("coin.scd")).unwrap();
    let json = stochart(&["simulate", "coin.scd", "-p", "P(<> isIn(Heads))", "--runs", "20000", "--json"]);
    let estimate = serde_json::from_str::<serde_json::Value>(&json).unwrap()["results"][0]["estimate"].as_f64();
    assert!((estimate.unwrap() - 0.3).abs() < 0.015, "{json}");
}

#[test]
fn the_package_installs() {
    let folder = tempfile::tempdir().unwrap();
    succeed(env!("CARGO"), Path::new(PROJECT), &["package", "--locked", "--no-verify", "--allow-dirty"]);
    let name = concat!("stochart-", env!("CARGO_PKG_VERSION"));
    let archive = build_folder().join(format!("package/{name}.crate"));
    // With today's dates, since cargo would take files of the archive's fixed date for unchanged.
    succeed("tar", folder.path(), &["-xmzf", archive.to_str().unwrap()]);
    install_and_use(folder, &["--path", name]);
}
