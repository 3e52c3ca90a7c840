//! `--literal` against the listing in §4 of Bouter's paper.

use crate::common::stochart;
use crate::shared;

fn tokens(text: &str) -> Vec<String> {
    let mut tokens: Vec<String> = Vec::new();
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    for word in text.lines().filter(|line| !line.trim().starts_with("//")).flat_map(str::split_whitespace) {
        let mut in_word = false;
        for c in word.chars() {
            match tokens.last_mut() {
                Some(last) if in_word && is_word(c) => last.push(c),
                _ => tokens.push(c.to_string()),
            }
            in_word = is_word(c);
        }
    }
    tokens
}

/// Each process, as its head followed by its handlers in the order of their names.
fn processes(text: &str) -> Vec<Vec<String>> {
    let joined = tokens(text).join(" ");
    let process = |text: &str| {
        // At a page break, the text of the paper has one more `}` than was opened.
        let mut depth = 0;
        let closes_process = |c: char| {
            depth += i32::from(c == '{') - i32::from(c == '}');
            c == '}' && depth == 0
        };
        let body = text[..text.find(closes_process).unwrap()].trim();
        let mut parts: Vec<String> = body.split(" catch ").map(str::to_owned).collect();
        parts[1..].sort();
        parts
    };
    joined.split("process ").skip(1).map(process).collect()
}

#[test]
fn the_lower_region_of_the_sender_is_the_published_listing() {
    let paper = std::fs::read_to_string(shared("paper/bouter-2006.txt")).unwrap();
    let listing = &paper[paper.find("process p_49").unwrap()..paper.find("Zum Vergleich hier").unwrap()];
    let published = processes(&listing.replace("```", "").replace("action_try {", "try {"));
    assert_eq!(published.len(), 5);

    let ours = stochart(["translate", "--literal", "fixtures/etcs_sender.scd"]).exits(0).stdout;
    let ours = processes(&ours.replace("p_36", "p_49").replace("isIn36", "isIn49"));
    for process in &published {
        let name = process[0].split(' ').next();
        assert_eq!(ours.iter().find(|ours| ours[0].split(' ').next() == name), Some(process));
    }
}
