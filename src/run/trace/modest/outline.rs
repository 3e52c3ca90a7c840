//! Finds the parts of a chart in the MoDeST that was generated from it. Nothing else does.
//!
//! It goes by the names of `chart::names` and the shapes that the translation writes, so that it
//! holds for edited files too. Comments only supply what MoDeST cannot say: the names that users
//! gave, some properties, and rewards.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::diagnostic::Span;
use crate::base::expr::{BinaryOp, Distribution, ExprKind};
use crate::front::label::Unit;
use crate::modest::ast::{Action, Behaviour, BehaviourKind as Kind, Expr, Item, ItemKind, Model, Process, Term, Type};
use crate::modest::machine::walk;
use crate::protocol::{DECISION, DONE, PROCEED, PROPERTIES_HEADING, REWARDS_HEADING, STABLE, TURN};

/// The headings of the sections whose variables are the translation's own.
const OWN_SECTIONS: [&str; 2] = ["What histories remember", "Which of the transitions that could conflict"];

/// How moves make up steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Form {
    /// Not a translation that keeps to a chart's steps: each move is a step.
    #[default]
    Plain,
    /// A step is over when a state has been entered.
    Flat,
    /// A step is over when `turn` is at most `DONE`.
    Token,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// The flag of one of [`Outline::states`].
    State(u32),
    Turn,
    Queue,
    /// Timers, and whatever else only the translation uses.
    Own,
    User,
}

#[derive(Clone, Debug)]
pub(crate) struct StateFlag<'m> {
    pub variable: &'m str,
    /// Whether the flag is an `int`, as in MoTor's dialect.
    pub is_number: bool,
    pub name: &'m str,
    /// Its name, after those of all its ancestors if another state has the same.
    pub path: &'m str,
    pub is_basic: bool,
}

#[derive(Default)]
pub(crate) struct Outline<'m> {
    pub form: Form,
    pub states: Vec<StateFlag<'m>>,
    roles: FxHashMap<&'m str, Role>,
    /// What users wrote for the identifiers that differ.
    spellings: FxHashMap<&'m str, &'m str>,
    /// The actions that the environment may offer at any time, each with a place where it does.
    pub open_inputs: Vec<(&'m str, Span)>,
    pub never: FxHashSet<&'m str>,
    /// The steps of flowers, which drop a trigger.
    pub petals: FxHashSet<Span>,
    /// The steps that wait for a timer, and its name.
    pub timer_steps: FxHashMap<Span, &'m str>,
    /// The values that each timer is given.
    pub delays: FxHashMap<&'m str, Vec<&'m Expr>>,
    /// For each exception, the comment in its handler.
    pub transitions: FxHashMap<&'m str, &'m str>,
    pub time_unit: Option<Unit>,
    /// The names and texts of the properties that stand in comments.
    pub properties: Vec<(&'m str, &'m str)>,
    /// The parts of the rewards that stand in comments, as `Cost = rate` or `Cost on event = amount`.
    pub rewards: Vec<&'m str>,
}

