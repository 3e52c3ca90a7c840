//! The statistics of `stochart simulate` over many seeds, the case study, and shards under GNU parallel.

mod case_study;
mod coverage;
mod fit;
mod settling;
#[path = "../cli/simulate/support.rs"]
mod support;

use std::process::Command;

use support::{Drawn, Results};

use crate::common::{run, stochart};

#[test]
fn the_fixtures_give_their_known_values_at_the_default_precision() {
    support::check_known_values(&[]);
}

#[test]
fn shards_under_gnu_parallel_give_what_one_machine_gives() {
    let folder = tempfile::tempdir().unwrap();
    let part = |number: &str| format!("{}/part{number}.json", folder.path().display());
    for stop in [&["--runs", "3000"][..], &[]] {
        let arguments =
            [&["simulate", "fixtures/textbook/queue.scd", "-E", "load=1,2", "-p", "Loss", "-p", "X(T, n == K)"], stop]
                .concat();
        let mut parallel = Command::new("parallel");
        parallel.current_dir(env!("CARGO_MANIFEST_DIR")).args([
            "--quote",
            "--jobs",
            "2",
            env!("CARGO_BIN_EXE_stochart"),
        ]);
        let numbers = ["1", "2", "3", "4", "5"];
        run(parallel
            .args(&arguments)
            .args(["--threads", "1", "--shard", "{}/5", "-o", &part("{}"), ":::"])
            .args(numbers))
        .exits(0);
        let combined =
            stochart(["combine".to_owned(), "--csv".to_owned()].into_iter().chain(numbers.map(part))).exits(0);
        assert_eq!(combined.stdout, stochart(arguments.iter().chain(&["--csv"])).exits(0).stdout);
        assert_eq!(combined.stdout.lines().count(), 5);
    }
}

/// Counts the seeds whose 95% intervals hold each of `values`, and asserts that they are as many as
/// they should be, within 3.5 standard deviations. Exact intervals may hold it a little more often.
fn assert_coverage(arguments: &[&str], values: &[f64], seeds: u32) {
    let seeds = crate::sample(seeds as usize, 5) as u32;
    let mut covered = vec![0.0; values.len()];
    let mut names = Vec::new();
    for seed in 1..=seeds {
        let results = Results::of(&[arguments, &["--seed", &seed.to_string(), "--threads", "1"]].concat());
        assert_eq!(results.list.len(), values.len());
        for (index, (count, &value)) in covered.iter_mut().zip(values).enumerate() {
            *count += f64::from(results.covers(index, value));
        }
        names = results.list.iter().map(|result| result["property"].to_string()).collect();
    }
    let chance = 3.5 * (0.95 * 0.05 / f64::from(seeds)).sqrt();
    let shares: Vec<f64> = covered.iter().map(|count| count / f64::from(seeds)).collect();
    for (name, share) in names.iter().zip(&shares) {
        println!("{:5.1}% of {seeds} seeds: {name}", 100.0 * share);
    }
    assert!(shares.iter().all(|share| (0.95 - chance..=0.96 + chance).contains(share)), "{names:?}: {shares:?}");
}

/// The arguments that ask for `properties` of `chart`.
fn asking<'a>(chart: &'a Drawn, properties: &[&'a str], options: &[&'a str]) -> Vec<&'a str> {
    let properties = properties.iter().flat_map(|&property| ["-p", property]);
    [chart.path()].into_iter().chain(properties).chain(options.iter().copied()).collect()
}
