//! Which state each id means, and where that state lives.
//!
//! Ids are global in both languages. PlantUML puts a state where it is first declared or described, or
//! else where an arrow first names it. Mermaid puts it into the last composite state that names it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::excerpt::{Excerpt, Language};
use super::syntax::{End, Statement};
use crate::base::diagnostic::codes::geometry::TOO_DEEP;
use crate::base::diagnostic::codes::text::{BAD_NESTING, OTHER_PICTURE, SHARED_ID, UNCLOSED};
use crate::base::diagnostic::{Diagnostic, Diagnostics};
use crate::base::limits::NESTING;

/// A region of a composite state, or of the top level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Place {
    /// An index into [`Tree::vertices`].
    pub state: Option<usize>,
    pub region: usize,
}

/// A state or a pseudo-state that has an id.
pub(super) struct Vertex<'a> {
    /// Its id where it is first named; the last part, if that is a path.
    pub name: &'a str,
    pub home: Place,
}

pub(super) struct Tree<'a> {
    pub vertices: Vec<Vertex<'a>>,
    /// By statement: where it stands.
    pub places: Vec<Place>,
    /// By the offset of each id in the excerpt. Those of notes are missing.
    pub vertex_at: FxHashMap<usize, usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Block,
    Declaration,
    Description,
    Arrow,
    Note,
    /// In a path or before `[H]`, which says nothing of where it lives.
    Reference,
}

struct Mention<'a> {
    id: &'a str,
    role: Role,
    scope: Scope,
}

/// A [`Place`] as it is written.
#[derive(Clone, Copy, Default)]
struct Scope {
    /// The mention that opens the block.
    block: Option<usize>,
    region: usize,
}

pub(super) fn resolve<'a>(excerpt: &'a Excerpt, statements: &[Statement<'a>], d: &mut Diagnostics) -> Option<Tree<'a>> {
    let (mentions, scopes) = d.ok(mentions(excerpt, statements))?;
    let mut resolver = Resolver { excerpt, vertex_of: vec![None; mentions.len()], mentions, vertices: Vec::new() };
    match excerpt.language {
        Language::PlantUml => resolver.place_as_plantuml(),
        Language::Mermaid => resolver.place_as_mermaid(d),
    }
    d.ok(resolver.check_depths())?;
    resolver.warn_of_shared_ids(d);
    let places = scopes.into_iter().map(|scope| resolver.place(scope)).collect();
    let found = resolver.mentions.iter().zip(&resolver.vertex_of);
    let vertex_at = found.filter_map(|(mention, &vertex)| Some((excerpt.range(mention.id).start, vertex?))).collect();
    Some(Tree { vertices: resolver.vertices, places, vertex_at })
}

/// Every use of a state's id, and the scope of each statement.
fn mentions<'a>(excerpt: &Excerpt, statements: &[Statement<'a>]) -> Result<(Vec<Mention<'a>>, Vec<Scope>), Diagnostic> {
    let notes = statements.iter().filter_map(|statement| match statement {
        Statement::Note { id, .. } => *id,
        _ => None,
    });
    let notes: FxHashSet<&str> = notes.collect();
    let (mut mentions, mut scopes) = (Vec::<Mention>::new(), Vec::new());
    let (mut scope, mut depth) = (Scope::default(), 0);
    for statement in statements {
        scopes.push(scope);
        let mut mention = |id, role| mentions.push(Mention { id, role, scope });
        match *statement {
            Statement::State(ref state) if state.opens_block => {
                mention(state.id, Role::Block);
                (scope, depth) = (Scope { block: Some(mentions.len() - 1), region: 0 }, depth + 1);
                if depth > NESTING {
                    return Err(too_deep(excerpt, state.id));
                }
            }
            Statement::State(ref state) => mention(state.id, Role::Declaration),
            Statement::Description { id, .. } => mention(id, Role::Description),
            Statement::Arrow(ref arrow) => {
                for end in [arrow.source, arrow.target] {
                    let role = if matches!(end, End::History { .. }) { Role::Reference } else { Role::Arrow };
                    end.id().filter(|id| !notes.contains(id)).into_iter().for_each(|id| mention(id, role));
                }
            }
            Statement::Note { beside, .. } => {
                beside.filter(|&id| id != "[*]").into_iter().for_each(|id| mention(id, Role::Note));
            }
            Statement::Divider(_) => scope.region += 1,
            Statement::Close(brace) => {
                let stray = || {
                    let error = Diagnostic::new(BAD_NESTING, "no block is open here").at(excerpt.span(brace), "");
                    error.help("delete this line, or open the block with `state A {`")
                };
                (scope, depth) = (mentions[scope.block.ok_or_else(stray)?].scope, depth - 1);
            }
        }
    }
    if let Some(clash) = mentions.iter().find(|mention| notes.contains(mention.id)) {
        let error = Diagnostic::new(BAD_NESTING, format!("`{}` is the id of both a state and a note", clash.id));
        return Err(error.at(excerpt.span(clash.id), "the state").help("give the note another id"));
    }
    match scope.block.map(|block| mentions[block].id) {
        Some(id) => Err(Diagnostic::new(UNCLOSED, format!("the block of `{id}` is never closed"))
            .at(excerpt.span(id), "opened here")
            .help("end it with a line `}`")),
        None => Ok((mentions, scopes)),
    }
}

