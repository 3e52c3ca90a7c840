//! Every generated chart verifies in both dialects and both forms.
//!
//! `STOCHART_CHARTS` sets how many are tried, `STOCHART_SEED` which, `STOCHART_FORM` a single form, and
//! `STOCHART_STATES` where a search is cut off. With `--nocapture`, the test prints how often each feature occurred.
//! A failure is shrunk, and saved for `fixtures/shrunk/`.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering};

use proptest::collection::vec;
use proptest::prelude::{Strategy, any};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestError, TestRunner};
use rayon::prelude::*;
use stochart::{Dialect, Verdict, VerifyOptions};

use crate::generate::{Chart, Features, Genes};

/// Charts that one thread tries in a row.
const BATCH: u32 = 250;
const FEATURES: Features = Features { lively: true, ..Features::ALL };
const CUT_OFF: &str = "cut off at the limit of states";

fn genes() -> impl Strategy<Value = Genes> {
    let gene = || vec(any::<u8>(), Genes::LENGTH);
    (vec(gene(), 0..=Genes::MOST_TRANSITIONS), vec(gene(), 2..=Genes::MOST_STATES), gene())
        .prop_map(|(transitions, states, settings)| Genes { settings, states, transitions })
}

/// One chart in eight has copies.
fn grow(genes: &Genes) -> Chart {
    let chart = Chart::grow(genes, &FEATURES);
    if genes.settings[Genes::LENGTH - 4] >= 224 { chart.with_copies(genes) } else { chart }
}

/// The verdict for each form, in each dialect that can say the chart.
fn verdicts(generated: &Chart) -> Result<Vec<Verdict>, String> {
    let chart = stochart::Chart::parse("generated.scd", generated.scd()).map_err(|error| error.to_string())?;
    let dialects = [Dialect::Modest, Dialect::Motor].into_iter().take(if generated.is_beyond_motor() { 1 } else { 2 });
    let most_states = setting("STOCHART_STATES", 20_000) as usize;
    let only = std::env::var("STOCHART_FORM").ok();
    let forms = || ["paper", "compact"].into_iter().filter(|&form| only.as_ref().is_none_or(|only| only == form));
    let verdicts = dialects.flat_map(|dialect| forms().map(move |form| (dialect, form))).map(|(dialect, form)| {
        let model = if form == "paper" { chart.to_modest(dialect) } else { chart.to_compact_modest(dialect) };
        let model = model.map_err(|error| error.to_string())?.text;
        match chart.verify_with(&model, VerifyOptions::default().max_states(most_states)) {
            verdict @ (Verdict::Proved { .. } | Verdict::Undecided { is_limit: true, .. }) => Ok(verdict),
            verdict => Err(format!("{dialect:?}, {form}: {verdict}")),
        }
    });
    verdicts.collect()
}

fn setting(name: &str, default: u32) -> u32 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

/// How many charts each fact holds for, and how many states each proved chart has.
#[derive(Default)]
struct Census {
    counts: BTreeMap<&'static str, usize>,
    sizes: Vec<usize>,
}

/// Tries `cases` charts. Panics with a shrunk one if any fails.
fn try_batch(cases: u32, seed: u64, census: &Mutex<Census>) {
    let rng_seed = RngSeed::Fixed(seed);
    let config = Config { cases, rng_seed, failure_persistence: None, max_shrink_iters: 20_000, ..Config::default() };
    let result = TestRunner::new(config).run(&genes(), |genes| {
        let chart = grow(&genes);
        let verdicts = verdicts(&chart).map_err(TestCaseError::fail)?;
        let mut facts = chart.census();
        facts.push(("also in the motor dialect", !chart.is_beyond_motor()));
        facts.push((CUT_OFF, !verdicts.iter().all(Verdict::is_proved)));
        let mut census = census.lock().unwrap();
        if let Verdict::Proved { states, errors, .. } = &verdicts[0] {
            facts.push(("a run-time error on both sides", !errors.is_empty()));
            census.sizes.push(*states);
        }
        facts.into_iter().for_each(|(fact, holds)| *census.counts.entry(fact).or_default() += usize::from(holds));
        Ok(())
    });
    if let Err(TestError::Fail(reason, genes)) = &result {
        let notation = grow(genes).notation();
        let name = format!("shrunk_{seed}.scd");
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(&name);
        std::fs::write(&path, crate::sketch::draw(&format!("file {name}\n{notation}"))).unwrap();
        panic!("{reason}\n\n{notation}\nsaved as {}; once it is mended, add it to fixtures/shrunk/", path.display());
    }
    result.unwrap();
}

#[test]
fn generated_charts_verify_in_both_dialects() {
    let (cases, seed) = (setting("STOCHART_CHARTS", 2000), setting("STOCHART_SEED", 1));
    let (census, done) = (Mutex::new(Census::default()), AtomicU32::new(0));
    (0..cases.div_ceil(BATCH)).into_par_iter().panic_fuse().for_each(|batch| {
        let size = BATCH.min(cases - batch * BATCH);
        try_batch(size, u64::from(seed) << 32 | u64::from(batch), &census);
        let done = done.fetch_add(size, Ordering::Relaxed) + size;
        if done.is_multiple_of(10 * BATCH) {
            println!("{done} charts so far");
        }
    });

    let Census { counts, mut sizes } = census.into_inner().unwrap();
    sizes.sort_unstable();
    println!("{cases} charts from seed {seed}");
    counts.iter().for_each(|(fact, count)| println!("{count:>8}  {fact}"));
    let (median, largest, sum) = (sizes[sizes.len() / 2], sizes[sizes.len() - 1], sizes.iter().sum::<usize>());
    println!("states of a proved chart: median {median}, largest {largest}, {sum} in all");
    for (&fact, &count) in &counts {
        let is_common = count * 100 >= cases as usize;
        assert_eq!(is_common, fact != CUT_OFF, "{count} of {cases} charts: {fact}");
    }
}
