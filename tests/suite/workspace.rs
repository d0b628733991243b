//! A scratch folder in which the program runs as it does for a user.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use proptest::test_runner::{Config, RngSeed};

use crate::model::Model;

pub const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Workspace(tempfile::TempDir);

#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 200, ..Config::default() }
}

/// The project's files in `folder` with this extension, as paths from the project's root.
pub fn listed(folder: &str, extension: &str) -> Vec<String> {
    let names = fs::read_dir(Path::new(PROJECT).join(folder)).unwrap().map(|entry| entry.unwrap().file_name());
    let mut paths: Vec<_> = names.map(|name| format!("{folder}/{}", name.display())).collect();
    paths.retain(|path| path.ends_with(extension) && Path::new(PROJECT).join(path).is_file());
    paths.sort();
    assert!(!paths.is_empty(), "{folder} has no {extension}");
    paths
}

pub fn finish(command: &mut Command) -> Run {
    let output = command.output().unwrap_or_else(|cause| panic!("{:?} did not start: {cause}", command.get_program()));
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Run { status: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
}

impl Workspace {
    pub fn empty() -> Workspace {
        Workspace(tempfile::Builder::new().prefix("tlsyn test ").tempdir().unwrap())
    }

    /// With copies of the project's circuits and scripts.
    pub fn new() -> Workspace {
        let workspace = Workspace::empty();
        for path in ["benchmarks", "benchmarks/flows", "benchmarks/published", "scripts"]
            .iter()
            .flat_map(|folder| listed(folder, ""))
        {
            workspace.write(&path, fs::read(Path::new(PROJECT).join(&path)).unwrap());
        }
        workspace
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn model(&self, name: &str) -> Model {
        Model::parse(&self.read(name))
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    pub fn tlsyn(&self) -> Command {
        let mut command = self.command(env!("CARGO_BIN_EXE_tlsyn"));
        command.env("HOME", self.0.path()).env_remove("NO_COLOR");
        command
    }

    pub fn run(&self, commands: &str) -> Run {
        finish(self.tlsyn().args(["-c", commands]))
    }

    /// The results of commands that must succeed.
    pub fn ok(&self, commands: &str) -> String {
        let run = self.run(commands);
        assert_eq!(run.status, Some(0), "{commands}\n{}{}", run.out, run.err);
        run.out
    }

    /// The messages of commands that must fail.
    pub fn error(&self, commands: &str) -> String {
        let run = self.run(commands);
        assert_eq!(run.status, Some(1), "{commands}\n{}{}", run.out, run.err);
        run.err
    }

    /// Each command with its results and messages, as a terminal shows them.
    pub fn transcript(&self, arguments: &[&str]) -> String {
        let log = fs::File::create(self.path("transcript")).unwrap();
        let status = self.tlsyn().arg("-x").args(arguments).stdout(log.try_clone().unwrap()).stderr(log).status();
        let code = status.unwrap().code().unwrap();
        self.read("transcript") + &if code == 0 { String::new() } else { format!("(status {code})\n") }
    }

    /// A figure of the network after the commands.
    pub fn figure(&self, commands: &str, key: &str) -> u64 {
        let out = self.ok(&format!("{commands}; print_stats --json"));
        serde_json::from_str::<serde_json::Value>(out.lines().last().unwrap()).unwrap()[key].as_u64().unwrap()
    }
}