impl<'m> Outline<'m> {
    pub fn new(model: &'m Model) -> Self {
        let mut outline = Self::default();
        let processes = model.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Process(process) => Some((item, &**process)),
            _ => None,
        });
        let entering: FxHashMap<&str, _> = processes.filter_map(|found| Some((entered(found.1)?, found))).collect();
        let (mut is_own_section, mut protocol) = (false, FxHashSet::default());
        for item in &model.items {
            match &item.kind {
                ItemKind::Remark => {
                    let heading = item.comments.first().map_or("", String::as_str);
                    is_own_section = OWN_SECTIONS.iter().any(|own| heading.starts_with(own));
                }
                ItemKind::Variable { name, ty, .. } if is_flag(&name.text, ty) => {
                    outline.add_state(item, &name.text, ty, entering.get(name.text.as_str()).copied());
                }
                ItemKind::Variable { name, .. } => {
                    outline.roles.insert(&name.text, if is_own_section { Role::Own } else { role_by_name(&name.text) });
                }
                _ => {}
            }
            if let ItemKind::Variable { name, .. } | ItemKind::Constant { name, .. } | ItemKind::Action { name, .. } =
                &item.kind
            {
                protocol.extend([TURN, STABLE, DONE].into_iter().filter(|&word| word == name.text));
                outline.spellings.extend(item.comments.last().map(|spelling| (name.text.as_str(), spelling.as_str())));
            }
            outline.read_comments(&item.comments);
        }
        let enters_at_once = |state: &StateFlag| {
            entering
                .get(state.variable)
                .is_some_and(|(_, process)| matches!(head(&process.body).kind, Kind::Urgent(..)))
        };
        outline.form = match () {
            () if outline.states.is_empty() => Form::Plain,
            () if protocol.len() == 3 => Form::Token,
            () if outline.states.iter().all(|state| state.is_basic && enters_at_once(state)) => Form::Flat,
            () => Form::Plain,
        };
        if outline.form == Form::Plain {
            outline.spellings.clear();
            outline.roles.retain(|_, role| matches!(role, Role::State(_)));
        } else {
            // A comment that a user has put above a name is no other spelling of it.
            outline.spellings.retain(|ident, spelling| is_spelling_of(spelling, ident));
            outline.read_behaviours(model);
        }
        outline
    }

    pub fn role(&self, variable: &str) -> Role {
        self.roles.get(variable).copied().unwrap_or(Role::User)
    }

    /// The chart's name for a variable, a constant or an event.
    pub fn spelling<'a>(&'a self, ident: &'a str) -> &'a str {
        self.spellings.get(ident).copied().unwrap_or(ident)
    }

    /// The identifier of what the chart calls `name`.
    pub fn ident<'a>(&'a self, name: &'a str) -> &'a str {
        self.spellings.iter().filter(|(_, spelling)| **spelling == name).map(|(&ident, _)| ident).min().unwrap_or(name)
    }

    /// Each state's name, after as many of its ancestors as tell it from the others.
    pub fn distinct_names(&self) -> Vec<&'m str> {
        let mut uses: FxHashMap<&str, usize> = FxHashMap::default();
        self.states.iter().flat_map(StateFlag::endings).for_each(|ending| *uses.entry(ending).or_default() += 1);
        self.states.iter().map(|state| state.endings().find(|ending| uses[ending] == 1).unwrap_or(state.path)).collect()
    }

    /// The delay of `timer` as a chart writes it.
    pub fn show_delay(&self, timer: &str) -> Option<String> {
        let value = *self.delays.get(timer)?.first()?;
        let (distribution, arguments) = sample_in(value).unwrap_or((Distribution::Fixed, std::slice::from_ref(value)));
        let mut leaf = |term: &Term| if let Term::Name(name) = term { self.spelling(name) } else { "…" }.to_owned();
        let arguments: Vec<String> = arguments.iter().map(|argument| argument.print(&mut leaf)).collect();
        Some(format!("{}[{}]", distribution.keyword(), arguments.join(", ")))
    }

    fn add_state(&mut self, item: &'m Item, variable: &'m str, ty: &Type, process: Option<(&'m Item, &'m Process)>) {
        let written = item.comments.iter().find_map(|line| line.strip_prefix("isIn(")?.strip_suffix(')'));
        let path = written.or(process.map(|(_, process)| process.name.text.as_str())).unwrap_or(&variable[4..]);
        // A name can hold a dot itself. The comment above the process has the name alone.
        let title = process.and_then(|(item, _)| item.comments.iter().find_map(|line| line.split_once("tate ")));
        let is_title = |name: &&str| {
            title
                .and_then(|(_, title)| title.strip_prefix(name))
                .is_some_and(|rest| rest.is_empty() || rest.starts_with(" in "))
        };
        let mut names = std::iter::once(path).chain(path.match_indices('.').map(|(dot, _)| &path[dot + 1..]));
        let is_basic = process.is_some_and(|(_, process)| process.parameters.iter().all(|p| p.name.text != DECISION));
        self.roles.insert(variable, Role::State(self.states.len() as u32));
        let name = names.find(is_title).unwrap_or(path);
        self.states.push(StateFlag { variable, is_number: *ty != Type::Bool, name, path, is_basic });
    }

    fn read_comments(&mut self, comments: &'m [String]) {
        let unit = comments.iter().find_map(|line| line.strip_prefix("The unit of time is 1 ")?.strip_suffix('.'));
        self.time_unit = self.time_unit.or(unit.and_then(Unit::named));
        let below = |heading: &'static str| {
            let lines = comments.iter().map(String::as_str).skip_while(move |&line| line != heading).skip(1);
            lines.take_while(|line| ![PROPERTIES_HEADING, REWARDS_HEADING].contains(line))
        };
        self.properties.extend(below(PROPERTIES_HEADING).filter_map(|line| line.split_once(" = ")));
        self.rewards.extend(below(REWARDS_HEADING).filter(|line| line.contains(" = ")));
    }

    fn read_behaviours(&mut self, model: &'m Model) {
        walk::all_behaviours(&model.items, &mut |behaviour| match &behaviour.kind {
            Kind::When(guard, body) => self.read_guard(guard, first_step(body)),
            Kind::Try { catches, .. } => {
                let described = catches.iter().map(|catch| {
                    (catch.exception.text.as_str(), catch.comments.first().unwrap_or(&catch.exception.text).as_str())
                });
                self.transitions.extend(described);
            }
            Kind::Alt(lines) if self.form == Form::Flat => {
                let waiting = lines.iter().map(|line| first_step(&line.body));
                self.open_inputs.extend(waiting.filter_map(|step| Some((action_of(step)?, step.span))));
            }
            _ => {
                for assignment in walk::block(behaviour) {
                    let timer = walk::as_name(&assignment.target).filter(|name| clock_of(name).is_some());
                    timer.into_iter().for_each(|timer| self.delays.entry(timer).or_default().push(&assignment.value));
                }
            }
        });
        for item in &model.items {
            if let ItemKind::Process(process) = &item.kind
                && process.name.text.starts_with("Flower")
                && entered(process).is_none()
                && process.parameters.is_empty()
            {
                walk::behaviours(&process.body, &mut |step| self.petals.extend(action_of(step).map(|_| step.span)));
            }
        }
        let mut seen = FxHashSet::default();
        self.open_inputs.retain(|&(name, _)| name != PROCEED && seen.insert(name));
    }

    fn read_guard(&mut self, guard: &'m Expr, step: &'m Behaviour) {
        let sides = |part: &'m Expr, wanted| match &part.kind {
            ExprKind::Binary(op, sides) if *op == wanted => walk::as_name(&sides[0]).zip(walk::as_name(&sides[1])),
            _ => None,
        };
        let timers = walk::conjuncts(guard).into_iter().filter_map(|part| sides(part, BinaryOp::GreaterOrEqual));
        self.timer_steps
            .extend(timers.filter(|(_, timer)| clock_of(timer).is_some()).map(|(_, timer)| (step.span, timer)));
        match action_of(step) {
            Some(action) if sides(guard, BinaryOp::Equal) == Some((TURN, STABLE)) => {
                self.open_inputs.push((action, step.span));
            }
            Some(action) if guard.is(false) => _ = self.never.insert(action),
            _ => {}
        }
    }
}

