//! Universal scenarios between a system `S` and its environment `E`, so that all arrows share a lifeline.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

#[derive(Clone, Copy)]
pub struct Arrow {
    pub event: usize,
    pub is_hot: bool,
}

pub struct Rule {
    /// Each block is a `par` with these branches.
    pub blocks: Vec<Vec<Vec<Arrow>>>,
    /// How many of the blocks are the prechart.
    pub prechart: usize,
    pub is_initial: bool,
    pub is_strict: bool,
    pub restricts: Vec<usize>,
}

/// Events are numbers. The environment's are even.
pub struct Rules {
    pub rules: Vec<Rule>,
}

pub fn is_system(event: usize) -> bool {
    event % 2 == 1
}

pub fn name(event: usize) -> String {
    format!("{}{event}", if is_system(event) { "out" } else { "in" })
}

pub fn number(name: &str) -> usize {
    name.trim_start_matches(char::is_alphabetic).parse().unwrap()
}

impl Rule {
    pub fn arrows(&self) -> impl Iterator<Item = &Arrow> {
        self.blocks.iter().flatten().flatten()
    }

    fn random(events: usize, random: &mut impl Rng) -> Self {
        let prechart = [0, 1, 1, 1, 1, 1, 2, 2][random.random_range(0..8)];
        let blocks = (0..prechart + random.random_range(1..=3)).map(|block| {
            // Mostly the environment starts a scenario, and the system goes on with it.
            let mut pool: Vec<usize> = (0..events).collect();
            pool.shuffle(random);
            if random.random_bool(0.6) {
                pool.sort_by_key(|&event| is_system(event) != (block >= prechart));
            }
            let mut arrows = pool.into_iter().map(|event| Arrow { event, is_hot: random.random_bool(0.8) }).take(3);
            let [first, second, third] = [(); 3].map(|()| arrows.next().unwrap());
            match random.random_range(0..10) {
                0 => vec![vec![first, third], vec![second]],
                1 => vec![vec![first], vec![second]],
                _ => vec![vec![first]],
            }
        });
        let blocks = blocks.collect();
        let restricts = (0..events).filter(|_| random.random_bool(0.12)).collect();
        Self { blocks, prechart, is_initial: random.random_bool(0.15), is_strict: random.random_bool(0.7), restricts }
    }

    fn text(&self, number: usize) -> String {
        let mut header = vec!["universal".to_owned()];
        header.extend(self.is_initial.then(|| "initial".to_owned()));
        header.extend((!self.is_strict).then(|| "permissive".to_owned()));
        header.extend(self.restricts.iter().map(|&event| format!("restricts {}", name(event))));
        let block = |branches: &Vec<Vec<Arrow>>| {
            let branches: Vec<String> = branches.iter().map(|branch| branch.iter().map(line).collect()).collect();
            if branches.len() == 1 { branches.concat() } else { format!("par\n{}end\n", branches.join("else\n")) }
        };
        let (prechart, main) = self.blocks.split_at(self.prechart);
        let [prechart, main] = [prechart, main].map(|blocks| blocks.iter().map(block).collect::<String>());
        let prechart = if prechart.is_empty() { prechart } else { format!("group prechart\n{prechart}end\n") };
        format!("@startuml R{number}\nheader lsc: {}\nactor E\n{prechart}{main}@enduml\n", header.join("; "))
    }
}

fn line(arrow: &Arrow) -> String {
    let (sender, receiver) = if is_system(arrow.event) { ("S", "E") } else { ("E", "S") };
    format!("{sender} {} {receiver} : {}\n", if arrow.is_hot { "->" } else { "-->" }, name(arrow.event))
}

impl Rules {
    pub fn random(random: &mut impl Rng) -> Self {
        let (events, count) = (random.random_range(4..=9), random.random_range(1..=4));
        let mut rules = Self { rules: (0..count).map(|_| Rule::random(events, random)).collect() };
        let drawn = rules.events();
        rules.rules.iter_mut().for_each(|rule| rule.restricts.retain(|event| drawn.contains(event)));
        rules
    }

    pub fn events(&self) -> Vec<usize> {
        let events = self.rules.iter().flat_map(Rule::arrows).map(|arrow| arrow.event);
        Vec::from_iter(events.collect::<std::collections::BTreeSet<_>>())
    }

    pub fn text(&self) -> String {
        self.rules.iter().enumerate().map(|(number, rule)| rule.text(number)).collect()
    }

    /// The rules with a bit in `set`, and an existential scenario that tells whose each event is.
    pub fn text_of_some(&self, set: u32) -> String {
        let chosen = self.rules.iter().enumerate().filter(|(number, _)| set >> number & 1 != 0);
        let arrows: String = self.events().into_iter().map(|event| line(&Arrow { event, is_hot: true })).collect();
        chosen.map(|(number, rule)| rule.text(number)).collect::<String>()
            + &format!("@startuml All\nactor E\n{arrows}@enduml\n")
    }
}
