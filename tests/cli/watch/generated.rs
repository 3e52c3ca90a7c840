//! Generated scenarios on charts that have a single run, against a reading of the rules that keeps each copy by itself,
//! with its own clocks. `STOCHART_SCENARIOS` sets their number.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use stochart::{Outcome, ProveOptions, SimulateOptions};

use super::{scenario, watched};

const EVENTS: [&str; 4] = ["a", "b", "c", "d"];

/// Each step's time, and the events that it sends.
type Run = Vec<(u32, Vec<usize>)>;

/// Blocks in a row. A block is one message or a coregion of two, each an event and whether it is hot.
#[derive(Debug)]
struct Rule {
    blocks: Vec<Vec<(usize, bool)>>,
    /// How many blocks the prechart has.
    prechart: usize,
    /// The first and the last block of each bound, and its time. An outer one comes first.
    bounds: Vec<(usize, usize, u32)>,
    restricts: Option<usize>,
    is_universal: bool,
    is_initial: bool,
    is_strict: bool,
}

#[derive(Clone)]
struct Instance {
    block: usize,
    seen: Vec<usize>,
    /// When it came to each block so far.
    times: Vec<u32>,
}

impl Rule {
    fn new(random: &mut Random) -> Self {
        let count = random.random_range(1..=4);
        let block = |random: &mut Random| {
            let first = random.random_range(0..3);
            let events = [first, (first + 1) % 3].into_iter().take(1 + usize::from(random.random_bool(0.25)));
            events.map(|event| (event, random.random_bool(0.6))).collect()
        };
        let (blocks, prechart) = ((0..count).map(|_| block(random)).collect(), random.random_range(0..count));
        let mut bounds = Vec::new();
        for (mut low, mut high) in [(0, prechart), (prechart, count)] {
            while low < high && random.random_bool(0.45) {
                low = random.random_range(low..high);
                high = random.random_range(low..high) + 1;
                bounds.push((low, high - 1, random.random_range(0..6)));
            }
        }
        let restricts = random.random_bool(0.2).then_some(3);
        let [is_universal, is_initial, is_strict] = [0.6, 0.2, 0.4].map(|chance| random.random_bool(chance));
        Self { blocks, prechart, bounds, restricts, is_universal, is_initial, is_strict }
    }

    fn text(&self) -> String {
        let modes = [
            if self.is_universal { "universal" } else { "existential" },
            if self.is_initial { "initial" } else { "invariant" },
            if self.is_strict { "strict" } else { "permissive" },
        ];
        let restricts = self.restricts.map(|event| format!("; restricts {}", EVENTS[event])).unwrap_or_default();
        let mut lines = vec![format!("header lsc: {}{restricts}", modes.join("; "))];
        lines.extend((self.prechart > 0).then(|| "group prechart".to_owned()));
        for (index, block) in self.blocks.iter().enumerate() {
            lines.extend(self.bounds.iter().filter(|it| it.0 == index).map(|it| format!("group within {}", it.2)));
            let arrow = |&(event, is_hot): &(usize, bool)| {
                format!("X {} Y : {}", if is_hot { "->" } else { "-->" }, EVENTS[event])
            };
            let arrows = block.iter().map(arrow).collect::<Vec<_>>().join(" | else | ");
            lines.push(if block.len() > 1 { format!("par | {arrows} | end") } else { arrows });
            let ends = self.bounds.iter().filter(|it| it.1 == index).count() + usize::from(index + 1 == self.prechart);
            lines.extend(vec!["end".to_owned(); ends]);
        }
        scenario("S", &lines.join(" | "))
    }

    fn binds(&self, copy: &Instance) -> bool {
        self.is_universal && copy.block >= self.prechart
    }

    fn deadline(&self, copy: &Instance) -> Option<u32> {
        let open = self.bounds.iter().filter(|&&(first, last, _)| (first..=last).contains(&copy.block));
        open.map(|&(first, _, time)| copy.times[first] + time).min()
    }

