//! From statements to a scenario: its points and their order, and the anchors of conditions and groups.

use nom::Parser;
use nom::combinator::opt;
use rustc_hash::FxHashSet;

use super::super::excerpt::Excerpt;
use super::super::markup;
use super::super::syntax::keyword;
use super::header::Header;
use super::statement::{Arrow, Block, Statement, temperature};
use crate::base::arena::Arena;
use crate::base::diagnostic::codes::scenario::{
    AMBIGUOUS_EVENT, BLOCKS, DOUBTFUL, EMPTY, MESSAGE, NAMED_TWICE, TOO_LARGE,
};
use crate::base::diagnostic::codes::text::UNCLOSED;
use crate::base::diagnostic::{Diagnostic, Diagnostics, Name, Span, Text};
use crate::base::limits::{SCENARIO_LINES, SCENARIO_POINTS};
use crate::front::label::{self, one_line};
use crate::scenario::{
    Bound, Condition, Group, GuardId, Invariant, Lifeline, LifelineId, Message, Need, Point, PointId, Points, Scenario,
};

/// `statements` come with their lines.
pub(super) fn scenario(
    excerpt: &Excerpt,
    name: Name,
    statements: &[(Statement<'_>, &str)],
    d: &mut Diagnostics,
) -> Option<Scenario> {
    if let Some((_, line)) = statements.get(SCENARIO_LINES) {
        return d.ok(Err(too_large(excerpt.span(line), &format!("{SCENARIO_LINES} lines"))));
    }
    let errors = d.error_count();
    let mut builder = Builder::new(excerpt, name, d);
    let joins = |_: &_, (below, _): &_| matches!(below, Statement::Arrow(Arrow { is_joined: true, .. }));
    let read = statements.chunk_by(joins).try_for_each(|joined| builder.add(joined));
    let scenario = read.and_then(|()| builder.finish());
    let scenario = d.ok(scenario).filter(|_| d.error_count() == errors)?;
    d.ok(check_size(&scenario).and_then(|()| check_events(&scenario))).map(|()| scenario)
}

/// A letter has a bit for each event, sent or received, and one for each guard.
fn check_size(scenario: &Scenario) -> Result<(), Diagnostic> {
    let messages = scenario.messages.iter();
    let received = messages.clone().filter(|message| message.reception.is_some()).map(|message| (&message.event, true));
    let sent = messages.map(|message| &message.event).chain(&scenario.restricts).map(|event| (event, false));
    let mut seen = FxHashSet::default();
    let mut events = sent.chain(received).filter(|(event, is_received)| seen.insert((&event.text, *is_received)));
    match (events.nth(SCENARIO_POINTS), scenario.guards.values().nth(SCENARIO_POINTS)) {
        (Some((event, _)), _) => Err(too_large(event.span, &format!("{SCENARIO_POINTS} events"))),
        (_, Some(guard)) => Err(too_large(guard.span(), &format!("{SCENARIO_POINTS} conditions"))),
        (None, None) => Ok(()),
    }
}

fn too_large(span: Span, limit: &str) -> Diagnostic {
    let error = Diagnostic::new(TOO_LARGE, format!("this scenario has more than {limit}")).at(span, "one too many");
    error.help("split it into several, where the end of one is the prechart of the next")
}

/// What a condition or a group would hang on, at some line.
#[derive(Clone, Default)]
struct Anchor {
    points: Points,
    /// Those of the asynchronous arrows above, which count for a note over the receiver.
    receptions: Vec<(LifelineId, PointId)>,
    /// Whether nothing stands above in this part of the scenario.
    is_top: bool,
}

/// For each lifeline, all that comes before its next point. It may be shorter than the list of lifelines.
#[derive(Clone, Default)]
struct Past(Vec<Points>);

impl Past {
    fn of(&mut self, lifeline: LifelineId) -> &mut Points {
        self.0.resize(self.0.len().max(lifeline.index() + 1), Points::NONE);
        &mut self.0[lifeline.index()]
    }

    fn join(&mut self, other: &Self) {
        other.0.iter().enumerate().for_each(|(index, &points)| *self.of(LifelineId::new(index)) |= points);
    }
}

struct OpenBlock<'a> {
    block: Block<'a>,
    span: Span,
    anchor: Anchor,
    /// The points above it.
    earlier: Points,
    /// In a `par`: the past at its start, and that of its finished branches.
    start: Past,
    finished: Past,
    has_branches: bool,
}

struct Builder<'a, 'd> {
    excerpt: &'a Excerpt,
    scenario: Scenario,
    header: Header,
    has_prechart: bool,
    /// The lifelines that a line of their own declares.
    declared: Vec<LifelineId>,
    past: Past,
    anchor: Anchor,
    blocks: Vec<OpenBlock<'a>>,
    d: &'d mut Diagnostics,
}

/// An error that is returned ends the reading. Others are reported, and it goes on.
impl<'a, 'd> Builder<'a, 'd> {
    fn new(excerpt: &'a Excerpt, name: Name, d: &'d mut Diagnostics) -> Self {
        let scenario = Scenario {
            name,
            is_universal: false,
            is_initial: false,
            is_strict: true,
            restricts: Vec::new(),
            lifelines: Arena::default(),
            messages: Vec::new(),
            points: Arena::default(),
            prechart: Points::NONE,
            conditions: Vec::new(),
            invariants: Vec::new(),
            bounds: Vec::new(),
            guards: Arena::default(),
        };
        let (header, past, anchor) = (Header::default(), Past::default(), Anchor { is_top: true, ..Anchor::default() });
        Self {
            excerpt,
            scenario,
            header,
            has_prechart: false,
            declared: Vec::new(),
            past,
            anchor,
            blocks: Vec::new(),
            d,
        }
    }

    /// A statement, with the arrows that `&` joins to it.
    fn add(&mut self, joined: &[(Statement<'a>, &'a str)]) -> Result<(), Diagnostic> {
        let arrow = |(statement, line): &(Statement<'a>, &str)| match statement {
            Statement::Arrow(arrow) => Some((*arrow, self.excerpt.span(line))),
            _ => None,
        };
        let arrows: Vec<_> = joined.iter().filter_map(arrow).collect();
        if let Some(&(_, span)) = arrows.first().filter(|(first, _)| first.is_joined) {
            let error = Diagnostic::new(BLOCKS, "no arrow stands directly above this `&`").at(span, "");
            return Err(error.help("move it below the arrow that it joins, or delete the `&`"));
        }
        let (statement, span) = (&joined[0].0, self.excerpt.span(joined[0].1));
        match statement {
            Statement::Title(_) => {}
            Statement::Header(text) => self.header.read(&markup::text(self.excerpt, text), self.d),
            Statement::Lifeline { id, is_actor } => self.declare(id, *is_actor),
            Statement::Arrow(_) => self.arrows(&arrows)?,
            Statement::Note { over, text } => self.note(over, text, span)?,
            Statement::Open(block) => self.open(*block, span)?,
            Statement::Else => self.next_branch(span)?,
            Statement::End => self.close(span)?,
        }
        Ok(())
    }

    fn lifeline(&mut self, id: &str) -> LifelineId {
        let name = Name { text: one_line(id), span: self.excerpt.span(id) };
        let lifelines = &mut self.scenario.lifelines;
        let known = lifelines.ids().find(|&known| lifelines[known].name == name);
        known.unwrap_or_else(|| lifelines.push(Lifeline { name, is_actor: false }))
    }

    fn declare(&mut self, id: &str, is_actor: bool) {
        let (found, span) = (self.lifeline(id), self.excerpt.span(id));
        let lifeline = &mut self.scenario.lifelines[found];
        if self.declared.contains(&found) && lifeline.is_actor != is_actor {
            let error = Diagnostic::new(NAMED_TWICE, format!("`{id}` is declared for the environment and the system"));
            self.d.push(error.at(span, "").at(lifeline.name.span, "").help("delete one of the two lines"));
        }
        (lifeline.is_actor, lifeline.name.span) = (is_actor, span);
        self.declared.push(found);
    }

    /// Adds a point below all that is on `lifelines`, which it does not yet join.
    fn point(&mut self, lifelines: &[LifelineId], mut point: Point) -> Result<PointId, Diagnostic> {
        if self.scenario.points.len() == Points::CAPACITY {
            return Err(too_large(point.span, &format!("{} points", Points::CAPACITY)));
        }
        point.predecessors |= self.scenario.prechart;
        lifelines.iter().for_each(|&lifeline| point.predecessors |= *self.past.of(lifeline));
        Ok(self.scenario.points.push(point))
    }

    fn up_to(&self, point: PointId) -> Points {
        self.scenario.points[point].predecessors | Points::of(point)
    }

    fn put_on(&mut self, lifelines: &[LifelineId], point: PointId) {
        let past = self.up_to(point);
        lifelines.iter().for_each(|&lifeline| *self.past.of(lifeline) |= past);
    }

    fn event(&mut self, arrow: &Arrow<'_>, span: Span) -> Name {
        let text = arrow.label.map(|label| markup::text(self.excerpt, label));
        let event = match text.filter(|text| !text.as_str().trim().is_empty()) {
            Some(text) => label::message(&text, text.as_str()),
            None => Err(Diagnostic::new(MESSAGE, "this message has no event")
                .at(span, "")
                .help("name it after a colon; if this is a transition, the chart lacks a line such as `[*] --> A`")),
        };
        self.d.ok(event).unwrap_or_else(|| Name::from(""))
    }

    fn arrows(&mut self, arrows: &[(Arrow<'_>, Span)]) -> Result<(), Diagnostic> {
        let (mut lifelines, mut events, mut messages) = (Vec::new(), Vec::new(), Vec::new());
        let sending = PointId::new(self.scenario.points.len());
        for (arrow, span) in arrows {
            let mut ends = [arrow.sender, arrow.receiver];
            // Lifelines stand in the order in which the text names them.
            ends.sort_by_key(|id| id.as_ptr());
            ends.into_iter().for_each(|id| _ = self.lifeline(id));
            let (sender, receiver) = (self.lifeline(arrow.sender), self.lifeline(arrow.receiver));
            lifelines.extend(std::iter::once(sender).chain((!arrow.is_asynchronous).then_some(receiver)));
            let event = self.event(arrow, *span);
            events.extend(Some(event.text.clone()).filter(|event| !events.contains(event)));
            messages.push(Message {
                event,
                sender,
                receiver,
                is_hot: arrow.is_hot,
                sending,
                reception: None,
                span: *span,
            });
        }
        let is_hot = arrows.iter().any(|(arrow, _)| arrow.is_hot);
        self.point(
            &lifelines,
            Point { need: Need::Send(events), is_hot, predecessors: Points::NONE, span: arrows[0].1 },
        )?;
        self.put_on(&lifelines, sending);

        // The receptions are drawn at one height, so none comes before another.
        let mut receptions = Vec::new();
        for (message, _) in messages.iter_mut().zip(arrows).filter(|(_, (arrow, _))| arrow.is_asynchronous) {
            let need = Need::Receive(message.event.text.clone());
            let point = Point { need, is_hot: message.is_hot, predecessors: self.up_to(sending), span: message.span };
            let reception = self.point(&[message.receiver], point)?;
            message.reception = Some(reception);
            receptions.push((message.receiver, reception));
        }
        receptions.iter().for_each(|&(receiver, reception)| self.put_on(&[receiver], reception));
        self.scenario.messages.extend(messages);
        self.anchor = Anchor { points: Points::of(sending), receptions, is_top: false };
        Ok(())
    }

    fn guard(&mut self, text: Text) -> GuardId {
        label::condition(&text, self.d);
        self.scenario.guards.push(text)
    }

    fn is_in_prechart(&self) -> bool {
        self.blocks.first().is_some_and(|open| matches!(open.block, Block::Prechart))
    }

    fn note(&mut self, over: &[&str], text: &str, span: Span) -> Result<(), Diagnostic> {
        let over: Vec<LifelineId> = over.iter().map(|id| self.lifeline(id)).collect();
        let text = markup::text(self.excerpt, text);
        let (rest, (is_hot, awaited)) =
            (temperature, opt(keyword("await"))).parse(text.as_str()).expect("both are optional");
        let guard = self.guard(Text::new(rest.trim(), text.span_of_part(rest.trim())));
        if awaited.is_some() {
            let point =
                self.point(&over, Point { need: Need::Await(guard), is_hot, predecessors: Points::NONE, span })?;
            self.put_on(&over, point);
            self.anchor = Anchor { points: Points::of(point), ..Anchor::default() };
            return Ok(());
        }
        let received = self.anchor.receptions.iter().filter(|(receiver, _)| over.contains(receiver));
        let received: Points = received.map(|&(_, reception)| reception).collect();
        let anchor = if self.anchor.is_top { Points::NONE } else { self.anchor.points | received };
        self.scenario.conditions.push(Condition { guard, is_hot, anchor, is_in_prechart: self.is_in_prechart(), span });
        Ok(())
    }

    fn open(&mut self, block: Block<'a>, span: Span) -> Result<(), Diagnostic> {
        if let Block::Prechart = block {
            let is_first = self.scenario.points.is_empty() && self.scenario.conditions.is_empty();
            if std::mem::replace(&mut self.has_prechart, true) || !is_first || !self.blocks.is_empty() {
                let error = Diagnostic::new(BLOCKS, "a scenario has one prechart, which is the first thing drawn");
                return Err(error.at(span, "not the first").help("move what stands above it into it, or below it"));
            }
        }
        let (anchor, earlier, start) = (self.anchor.clone(), self.scenario.last_cut(), self.past.clone());
        self.blocks.push(OpenBlock {
            block,
            span,
            anchor,
            earlier,
            start,
            finished: Past::default(),
            has_branches: false,
        });
        Ok(())
    }

    fn next_branch(&mut self, span: Span) -> Result<(), Diagnostic> {
        let Some(open) = self.blocks.last_mut().filter(|open| matches!(open.block, Block::Par)) else {
            let error = Diagnostic::new(BLOCKS, "only a `par` has branches").at(span, "not directly in a `par`");
            return Err(error.help("end the group above first; for alternatives, write a scenario for each"));
        };
        open.finished.join(&std::mem::replace(&mut self.past, open.start.clone()));
        (self.anchor, open.has_branches) = (open.anchor.clone(), true);
        Ok(())
    }

    fn close(&mut self, span: Span) -> Result<(), Diagnostic> {
        let stray = || Diagnostic::new(BLOCKS, "this `end` has no block to end").at(span, "").help("delete it");
        let open = self.blocks.pop().ok_or_else(stray)?;
        let points = self.scenario.last_cut() - open.earlier;
        let group =
            Group { anchor: open.anchor.points, points, is_in_prechart: self.is_in_prechart(), span: open.span };
        self.anchor = if points.is_empty() { open.anchor } else { Anchor { points, ..Anchor::default() } };
        match open.block {
            Block::Par if !open.has_branches => {
                let warning = Diagnostic::new(DOUBTFUL, "a `par` with one branch keeps the order of its lines");
                let help = "put `else`, or in Mermaid `and`, between the lines that may come in any order";
                self.d.push(warning.at(open.span, "").help(help));
            }
            Block::Par => self.past.join(&open.finished),
            Block::Prechart => (self.scenario.prechart, self.anchor.is_top) = (points, true),
            _ if points.is_empty() => {
                let error = Diagnostic::new(BLOCKS, "nothing ends this group").at(open.span, "");
                self.d.push(error.help("put the message or the `await` that ends it inside"));
            }
            Block::While { guard, is_hot } => {
                let guard = self.guard(markup::text(self.excerpt, guard));
                self.scenario.invariants.push(Invariant { guard, is_hot, group });
            }
            Block::Within(time) => {
                let time = markup::text(self.excerpt, time);
                label::time_bound(&time, self.d);
                self.scenario.bounds.push(Bound { time, group });
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<Scenario, Diagnostic> {
        let Self { scenario, header, .. } = self;
        if let Some(open) = self.blocks.last() {
            let error = Diagnostic::new(UNCLOSED, "no `end` follows this line");
            return Err(error.at(open.span, "starts here").help("end it with a line `end`"));
        }
        let [is_universal, is_initial, is_strict] = header.modes();
        let is_universal = is_universal.unwrap_or(self.has_prechart);
        let (idle_points, counts) = match is_universal {
            true => (scenario.prechart, (|condition| !condition.is_in_prechart) as fn(&Condition) -> bool),
            false => (Points::NONE, (|_| true) as fn(&Condition) -> bool),
        };
        if scenario.last_cut() == idle_points && !scenario.conditions.iter().any(counts) {
            let error = Diagnostic::new(EMPTY, format!("`{}` requires nothing", scenario.name.text));
            let help = "add what must follow; to forbid what a prechart shows, put the condition `false` below it";
            return Err(error.at(scenario.name.span, "its main chart is empty").help(help));
        }
        let (is_initial, is_strict) = (is_initial.unwrap_or(false), is_strict.unwrap_or(true));
        Ok(Scenario { is_universal, is_initial, is_strict, restricts: header.restricts, ..scenario })
    }
}

/// Refuses two unordered points with one event, which would make the automaton guess.
fn check_events(scenario: &Scenario) -> Result<(), Diagnostic> {
    for (id, later) in scenario.points.iter() {
        for (_, earlier) in scenario.points.iter().take(id.index()).filter(|&(id, _)| !later.predecessors.contains(id))
        {
            let shared = match (&earlier.need, &later.need) {
                (Need::Send(these), Need::Send(those)) => these.iter().find(|event| those.contains(event)),
                (Need::Receive(this), Need::Receive(that)) => Some(this).filter(|_| this == that),
                _ => None,
            };
            if let Some(event) = shared {
                let error = Diagnostic::new(AMBIGUOUS_EVENT, format!("nothing orders these two points for `{event}`"));
                let help = "put them on a common lifeline and outside `par`, or give them different names";
                return Err(error.at(later.span, "").at(earlier.span, "").help(help));
            }
        }
    }
    Ok(())
}