fn too_deep(excerpt: &Excerpt, id: &str) -> Diagnostic {
    Diagnostic::new(TOO_DEEP, format!("states are nested more than {NESTING} deep"))
        .at(excerpt.span(id), "past the limit")
        .help("remove the levels that hold only one state")
}

struct Resolver<'a> {
    excerpt: &'a Excerpt,
    mentions: Vec<Mention<'a>>,
    /// By mention.
    vertex_of: Vec<Option<usize>>,
    vertices: Vec<Vertex<'a>>,
}

impl<'a> Resolver<'a> {
    fn place(&self, scope: Scope) -> Place {
        Place { state: scope.block.and_then(|block| self.vertex_of[block]), region: scope.region }
    }

    /// Whether the mention `index` stands in a block of the state that it names.
    fn is_in_own_block(&self, index: usize) -> bool {
        let outer = |&index: &usize| self.mentions[index].scope.block;
        std::iter::successors(outer(&index), outer).any(|block| self.vertex_of[block] == self.vertex_of[index])
    }

    /// A path such as `A.Idle` can make a second `Idle`. Then a plain `Idle` means that of its own block.
    fn place_as_plantuml(&mut self) {
        let mut bearers = FxHashMap::<&str, Vec<usize>>::default();
        let mut children = FxHashMap::<(Option<usize>, &str), usize>::default();
        let (first, second): (Vec<_>, Vec<_>) = (0..self.mentions.len())
            .partition(|&index| !matches!(self.mentions[index].role, Role::Arrow | Role::Reference));
        for index in first.into_iter().chain(second) {
            let Mention { id, scope, .. } = self.mentions[index];
            let here = self.place(scope);
            let known = |name| match bearers.get(name).map(Vec::as_slice) {
                Some(&[only]) => Some(only),
                _ => children.get(&(here.state, name)).copied(),
            };
            let path = id.split_once('.').and_then(|(outer, inner)| Some((known(outer)?, inner)));
            let found = known(id);
            let mut child = |home: Place, name: &'a str| {
                *children.entry((home.state, name)).or_insert_with(|| {
                    bearers.entry(name).or_default().push(self.vertices.len());
                    self.vertices.push(Vertex { name, home });
                    self.vertices.len() - 1
                })
            };
            let vertex = match (found, path) {
                (Some(vertex), _) => vertex,
                (None, Some((outer, inner))) => {
                    self.mentions[index].role = Role::Reference;
                    let inside =
                        |state| if here.state == Some(state) { here } else { Place { state: Some(state), region: 0 } };
                    inner.split('.').fold(outer, |outer, name| child(inside(outer), name))
                }
                (None, None) => child(here, id),
            };
            self.vertex_of[index] = Some(vertex);
        }
    }

    fn place_as_mermaid(&mut self, d: &mut Diagnostics) {
        let mut by_id = FxHashMap::default();
        for mention in self.mentions.iter().filter(|mention| mention.role != Role::Note) {
            by_id.entry(mention.id).or_insert_with(|| {
                self.vertices.push(Vertex { name: mention.id, home: Place::default() });
                self.vertices.len() - 1
            });
        }
        self.vertex_of = self.mentions.iter().map(|mention| by_id.get(mention.id).copied()).collect();
        for (index, &Mention { id, role, scope }) in self.mentions.iter().enumerate() {
            match self.vertex_of[index] {
                Some(vertex) if scope.block.is_some() && role != Role::Reference && !self.is_in_own_block(index) => {
                    self.vertices[vertex].home = self.place(scope);
                }
                Some(_) => {}
                None => d.push(
                    Diagnostic::new(
                        OTHER_PICTURE,
                        format!("Mermaid cannot draw this note, as there is no state `{id}`"),
                    )
                    .at(self.excerpt.span(id), "")
                    .help("name a state of the chart"),
                ),
            }
        }
    }

    /// `place`, and the places around it. It may not end before [`Resolver::check_depths`] has passed.
    fn outwards(&self, place: Place) -> impl Iterator<Item = Place> {
        std::iter::successors(Some(place), |place| Some(self.vertices[place.state?].home))
    }

    fn check_depths(&self) -> Result<(), Diagnostic> {
        let beyond_limit =
            |vertex: &Vertex<'a>| Some((vertex.name, self.outwards(vertex.home).nth(NESTING - 1)?.state?));
        let Some((name, outer)) = self.vertices.iter().find_map(beyond_limit) else { return Ok(()) };
        let Vertex { name: outer_name, home } = self.vertices[outer];
        if !self.outwards(home).take(NESTING).any(|place| place.state == Some(outer)) {
            return Err(too_deep(self.excerpt, name));
        }
        Err(Diagnostic::new(BAD_NESTING, format!("`{outer_name}` ends up inside itself"))
            .at(self.excerpt.span(outer_name), "a state moves into the last block that names it")
            .help("move the arrows between composite states to the top level, outside every block"))
    }

    /// Warns, once for each state, of a mention that suggests another home, or a second state.
    fn warn_of_shared_ids(&self, d: &mut Diagnostics) {
        let mentions = || {
            let all = self.mentions.iter().zip(&self.vertex_of).enumerate();
            all.filter_map(|(index, (mention, &vertex))| Some((index, mention, vertex?, self.place(mention.scope))))
                .filter(|(_, mention, ..)| mention.role != Role::Reference)
        };
        // By vertex: the mention that best explains its home.
        let mut anchors: Vec<Option<&Mention>> = vec![None; self.vertices.len()];
        let is_explicit = |mention: &Mention| matches!(mention.role, Role::Block | Role::Declaration);
        for (_, mention, vertex, _) in mentions().filter(|&(_, _, vertex, place)| place == self.vertices[vertex].home) {
            if anchors[vertex].is_none_or(|anchor| is_explicit(mention) && !is_explicit(anchor)) {
                anchors[vertex] = Some(mention);
            }
        }
        let mut is_reported = vec![false; self.vertices.len()];
        for (index, mention, vertex, place) in mentions() {
            let Vertex { name, home } = self.vertices[vertex];
            let Some(anchor) = anchors[vertex].filter(|_| place != home && !is_reported[vertex]) else { continue };
            let is_around = self.outwards(home).any(|outer| outer == place);
            let is_earlier = self.excerpt.span(mention.id) < self.excerpt.span(anchor.id);
            let misleads = match (self.excerpt.language, mention.role) {
                (Language::PlantUml, _) if is_around => false,
                (Language::PlantUml, Role::Arrow) => {
                    !is_explicit(anchor) && (home.state.is_some() || (is_earlier && anchor.role == Role::Description))
                }
                (Language::Mermaid, Role::Arrow) if is_around => is_earlier && !is_explicit(anchor),
                (Language::Mermaid, Role::Block) if is_around => !is_explicit(anchor),
                (Language::Mermaid, _) => !is_around,
                (Language::PlantUml, _) => true,
            };
            if misleads && !self.is_in_own_block(index) {
                is_reported[vertex] = true;
                d.push(self.shared_id(name, home, mention.id, anchor.id));
            }
        }
    }

    fn shared_id(&self, name: &str, home: Place, elsewhere: &str, at_home: &str) -> Diagnostic {
        let lives = match home.state {
            Some(state) => format!("in `{}`", self.vertices[state].name),
            None => "at the top level".to_owned(),
        };
        let one = match self.excerpt.language {
            Language::PlantUml => format!("write `state {name}` in the one block where it belongs"),
            Language::Mermaid => format!(
                "name it only in its own block, there on a line `{name}` too, and write the arrows that cross a border at the top level"
            ),
        };
        Diagnostic::new(SHARED_ID, format!("`{name}` is one state, which lives {lives}"))
            .at(self.excerpt.span(elsewhere), "not a state of this place")
            .at(self.excerpt.span(at_home), "it lives here")
            .help(format!("for two states, give one another id, such as `{name}2`; for one, {one}"))
    }
}
