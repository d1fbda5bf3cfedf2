//! Runs the examples as a user would.

use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;

use serde_json::Value;

/// Builds them first, since `cargo test --test experiment` would leave them stale.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stderr(Stdio::inherit());
    cargo.args([
        "build",
        "--quiet",
        "--message-format=json-render-diagnostics",
    ]);
    let names = [
        "machine_repair",
        "how_many_repairers",
        "staffing",
        "fragile",
    ];
    cargo.args(names.map(|name| format!("--example={name}")));
    cargo.args(cfg!(feature = "parquet").then_some("--features=parquet"));
    cargo.args((!cfg!(debug_assertions)).then_some("--release"));
    let output = cargo.output().unwrap();
    assert!(output.status.success(), "the examples do not build");
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let mut programs =
        messages.filter_map(|message| Some(PathBuf::from(message.ok()?["executable"].as_str()?)));
    programs.next().unwrap().parent().unwrap().to_owned()
});

/// An example with these flags, outside any Slurm job.
pub fn example(name: &str, flags: &str) -> Command {
    let mut command = Command::new(FOLDER.join(name));
    command.args(flags.split_whitespace());
    for (name, _) in
        std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("SLURM_"))
    {
        command.env_remove(name);
    }
    command
}

pub fn machine_repair(flags: &str) -> Command {
    example("machine_repair", flags)
}

pub trait Run {
    fn outcome(&mut self) -> Output;

    /// Standard output, after a success.
    #[track_caller]
    fn text(&mut self) -> String {
        let output = self.outcome();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        String::from_utf8(output.stdout).unwrap()
    }

    #[track_caller]
    fn json(&mut self) -> Value {
        serde_json::from_str(&self.text()).unwrap()
    }

    /// Standard error, after a failure with this exit status and no results.
    #[track_caller]
    fn refusal(&mut self, status: i32) -> String {
        let output = self.outcome();
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{message}");
        assert_eq!(String::from_utf8_lossy(&output.stdout), "");
        message
    }
}

impl Run for Command {
    fn outcome(&mut self) -> Output {
        self.output().unwrap()
    }
}
