//! One seed gives one result, however the runs are shared among threads and shards.

use serde_json::Value;

use super::support::Drawn;
use crate::common::{Run, stochart};

const CHART: &str = "declare const real rate = 1; int(0..9) n = 0;
    diamond d
    * -> A
    A -> d : after(EXP[rate])
    d -> A : [n < 9] / n++
    d -> A : [else]
    A -> A : after(EXP[3]) / n = max(n - 1, 0); tick";

const PROPERTIES: [&str; 8] =
    ["-p", "S(n) / S(tick)", "-p", "X(T, n == 2)", "-p", "P(<>[T<=2] n == 3)", "--overview", "--rare"];

fn simulate(chart: &Drawn, arguments: &[&str]) -> Run {
    stochart(["simulate", chart.path()].iter().chain(arguments)).exits(0)
}

/// Writes one shard, and returns the name of its file.
fn shard(chart: &Drawn, share: &str, arguments: &[&str]) -> String {
    let file = chart.beside(&format!("{} {}.json", share.replace('/', " of "), arguments.len()));
    simulate(chart, &[arguments, &["--shard", share, "-o", &file]].concat());
    file
}

fn figures(run: &Run) -> Value {
    let mut json: Value = serde_json::from_str(&run.stdout).unwrap();
    assert!(json["steps"].as_u64() > Some(0) && json["seconds"].take().as_f64() > Some(0.0));
    json
}

#[test]
fn threads_do_not_change_a_figure_but_the_seed_does() {
    let chart = Drawn::new(CHART);
    let with = |more: [&str; 2]| {
        figures(&simulate(&chart, &[&PROPERTIES[..], &["--precision", "10%", "--json"], &more].concat()))
    };
    let alone = with(["--threads", "1"]);
    assert_eq!(alone, with(["--threads", "2"]));
    assert_eq!(alone, with(["--threads", "7"]));
    assert_ne!(alone["results"], with(["--seed", "2"])["results"]);
}

#[test]
fn shards_give_what_one_machine_gives() {
    let chart = Drawn::new(CHART);
    for stop in [["--runs", "2"], ["--runs", "100"], ["--precision", "10%"]] {
        let arguments = [&PROPERTIES[..], &stop, &["-E", "rate=1,2", "--warm-up", "10"]].concat();
        let files = ["2/3", "3/3", "1/3"].map(|share| shard(&chart, share, &arguments));
        let combined = stochart(["combine", "--json"].into_iter().chain(files.iter().map(String::as_str))).exits(0);
        assert_eq!(figures(&combined), figures(&simulate(&chart, &[&arguments[..], &["--json"]].concat())));
    }
}

#[test]
fn shards_that_do_not_belong_together_are_refused() {
    let (chart, edited) = (Drawn::new(CHART), Drawn::new(&CHART.replace("EXP[3]", "EXP[4]")));
    let arguments = ["-p", "X(T, n == 2)", "--runs", "20"];
    let first = shard(&chart, "1/2", &arguments);
    let refuses = |other: &str, why: &str| {
        let run = stochart(["combine", &first, other]).exits(1);
        assert!(run.stderr.contains(why) && run.stdout.is_empty(), "{why}: {run:?}");
    };
    let with = |more: [&str; 2]| shard(&chart, "2/2", &[&arguments[..], &more].concat());
    refuses(&with(["--seed", "9"]), "has the seed 9, not 1");
    refuses(&with(["-E", "rate=2"]), "another model");
    refuses(&with(["-p", "S(n)"]), "other properties");
    refuses(&with(["--confidence", "0.9"]), "other options");
    refuses(&shard(&edited, "2/2", &arguments), "another model");
    refuses(&shard(&chart, "2/3", &arguments), "is one of 3 shards, not of 2");
    refuses(&first, "are both shard 1/2");
    refuses(chart.path(), "is not a shard");

    let second = shard(&chart, "2/2", &arguments);
    let text = std::fs::read_to_string(&second).unwrap();
    for (damaged, why) in [
        (String::new(), "is empty"),
        (text[..text.len() / 2].to_owned(), "is cut short"),
        (text.replace("\"hits\":1", "\"hits\":0"), "changed or damaged"),
        (text.replace("\"version\":2", "\"version\":7"), "version 7"),
    ] {
        std::fs::write(&second, damaged).unwrap();
        refuses(&second, why);
    }
}

#[test]
fn missing_shards_are_named() {
    let chart = Drawn::new(CHART);
    let [first, third] = ["1/9", "3/9"].map(|share| shard(&chart, share, &["-p", "At(1, n)", "--runs", "20"]));
    let stderr = stochart(["combine", &first, &third]).exits(1).stderr;
    assert!(stderr.contains("these are missing: 2, 4-9"), "{stderr}");
}
