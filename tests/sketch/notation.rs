//! Reads the notation into nodes and edges.

use std::collections::{HashMap, HashSet};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    State,
    And,
    Dot,
    Final,
    Diamond,
    Bar,
    Note,
    Comment,
}

pub struct Node {
    pub kind: Kind,
    pub text: String,
    pub id: Option<u64>,
    /// Always an earlier node. Node 0 is the page, which is not drawn.
    pub parent: usize,
    /// The nodes inside, by row and column of regions.
    pub regions: Vec<Vec<Vec<usize>>>,
}

pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub id: Option<u64>,
    pub is_connector: bool,
}

pub struct Sketch {
    pub file: String,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

enum Statement<'a> {
    Node { kind: Kind, key: &'a str, text: String, id: Option<u64>, is_default: bool, opens: bool },
    Edge { ends: [&'a str; 2], label: String, id: Option<u64>, is_connector: bool },
    Declare(&'a str),
    File(&'a str),
    NextRow,
    NextColumn,
    Close,
}

pub fn parse(notation: &str) -> Sketch {
    let lines = notation.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    let statements: Vec<Statement> = lines.map(statement).collect();
    let mut declared = HashSet::new();
    for statement in &statements {
        if let Statement::Node { key, .. } = statement {
            assert!(key.is_empty() || declared.insert(*key), "sketch: `{key}` is declared twice; use `as`");
        }
    }

    let page = Node { kind: Kind::State, text: String::new(), id: None, parent: 0, regions: vec![vec![vec![]]] };
    let mut sketch = Sketch { file: "sketch.scd".into(), nodes: vec![page], edges: Vec::new() };
    let mut by_key = HashMap::new();
    let mut unresolved = Vec::new();
    let mut declarations = String::new();
    let mut block = 0;
    for statement in statements {
        match statement {
            Statement::Node { kind, key, text, id, is_default, opens } => {
                if is_default {
                    let from = sketch.add(block, Kind::Dot, String::new(), None);
                    sketch.edges.push(Edge { from, to: from + 1, label: String::new(), id: None, is_connector: false });
                }
                let node = sketch.add(block, kind, text, id);
                by_key.insert(key, node);
                block = if opens { node } else { block };
            }
            Statement::Edge { ends, label, id, is_connector } => {
                let from = if ends[0] == "*" { sketch.add(block, Kind::Dot, String::new(), None) } else { 0 };
                for key in ends {
                    if key != "*" && declared.insert(key) {
                        by_key.insert(key, sketch.add(block, Kind::State, with_breaks(key), None));
                    }
                }
                unresolved.push((sketch.edges.len(), ends));
                sketch.edges.push(Edge { from, to: 0, label, id, is_connector });
            }
            Statement::Declare(line) => declarations.extend(["\n", &with_breaks(line)]),
            Statement::File(name) => sketch.file = name.into(),
            Statement::NextRow => sketch.nodes[block].regions.push(vec![vec![]]),
            Statement::NextColumn => sketch.nodes[block].regions.last_mut().unwrap().push(vec![]),
            Statement::Close => {
                assert!(block != 0, "sketch: a `}}` closes nothing");
                block = sketch.nodes[block].parent;
            }
        }
    }
    assert!(block == 0, "sketch: `{}` is not closed", sketch.nodes[block].text);
    for (edge, [from, to]) in unresolved {
        let edge = &mut sketch.edges[edge];
        edge.from = by_key.get(from).copied().unwrap_or(edge.from);
        edge.to = *by_key.get(to).expect("sketch: an edge cannot end at `*`");
    }
    if !declarations.is_empty() {
        sketch.add(0, Kind::Note, format!("declarations{declarations}"), None);
    }
    for node in &sketch.nodes {
        let columns = node.regions[0].len();
        assert!(node.regions.iter().all(|row| row.len() == columns), "sketch: `{}` is no full grid", node.text);
        assert!(node.kind == Kind::And || node.regions.len() * columns == 1, "sketch: `{}` is no `and`", node.text);
    }
    sketch
}

impl Sketch {
    fn add(&mut self, parent: usize, kind: Kind, text: String, id: Option<u64>) -> usize {
        let node = self.nodes.len();
        self.nodes.push(Node { kind, text, id, parent, regions: vec![vec![vec![]]] });
        self.nodes[parent].regions.last_mut().unwrap().last_mut().unwrap().push(node);
        node
    }
}

fn statement(line: &str) -> Statement<'_> {
    let (word, rest) = line.split_once(' ').map_or((line, ""), |(word, rest)| (word, rest.trim()));
    let kind = match word {
        _ if rest.starts_with("-> ") => return edge(line),
        "}" if rest.is_empty() => return Statement::Close,
        "--" if rest.is_empty() => return Statement::NextRow,
        "||" if rest.is_empty() => return Statement::NextColumn,
        "declare" => return Statement::Declare(rest),
        "file" => return Statement::File(rest),
        "state" => Kind::State,
        "and" => Kind::And,
        "dot" => Kind::Dot,
        "final" => Kind::Final,
        "diamond" => Kind::Diamond,
        "bar" => Kind::Bar,
        "note" => Kind::Note,
        "comment" => Kind::Comment,
        _ => return edge(line),
    };
    if matches!(kind, Kind::Note | Kind::Comment) {
        let (head, text) = rest.strip_prefix("as ").and_then(|named| named.split_once(" : ")).unwrap_or(("", rest));
        let (key, id) = split_id(head);
        return Statement::Node { kind, key, text: with_breaks(text), id, is_default: false, opens: false };
    }
    let (rest, opens) = rest.strip_suffix('{').map_or((rest, false), |rest| (rest.trim_end(), true));
    let (rest, is_default) = rest.strip_prefix('*').map_or((rest, false), |rest| (rest, true));
    let (head, more) = split_outside_quotes(rest, " : ").map_or((rest, None), |(head, more)| (head, Some(more)));
    let (head, id) = split_id(head);
    let (name, key) = split_outside_quotes(head, " as ").unwrap_or((head, head));
    let text = match (kind, more) {
        (Kind::State | Kind::And, None) => with_breaks(unquote(name)),
        (Kind::State | Kind::And, Some(more)) => with_breaks(&format!("{}\n{more}", unquote(name))),
        _ => with_breaks(more.unwrap_or("")),
    };
    Statement::Node { kind, key: unquote(key), text, id, is_default, opens }
}

fn edge(line: &str) -> Statement<'_> {
    let (head, label) = split_outside_quotes(line, " : ").unwrap_or((line, ""));
    let (head, id) = split_id(head);
    let arrow = split_outside_quotes(head, " -> ");
    let Some((from, to)) = arrow.or_else(|| split_outside_quotes(head, " .. ")) else {
        panic!("sketch: cannot read `{line}`")
    };
    assert!(to.starts_with('"') || !to.contains(": "), "sketch: put a space before the colon in `{line}`");
    Statement::Edge { ends: [unquote(from), unquote(to)], label: with_breaks(label), id, is_connector: arrow.is_none() }
}

fn split_outside_quotes<'a>(text: &'a str, separator: &str) -> Option<(&'a str, &'a str)> {
    let (at, _) = text.match_indices(separator).find(|(at, _)| text[..*at].matches('"').count().is_multiple_of(2))?;
    Some((text[..at].trim(), text[at + separator.len()..].trim()))
}

fn split_id(head: &str) -> (&str, Option<u64>) {
    head.rsplit_once(" #").and_then(|(head, id)| Some((head.trim(), Some(id.parse().ok()?)))).unwrap_or((head, None))
}

fn unquote(name: &str) -> &str {
    name.strip_prefix('"').and_then(|name| name.strip_suffix('"')).unwrap_or(name)
}

fn with_breaks(text: &str) -> String {
    text.replace("\\n", "\n")
}
