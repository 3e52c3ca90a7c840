//! Runs the tables of advice. Each line is a case, which is played twice: as a mistake, and as its advice says.
//!
//! ```text
//! E0707 ¦ `-E r=VALUE` ¦ c.* = declare const real r; ¶ state *A ¶ A -> A : rate(r) ¦ $ trace c.*«→ -E r=1»
//! ```
//!
//! A code and some words of its advice come first. The steps follow, in an empty folder, and the last command is judged:
//! it must give the advice for the mistake, and then succeed without a warning.
//!
//! | step | meaning |
//! |---|---|
//! | `NAME: TEXT` | writes a file |
//! | `NAME = SKETCH` | writes a chart from the notation of `tests/sketch`, in the format that the name asks for |
//! | `NAME ~ OLD ⇒ NEW` | replaces the first `OLD` in a file |
//! | `copy FROM TO`, `delete NAME`, `grow NAME MIB`, `halve NAME` | what they say; `grow` takes no room on the disk |
//! | `$ ARGUMENTS` | runs stochart, which must succeed. `'…'` is one argument, and `>NAME` saves the output |
//! | `! ARGUMENTS` | the same for a run that must fail, and is not judged |
//! | `in scd drawio` | the formats for `.*`, which otherwise stands for each of the four that a sketch can have |
//! | `leaves CODE` | a warning that is to stay after the advice was followed |
//! | `prints TEXT` | what the mended command must print |
//!
//! `«wrong→mended»` is what the advice changes, `¶` is a line break, and `⟨3×s#⟩` is `s0s1s2`, where `#+` counts from 1.
//! A line `%NAME = TEXT` defines an abbreviation for the lines below it, and `#` starts a comment line.
//! Only `tests/outside` runs a case after `+ `, which is for slow ones and for further variants of one code.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::{Run, command, run};
use crate::sketch;

pub const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/advice/tables");

/// The names of the files in [`FOLDER`], without `.txt`.
pub fn tables() -> BTreeSet<String> {
    let paths = fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().path());
    paths.map(|path| path.file_stem().unwrap().to_str().unwrap().to_owned()).collect()
}

/// The cases of a table with their line numbers, and with the abbreviations spelt out.
pub fn cases(table: &str, extent: Extent) -> Vec<(usize, String)> {
    let (mut abbreviations, mut cases) = (Vec::<(String, String)>::new(), Vec::new());
    for (index, line) in fs::read_to_string(format!("{FOLDER}/{table}.txt")).unwrap().lines().enumerate() {
        let spelt =
            |text: &str| abbreviations.iter().fold(text.to_owned(), |text, (name, long)| text.replace(name, long));
        if line.starts_with('%') {
            let (name, long) = line.split_once(" = ").unwrap();
            abbreviations.push((name.to_owned(), spelt(long)));
            // One name may begin with another.
            abbreviations.sort_by_key(|(name, _)| std::cmp::Reverse(name.len()));
        } else if let Some(case) = line.strip_prefix("+ ") {
            cases.extend((extent == Extent::Full).then(|| (index + 1, spelt(case))));
        } else if !line.is_empty() && !line.starts_with('#') {
            cases.push((index + 1, spelt(line)));
        }
    }
    cases
}

/// `text` with each part between `open` and `close` replaced.
fn rewrite(text: &str, [open, close]: [char; 2], replace: impl Fn(&str) -> String) -> String {
    let pieces = text.split([open, close]).enumerate();
    pieces.map(|(at, piece)| if at % 2 == 1 { replace(piece) } else { piece.to_owned() }).collect()
}

fn repeat(part: &str) -> String {
    let (count, text) = part.split_once('×').unwrap();
    let count: usize = count.parse().unwrap();
    if !text.contains('#') {
        return text.repeat(count);
    }
    (0..count).map(|at| text.replace("#+", &(at + 1).to_string()).replace('#', &at.to_string())).collect()
}

fn write(folder: &Path, name: &str, content: impl AsRef<[u8]>) {
    let path = folder.join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, content).unwrap();
}

fn stochart_in(folder: &Path, line: &str) -> Run {
    let words = line.split('\'').enumerate().flat_map(|(at, piece)| match at % 2 {
        0 => piece.split_whitespace().collect(),
        _ => vec![piece],
    });
    let (saved, arguments): (Vec<&str>, Vec<&str>) = words.partition(|word| word.starts_with('>'));
    let ran = run(command().current_dir(folder).args(arguments));
    saved.iter().for_each(|name| write(folder, &name[1..], &ran.stdout));
    ran
}