    /// When the scenario first occurs, and when it is first violated.
    fn fates(&self, run: &Run) -> [Option<u32>; 2] {
        let begin = |time| Instance { block: 0, seen: Vec::new(), times: vec![time] };
        let (mut copies, mut occurred, mut violated) = (vec![begin(0)], Vec::new(), Vec::new());
        let is_restricted = |event| {
            self.restricts == Some(event) || (self.is_strict && self.blocks.concat().iter().any(|it| it.0 == event))
        };
        for (time, events) in run {
            copies.retain(|copy| {
                let missed = self.deadline(copy).filter(|deadline| deadline < time);
                violated.extend(missed.filter(|_| self.binds(copy)));
                missed.is_none() || self.binds(copy)
            });
            for &event in events {
                copies.extend((!self.is_initial).then(|| begin(*time)));
                copies.retain_mut(|copy| {
                    let block = &self.blocks[copy.block];
                    if !block.iter().any(|it| it.0 == event) || copy.seen.contains(&event) {
                        violated.extend((is_restricted(event) && self.binds(copy)).then_some(*time));
                        return !is_restricted(event);
                    }
                    copy.seen.push(event);
                    if copy.seen.len() == block.len() {
                        (copy.block, copy.seen) = (copy.block + 1, Vec::new());
                        copy.times.push(*time);
                    }
                    occurred.extend((copy.block == self.blocks.len()).then_some(*time));
                    copy.block < self.blocks.len()
                });
            }
            copies.extend((!self.is_initial).then(|| begin(*time)));
        }
        let is_hot = |copy: &Instance| {
            self.deadline(copy).is_some() || self.blocks[copy.block].iter().any(|it| it.1 && !copy.seen.contains(&it.0))
        };
        violated.extend(copies.iter().any(|copy| self.binds(copy) && is_hot(copy)).then_some(run[run.len() - 1].0));
        [occurred, violated].map(|times| times.into_iter().min())
    }
}

fn new_run(random: &mut Random) -> Run {
    let mut time = 0;
    let step = |_| {
        time += random.random_range(1..4);
        (time, (0..random.random_range(0..3)).map(|_| random.random_range(0..10) / 3).collect())
    };
    (0..10).map(step).collect()
}

fn chart_of(run: &Run) -> String {
    let edge = |(index, (time, events)): (usize, &(u32, Vec<usize>))| {
        let delay = time - index.checked_sub(1).map_or(0, |before| run[before].0);
        let actions = events.iter().map(|&event| EVENTS[event]).collect::<Vec<_>>().join("; ");
        format!(
            " | S{index} --> S{} : after({delay}){}{actions}",
            index + 1,
            if events.is_empty() { "" } else { " / " }
        )
    };
    run.iter().enumerate().map(edge).fold("[*] --> S0".to_owned(), |all, edge| all + &edge)
}

#[test]
fn simulate_and_prove_agree_with_copies_that_are_followed_one_by_one() {
    let count = std::env::var("STOCHART_SCENARIOS").map_or(140, |count| count.parse().unwrap());
    // For each of existential and universal: how often it was not met, met, and undecided.
    let (mut seen, mut missed) = ([[0; 3]; 2], 0);
    for seed in 0..count {
        let random = &mut Random::seed_from_u64(seed);
        let (rule, run) = (Rule::new(random), new_run(random));
        let (loader, fates) = (watched("", &chart_of(&run), &rule.text()), rule.fates(&run));
        let context = format!("seed {seed}: {run:?}\n{}", rule.text());

        let asked = ["X(T, occurred(S))", "X(T, violated(S))"].into_iter().take(1 + usize::from(rule.is_universal));
        let options = asked.fold(SimulateOptions::default().runs(1).threads(1), SimulateOptions::property);
        for (estimate, fate) in loader.simulate(&options).expect(&context).estimates.iter().zip(fates) {
            let is_right =
                fate.map_or(estimate.value == f64::INFINITY, |time| (estimate.value - f64::from(time)).abs() < 1e-9);
            assert!(is_right, "{fate:?} is not {estimate:?}; {context}");
        }

        let finding = &loader.prove(&ProveOptions::default()).expect(&context).results[0];
        let is_met = fates[usize::from(rule.is_universal)].is_some();
        match finding.outcome {
            // Of copies that meet, only one is tested against the bounds that could have discarded it.
            Outcome::Undecided => {
                assert!(rule.bounds.iter().any(|it| !is_met || it.0 < rule.prechart), "{finding:?}; {context}")
            }
            outcome => assert_eq!(outcome == Outcome::Holds, is_met != rule.is_universal, "{finding:?}; {context}"),
        }
        missed += usize::from(is_met && finding.outcome == Outcome::Undecided);
        seen[usize::from(rule.is_universal)][if finding.outcome == Outcome::Undecided { 2 } else { is_met.into() }] +=
            1;
    }
    println!("{seen:?}; {missed} of the undecided are met");
    assert!(seen.iter().all(|kind| kind[0] > 0 && kind[1] > 0), "{seen:?}");
}