impl<'m> StateFlag<'m> {
    /// Its name, and then that with one more ancestor each.
    pub fn endings(&self) -> impl Iterator<Item = &'m str> + use<'m> {
        let (path, ancestors) = (self.path, &self.path[..self.path.len() - self.name.len()]);
        let starts = ancestors.rmatch_indices('.').map(|(dot, _)| dot + 1);
        starts.chain([0]).map(move |start| &path[start..])
    }
}

/// The name of the clock that belongs to `timer`, if that is the name of a timer.
pub(crate) fn clock_of(timer: &str) -> Option<String> {
    let key = timer.strip_prefix("timer_").filter(|key| key.starts_with(|c: char| c.is_ascii_digit()));
    key.map(|key| format!("clock_{key}")).or_else(|| Some(format!("next_clock_{}", timer.strip_prefix("next_timer_")?)))
}

/// The first draw in `value`.
pub(crate) fn sample_in(value: &Expr) -> Option<(Distribution, &[Expr])> {
    value.leaves().find_map(|(term, _)| match term {
        Term::Sample(distribution, arguments) => Some((*distribution, &arguments[..])),
        _ => None,
    })
}

fn is_flag(name: &str, ty: &Type) -> bool {
    name.len() > 4 && name.starts_with("isIn") && matches!(ty, Type::Bool | Type::Int)
}

fn role_by_name(name: &str) -> Role {
    let is_numbered =
        |prefix| name.strip_prefix(prefix).is_some_and(|rest: &str| rest.starts_with(|c: char| c.is_ascii_digit()));
    match name {
        TURN => Role::Turn,
        _ if is_numbered("queue_") => Role::Queue,
        _ if clock_of(name).is_some() => Role::Own,
        _ => Role::User,
    }
}

/// Whether the translation could have made `ident` of `spelling`, up to the number that it adds to
/// tell two apart.
fn is_spelling_of(spelling: &str, ident: &str) -> bool {
    let made = crate::protocol::namer().fresh(spelling);
    let stem = |name: &'_ str| {
        name.trim_start_matches("n_").trim_end_matches(|c: char| c == '_' || c.is_ascii_digit()).to_owned()
    };
    spelling != ident && stem(&made) == stem(ident)
}

/// The flag that `process` sets.
fn entered(process: &Process) -> Option<&str> {
    let mut flag = None;
    walk::behaviours(&process.body, &mut |step| {
        let set = walk::block(step).iter().filter(|set| set.value.is(true) || set.value.kind == ExprKind::Int(1));
        flag = flag.or(set.filter_map(|set| walk::as_name(&set.target)).find(|name| name.starts_with("isIn")));
    });
    flag
}

fn head(behaviour: &Behaviour) -> &Behaviour {
    if let Kind::Sequence(parts) = &behaviour.kind { &parts[0] } else { behaviour }
}

/// The step at the head of a line, unless it is urgent without a timer.
fn first_step(line: &Behaviour) -> &Behaviour {
    match &line.kind {
        Kind::When(_, body) => first_step(body),
        Kind::Urgent(deadline, body) if !deadline.is(true) => first_step(body),
        Kind::Sequence(parts) => first_step(&parts[0]),
        _ => line,
    }
}

fn action_of(step: &Behaviour) -> Option<&str> {
    match &step.kind {
        Kind::Step { action: Some(Action::Plain(name)), .. } => Some(&name.text),
        _ => None,
    }
}
