//! What surrounds the commands: help, explanations, completions, manual pages, pipes and limits.

#[cfg(unix)]
mod limits;

use std::process::{Command, Stdio};

use crate::common::{command, run, stochart};

/// The commands that `--help` lists.
fn commands() -> Vec<String> {
    let help = stochart(["--help"]).exits(0).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
    let names: Vec<String> = names.filter(|&name| name != "help").map(str::to_owned).collect();
    assert!(names.contains(&"translate".to_owned()), "{help}");
    names
}

#[test]
fn every_command_shows_examples() {
    for name in commands() {
        let help = stochart([&name, "--help"]).exits(0).stdout;
        let examples = help.split_once("Example").map_or("", |(_, examples)| examples);
        assert!(examples.contains(&format!("stochart {name}")), "{help}");
    }
}

#[test]
fn a_code_is_explained_however_it_is_typed() {
    for typed in ["E0701", "e0701", "701", "error[E0701]:"] {
        let text = stochart(["explain", typed]).exits(0).stdout;
        assert!(text.starts_with("E0701: A variable would leave its range.\n\nWhile"), "{text}");
    }
    assert!(stochart(["explain", "W0701"]).exits(1).stderr.contains("did you mean `E0701`?"));
    assert!(stochart(["explain", "ß"]).exits(1).stderr.contains("lists all codes"));
    let all = stochart(["explain"]).exits(0).stdout;
    assert!(all.starts_with("E0001: A file cannot be read.\n") && all.contains("\nW0710: "), "{all}");
}

#[test]
fn completions_know_commands_and_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = stochart(["completions", shell]).exits(0).stdout;
        assert!(script.contains("simulate") && script.contains("message-format"), "{shell}");
    }
}

#[cfg(unix)]
#[test]
fn bash_completes_with_the_script() {
    let script = r#"eval "$("$0" completions bash)"
        COMP_WORDS=(stochart trace --ev) COMP_CWORD=2; _stochart stochart --ev trace; echo "${COMPREPLY[@]}""#;
    let completed = run(Command::new("bash").args(["-c", script, env!("CARGO_BIN_EXE_stochart")])).exits(0);
    assert_eq!(completed.stdout, "--events\n");
}

#[test]
fn every_command_has_a_manual_page() {
    let folder = tempfile::tempdir().unwrap();
    let pages = folder.path().join("man/man1");
    run(command().args(["man", "--dir"]).arg(&pages)).exits(0);
    assert_eq!(std::fs::read_to_string(pages.join("stochart.1")).unwrap(), stochart(["man"]).exits(0).stdout);
    for name in commands() {
        let page = std::fs::read_to_string(pages.join(format!("stochart-{name}.1"))).unwrap();
        assert!(page.contains(&format!(".TH stochart-{name} 1")) && page.contains(".SH NOTES\n.nf\n"), "{page}");
    }
    assert!(stochart(["man", "simlate"]).exits(2).stderr.contains("did you mean `simulate`?"));
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let chart = "fixtures/repair.scd";
    let printing: [&[&str]; 12] = [
        &["--help"],
        &["translate", chart],
        &["translate", chart, "--to", "jani"],
        &["inspect", chart],
        &["trace", chart, "--until", "inf"],
        &["simulate", chart, "--runs", "10", "-p", "At(1, isIn(Up))"],
        &["verify", chart],
        &["render", chart],
        &["explain"],
        &["completions", "bash"],
        &["man"],
        &["check", chart],
    ];
    let closed = || Stdio::from(std::io::pipe().unwrap().1);
    for arguments in printing {
        let ended = run(command().args(arguments).stdout(closed())).exits(0);
        assert!(!ended.stderr.contains("error"), "{arguments:?}: {}", ended.stderr);
        run(command().args(arguments).stdout(closed()).stderr(closed())).exits(0);
    }
    run(command().args(["check", "missing.scd"]).stderr(closed())).exits(1);
}
