//! The examples in each command's help, and `chad completions`.

use crate::arguments::Arguments;
use anyhow::Result;
use clap::{Command, CommandFactory};
use clap_complete::Shell;

/// By the words that name the command. One that is not here has its examples beside its arguments.
const EXAMPLES: &[(&str, &[&str])] = &[
    ("", &["chad init app", "chad run app/main.ts", "chad build app/main.ts --target aarch64-linux -o hello"]),
    ("init", &["chad init", "chad init app"]),
    ("build", &["chad build main.ts", "chad build main.ts --target x86_64-linux,aarch64-macos -o out"]),
    ("run", &["chad run main.ts -- --port 8080", "chad run main.ts --target aarch64-linux"]),
    ("watch", &["chad watch main.ts", "chad watch -O0 server.ts -- --port 8080"]),
    ("check", &["chad check main.ts", "chad check main.ts --diagnostics json"]),
    ("clean", &["chad clean"]),
    ("package", &["chad package main.ts --target x86_64-linux,universal-macos -o release"]),
    ("doctor", &["chad doctor"]),
    (
        "completions",
        &[
            "chad completions bash > ~/.local/share/bash-completion/completions/chad",
            "chad completions zsh > ~/.zfunc/_chad",
            "chad completions fish > ~/.config/fish/completions/chad.fish",
        ],
    ),
    ("sdk", &["chad sdk list", "chad sdk install aarch64-linux"]),
    ("sdk list", &["chad sdk list --json"]),
    ("sdk install", &["chad sdk install aarch64-linux aarch64-macos", "chad sdk install --from sdk.tar.gz"]),
    ("sdk build", &["chad sdk build riscv64-linux"]),
    ("sdk remove", &["chad sdk remove aarch64-macos", "chad sdk remove --all --all-versions"]),
    ("sdk verify", &["chad sdk verify"]),
    ("sdk path", &["chad sdk path aarch64-linux"]),
    ("sdk checker", &["chad sdk checker"]),
    ("sdk dist", &["chad sdk dist mirror --url https://example.com/chad --target aarch64-linux"]),
    ("self", &["chad self update"]),
    ("self update", &["chad self update"]),
    ("self uninstall", &["chad self uninstall"]),
];

/// The whole command line, with its examples.
pub fn command() -> Command {
    with_examples(Arguments::command(), "")
}

fn with_examples(mut command: Command, name: &str) -> Command {
    if let Some((_, examples)) = EXAMPLES.iter().find(|(known, _)| *known == name) {
        let heading = if examples.len() == 1 { "Example" } else { "Examples" };
        command = command.after_help(format!("{heading}:\n  {}", examples.join("\n  ")));
    }
    command.mut_subcommands(|inner| {
        let name = format!("{name} {}", inner.get_name());
        with_examples(inner, name.trim_start())
    })
}

pub fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "chad", &mut script);
    crate::print(&String::from_utf8_lossy(&script))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_examples(shown: &Command, name: &str) {
        let help = shown.get_after_help().map(ToString::to_string).unwrap_or_default();
        let examples: Vec<&str> = help.lines().skip(1).map(str::trim).collect();
        assert!(examples.iter().any(|example| example.starts_with(name)), "`{name}` has no example");
        for example in examples {
            let words = example.split(' ').take_while(|word| !matches!(*word, ">" | "|"));
            command().try_get_matches_from(words).unwrap_or_else(|error| panic!("{example}\n{error}"));
        }
        shown.get_subcommands().for_each(|inner| assert_examples(inner, &format!("{name} {}", inner.get_name())));
    }

    #[test]
    fn every_command_has_an_example_that_is_well_formed() {
        assert_examples(&command(), "chad");
    }
}
