//! The shapes, arrows and texts that a person would draw for a draft, as yet without coordinates.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Span, Text};
use crate::chart::StateKind;
use crate::front::draft::{Action, Draft, End, Entry, Leg, State, Target, Transition};
use crate::front::drawing::{Drawing, Edge, Node, NodeKind, Rect};
use crate::front::geometry::{Area, Nesting};
use crate::front::label::{Expr, Leaf};
use crate::tools::render::text;

/// Longer labels are broken into lines.
const LABEL_WIDTH: f64 = 170.0;

/// An area by its node and its index there, and the name of the region that it is.
pub(super) type RegionName = ((usize, usize), Text);

fn show(expr: &Expr) -> String {
    expr.print(&mut |leaf| match leaf {
        Leaf::Name(name) | Leaf::Prose(name) | Leaf::Unit { spelling: name, .. } => name.clone(),
        Leaf::OfCopies(asked) => asked.show(&show),
        Leaf::IsIn(path) => format!("isIn({})", path.join(".")),
        Leaf::Scenario(fate, name) => fate.of(name),
        Leaf::Duration(amount, unit) => format!("({} {})", show(amount), unit.symbol()),
    })
}

fn show_actions(actions: &[Action]) -> String {
    let each = actions.iter().map(|action| match action {
        Action::Send(event) => event.text.clone(),
        Action::Assign { variable, value } => format!("{} = {}", variable.text, show(value)),
        Action::SendLater(send) => format!("{} in {} {}", send.event.text, show(&send.amount), send.unit.symbol()),
        Action::Cancel(id) => format!("cancel {}", id.text),
        Action::If { condition, then, otherwise } => {
            let otherwise =
                if otherwise.is_empty() { String::new() } else { format!(" else {{ {} }}", show_actions(otherwise)) };
            format!("if ({}) {{ {} }}{otherwise}", show(condition), show_actions(then))
        }
    });
    each.collect::<Vec<_>>().join("; ")
}

fn with_actions(label: &str, actions: &[Action]) -> String {
    if actions.is_empty() { label.to_owned() } else { format!("{label} / {}", show_actions(actions)) }
}

/// Such a transition is a line in its state's text, and no arrow.
pub(super) fn is_internal(transition: &Transition) -> bool {
    matches!(&transition.leg.end, End::Targets(targets) if targets.is_empty())
}

pub(super) fn sketch(draft: &Draft) -> (Drawing, Nesting, Vec<RegionName>) {
    let mut sketch = Sketch {
        draft,
        children: vec![Vec::new(); draft.states.len()],
        lines: vec![Vec::new(); draft.states.len()],
        content_of: vec![None; draft.states.len()],
        node_of: vec![None; draft.states.len()],
        drawing: Drawing::default(),
        nesting: Nesting::default(),
        region_names: Vec::new(),
    };
    for (index, state) in draft.states.iter().enumerate() {
        state.parent.iter().for_each(|&parent| sketch.children[parent].push(index));
        let actions =
            [("entry", &state.entry), ("exit", &state.exit)].into_iter().filter(|(_, actions)| !actions.is_empty());
        sketch.lines[index].extend(actions.map(|(when, actions)| format!("{when} / {}", show_actions(actions))));
    }
    // A reader may make several transitions of one that its author wrote.
    let mut seen = FxHashSet::default();
    let written = draft.transitions.iter().filter(|transition| seen.insert(transition.span));
    let (internal, moving): (Vec<_>, Vec<_>) = written.partition(|transition| is_internal(transition));
    for Transition { holder, label, leg, .. } in internal {
        sketch.lines[*holder].push(with_actions(label, &leg.actions));
    }
    let dots = sketch.fill(0, None);

    let first_history = sketch.drawing.nodes.len();
    for history in &draft.histories {
        let text = Text::new(if history.deep { "H*" } else { "H" }, history.span);
        sketch.add_node(NodeKind::State, text, sketch.content_of[history.parent]);
    }
    let first_diamond = sketch.drawing.nodes.len();
    let mut areas = vec![None; draft.diamonds.len()];
    for transition in &moving {
        if let End::Diamond(index) = transition.leg.end {
            areas[index] = draft.states[transition.holder].parent.and_then(|parent| sketch.content_of[parent]);
        }
    }
    // A diamond leads only to earlier ones.
    for (outer, diamond) in draft.diamonds.iter().enumerate().rev() {
        for exit in &diamond.exits {
            if let End::Diamond(inner) = exit.leg.end {
                areas[inner] = areas[outer];
            }
        }
    }
    for (diamond, area) in draft.diamonds.iter().zip(areas) {
        sketch.add_node(NodeKind::Diamond, Text::new("", diamond.span), area);
    }

    let mut arrows = Arrows { sketch, first_history, first_diamond };
    for (dot, entry) in dots {
        arrows.add_entry(dot, entry);
    }
    for (index, history) in draft.histories.iter().enumerate() {
        history.default.iter().for_each(|entry| arrows.add_entry(first_history + index, entry));
    }
    for transition in moving {
        let source = arrows.sketch.node_of[transition.holder];
        source
            .into_iter()
            .for_each(|source| arrows.add_leg(source, &transition.leg, &transition.label, transition.span));
    }
    for (index, diamond) in draft.diamonds.iter().enumerate() {
        diamond.exits.iter().for_each(|exit| arrows.add_leg(first_diamond + index, &exit.leg, &exit.label, exit.span));
    }
    (arrows.sketch.drawing, arrows.sketch.nesting, arrows.sketch.region_names)
}