fn change_file(folder: &Path, step: &str) {
    let (first, rest) = step.split_once(' ').unwrap_or((step, ""));
    let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
    let resize = |name: &str, size: &dyn Fn(u64) -> u64| {
        let file = fs::OpenOptions::new().write(true).open(folder.join(name)).unwrap();
        file.set_len(size(file.metadata().unwrap().len())).unwrap();
    };
    match (first, rest.split_once(' ').unwrap_or((rest, ""))) {
        _ if first.ends_with(':') => write(folder, first.trim_end_matches(':'), format!("{rest}\n")),
        (name, ("=", notation)) => write(folder, name, sketch::draw_as(notation, name.rsplit('.').next().unwrap())),
        (name, ("~", change)) => {
            let (text, (old, new)) = (read(name), change.split_once(" ⇒").unwrap());
            assert!(text.contains(old), "no `{old}` in:\n{text}");
            write(folder, name, text.replacen(old, new.trim_start(), 1));
        }
        ("copy", (from, to)) => write(folder, to, read(from)),
        ("delete", (name, "")) => fs::remove_file(folder.join(name)).unwrap(),
        ("grow", (name, mebibytes)) => resize(name, &|_| mebibytes.parse::<u64>().unwrap() << 20),
        ("halve", (name, "")) => resize(name, &|size| size / 2),
        _ => panic!("`{step}` is no step"),
    }
}

/// Takes the steps, and gives the run of the last command.
fn play(steps: &[&str]) -> Result<Run, String> {
    let (folder, mut last) = (tempfile::tempdir().unwrap(), None::<Run>);
    for step in steps {
        if let Some(ran) = last.take().filter(|ran| ran.code != Some(0)) {
            return Err(format!("the command before `{step}` failed:\n{}", ran.stderr));
        }
        match step.split_once(' ') {
            Some(("$", line)) => last = Some(stochart_in(folder.path(), line)),
            Some(("!", line)) if stochart_in(folder.path(), line).code == Some(0) => {
                return Err(format!("`{step}` works"));
            }
            Some(("!", _)) => {}
            _ => change_file(folder.path(), step),
        }
    }
    Ok(last.expect("a case ends with a command"))
}

/// The code of each problem that a run has printed, with its notes and its advice.
fn problems(ran: &Run) -> Vec<(&str, String)> {
    let mut found = Vec::new();
    // `golden` prints them as a part of its report.
    for line in ran.stderr.lines().chain(ran.stdout.lines()) {
        if let Some(rest) = line.strip_prefix("error[").or_else(|| line.strip_prefix("warning[")) {
            found.push((&rest[..5], String::new()));
        } else if let (Some(help), Some(last)) = (line.trim_start().strip_prefix("= "), found.last_mut()) {
            last.1 += help;
        }
    }
    found
}

fn follow(case: &str) -> Result<(), String> {
    let [wrong, mended] = [0, 1].map(|side| {
        let chosen = rewrite(case, ['«', '»'], |part| part.split('→').nth(side).unwrap().to_owned());
        rewrite(&chosen, ['⟨', '⟩'], repeat).replace(" ¶ ", "\n")
    });
    let [wrong, mended] =
        [&wrong, &mended].map(|text| text.split('¦').map(str::trim).filter(|it| !it.is_empty()).collect::<Vec<_>>());
    let stated = |word: &'static str| mended[2..].iter().filter_map(move |step| step.strip_prefix(word));
    let is_action = |step: &&str| !["in ", "leaves ", "prints "].iter().any(|word| step.starts_with(word));
    let played = |parts: &[&str]| play(&parts[2..].iter().copied().filter(is_action).collect::<Vec<_>>());

    let (code, advice, ran) = (wrong[0], wrong[1], played(&wrong)?);
    if !problems(&ran).iter().any(|(found, help)| *found == code && help.contains(advice)) {
        return Err(format!("no {code} with \"{advice}\" in:\n{}{}", ran.stdout, ran.stderr));
    }
    let ran = played(&mended)?;
    let mut left: Vec<&str> = problems(&ran).into_iter().map(|(code, _)| code).collect();
    left.dedup();
    let prints = stated("prints ").all(|text| ran.stdout.contains(text));
    match ran.code == Some(0) && prints && left.into_iter().eq(stated("leaves ")) {
        true => Ok(()),
        false => Err(format!("after {code}, \"{advice}\", exit code {:?}:\n{}{}", ran.code, ran.stdout, ran.stderr)),
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// For a debug build: no case with `+`, and one format in turn for a case that has `.*` and names none.
    Quick,
    Full,
}

pub fn follow_all(table: &str, extent: Extent) {
    const FORMATS: [&str; 4] = ["scd", "drawio", "puml", "mmd"];
    let mut failures = Vec::new();
    for (line, case) in cases(table, extent) {
        let listed = case.split(" ¦ ").skip(2).find_map(|step| step.strip_prefix("in "));
        let formats = match (listed, extent) {
            (Some(listed), _) => listed.split(' ').collect(),
            _ if !case.contains(".*") => vec!["-"],
            (None, Extent::Quick) => vec![FORMATS[line % FORMATS.len()]],
            (None, Extent::Full) => FORMATS.to_vec(),
        };
        for format in formats {
            let failure = follow(&case.replace(".*", &format!(".{format}"))).err();
            failures.extend(failure.map(|why| format!("{table}.txt:{line} ({format}): {why}")));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