struct Sketch<'a> {
    draft: &'a Draft,
    /// These four are by state.
    children: Vec<Vec<usize>>,
    lines: Vec<Vec<String>>,
    /// The area that holds its children, or its first region's.
    content_of: Vec<super::AreaId>,
    node_of: Vec<Option<usize>>,
    drawing: Drawing,
    nesting: Nesting,
    region_names: Vec<RegionName>,
}

impl<'a> Sketch<'a> {
    fn add_node(&mut self, kind: NodeKind, text: Text, area: super::AreaId) -> usize {
        let node = self.drawing.nodes.len();
        self.drawing.nodes.push(Node { key: String::new(), kind, text, bounds: Rect::default() });
        self.nesting.areas.push(Vec::new());
        area.map_or(&mut self.nesting.top, |(outer, index)| &mut self.nesting.areas[outer][index].nodes).push(node);
        node
    }

    /// Draws the children of the or-state `parent` into `area`, and gives the dots with their defaults.
    fn fill(&mut self, parent: usize, area: super::AreaId) -> Vec<(usize, &'a Entry)> {
        let states = &self.draft.states;
        self.content_of[parent] = area;
        let children = std::mem::take(&mut self.children[parent]);
        let marked = states[parent].default.as_ref().filter(|entry| children.len() > 1 || !entry.actions.is_empty());
        let mut dots =
            Vec::from_iter(marked.map(|entry| (self.add_node(NodeKind::Dot, Text::new("", Span::NONE), area), entry)));
        for index in children {
            let state = &states[index];
            let lines = std::iter::once(&state.name)
                .chain(&self.lines[index])
                .flat_map(|line| text::wrap(line, 1.5 * LABEL_WIDTH));
            let mut lines: Vec<String> = lines.collect();
            let kind = if state.kind == StateKind::And { NodeKind::AndState } else { NodeKind::State };
            if state.is_final {
                lines.push("(final)".to_owned());
            }
            let node = self.add_node(kind, Text::new(lines.join("\n"), state.span), area);
            self.node_of[index] = Some(node);
            let holders = match state.kind {
                StateKind::Basic => Vec::new(),
                StateKind::Or => vec![index],
                StateKind::And => std::mem::take(&mut self.children[index]),
            };
            for (position, holder) in holders.into_iter().enumerate() {
                self.nesting.areas[node].push(Area::default());
                self.content_of[index] = Some((node, 0));
                dots.extend(self.fill(holder, Some((node, position))));
                if let (true, State { name, span, .. }) =
                    (holder != index && !states[holder].key.is_empty(), &states[holder])
                {
                    self.region_names.push(((node, position), Text::new(name, *span)));
                }
            }
        }
        dots
    }
}

struct Arrows<'a> {
    sketch: Sketch<'a>,
    first_history: usize,
    first_diamond: usize,
}

impl Arrows<'_> {
    fn add_entry(&mut self, source: usize, entry: &Entry) {
        let leg = Leg { actions: entry.actions.clone(), end: End::Targets(entry.targets.clone()) };
        self.add_leg(source, &leg, "", Span::NONE);
    }

    /// An arrow to each target; the first has the label.
    fn add_leg(&mut self, source: usize, leg: &Leg, label: &str, span: Span) {
        let node = |target: &Target| match *target {
            Target::State(state) => self.sketch.node_of[state],
            Target::History(history) => Some(self.first_history + history),
        };
        let targets: Vec<usize> = match &leg.end {
            End::Targets(targets) => targets.iter().filter_map(node).collect(),
            End::Diamond(index) => vec![self.first_diamond + index],
        };
        let mut label =
            Some(Text::new(text::wrap_label(&with_actions(label, &leg.actions), LABEL_WIDTH).join("\n"), span));
        for target in targets {
            let label = label.take().unwrap_or_else(|| Text::new("(and)", Span::NONE));
            self.sketch.drawing.edges.push(Edge {
                key: String::new(),
                source,
                target,
                label,
                points: Vec::new(),
                label_at: None,
            });
        }
    }
}
