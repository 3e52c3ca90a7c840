//! Questions about the tree of states.

use super::{Chart, State, StateId, StateKind, Target, Transition, TransitionId};

impl State {
    /// The name, or the identifier of a state that has none.
    pub fn display_name(&self) -> &str {
        if self.name.is_empty() { &self.ident } else { &self.name }
    }
}

impl Chart {
    pub const ROOT: StateId = StateId::new(0);

    /// The identifiers of all its parts.
    pub fn idents(&self) -> impl Iterator<Item = &String> {
        (self.states.values().map(|state| &state.ident))
            .chain(self.events.values().map(|event| &event.ident))
            .chain(self.variables.values().map(|variable| &variable.ident))
            .chain(self.constants.values().map(|constant| &constant.ident))
            .chain(self.rewards.values().map(|reward| &reward.ident))
            .chain(self.properties.iter().map(|property| &property.ident))
    }

    /// Whether `state` is an or-state with several children.
    pub fn has_alternatives(&self, state: StateId) -> bool {
        self.states[state].kind == StateKind::Or && self.states[state].children.len() > 1
    }

    /// The innermost of `state` and those around it that is one of several alternatives. `state` is active
    /// exactly when that is, and always if there is none.
    pub fn alternative_around(&self, state: StateId) -> Option<StateId> {
        self.path_up(state).find(|&id| self.states[id].parent.is_some_and(|parent| self.has_alternatives(parent)))
    }

    /// `state`, its parent, and so on up to the root.
    pub fn path_up(&self, state: StateId) -> impl Iterator<Item = StateId> {
        std::iter::successors(Some(state), |&id| self.states[id].parent)
    }

    /// The nearest state around `state` that has a name.
    pub fn named_around(&self, state: StateId) -> Option<StateId> {
        self.path_up(state).skip(1).find(|&outer| !self.states[outer].name.is_empty())
    }

    /// The innermost copy that `state` is or lies in.
    pub fn copy_around(&self, state: StateId) -> Option<StateId> {
        self.path_up(state).find(|&around| self.states[around].is_copy)
    }

    /// Whether `inner` is `outer` or lies inside it.
    pub fn contains(&self, outer: StateId, inner: StateId) -> bool {
        self.path_up(inner).find(|&id| id <= outer) == Some(outer)
    }

    /// The lowest state that contains both.
    pub fn common_ancestor(&self, a: StateId, b: StateId) -> StateId {
        // In preorder, the first ancestor of the later state that is not after the earlier one.
        self.path_up(a.max(b)).find(|&id| id <= a.min(b)).unwrap_or(Self::ROOT)
    }

    /// `state` and all inside it, in preorder.
    pub fn subtree(&self, state: StateId) -> impl DoubleEndedIterator<Item = StateId> + ExactSizeIterator + use<> {
        let last = std::iter::successors(Some(state), |&id| self.states[id].children.last().copied()).last();
        (state.index()..last.unwrap_or(state).index() + 1).map(StateId::new)
    }

    /// Whether `state` is the root or a child of an and-state: an or-state without a box.
    pub fn is_boxless(&self, state: StateId) -> bool {
        self.states[state].parent.is_none_or(|parent| self.states[parent].kind == StateKind::And)
    }

    /// `state` if it is an or-state, or else its first region.
    pub fn first_region(&self, state: StateId) -> StateId {
        if self.states[state].kind == StateKind::And { self.states[state].children[0] } else { state }
    }

    /// `state`, and its regions if it is an and-state: all that is left when its box is.
    pub fn with_regions(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let regions = self.states[state].children.iter().copied().take_while(|&child| self.is_boxless(child));
        std::iter::once(state).chain(regions)
    }

    /// The next region of the same and-state, if `state` is a region and not the last.
    pub fn next_sibling_region(&self, state: StateId) -> Option<StateId> {
        let siblings = &self.states[self.states[state].parent.filter(|_| self.is_boxless(state))?].children;
        siblings.get(siblings.partition_point(|&sibling| sibling <= state)).copied()
    }

    /// The region that follows `state` and all inside it, among those that are active with it.
    pub fn region_after(&self, state: StateId) -> Option<StateId> {
        self.path_up(state).find_map(|state| self.next_sibling_region(state))
    }

    /// The or-state in which `transition` moves, or which holds the state of an internal one.
    pub fn scope_of(&self, transition: &Transition) -> StateId {
        self.states[transition.owner].parent.unwrap_or(Self::ROOT)
    }

    /// The default of `region`, if that is just a child: no actions, no history, nothing deeper.
    pub fn plain_default(&self, region: StateId) -> Option<StateId> {
        let default = self.states[region].default.as_ref().filter(|default| default.actions.is_empty())?;
        match default.targets[..] {
            [Target::State(child)] if self.states[child].parent == Some(region) => Some(child),
            _ => None,
        }
    }

    /// The state itself, or the parent of a history.
    pub fn anchor(&self, target: Target) -> StateId {
        match target {
            Target::State(id) => id,
            Target::History(id) => self.histories[id].parent,
        }
    }

    /// `H(Parent)` or `H*(Parent)` for a history, else the state's name.
    pub fn target_name(&self, target: Target) -> String {
        match target {
            Target::State(id) => self.states[id].display_name().to_owned(),
            Target::History(id) => {
                let history = &self.histories[id];
                let star = if history.deep { "*" } else { "" };
                format!("H{star}({})", self.states[history.parent].display_name())
            }
        }
    }

    /// Where a transition is in the drawing, such as "the edge from `Up` to `Soft` or `Hard`".
    pub fn place_of(&self, id: TransitionId) -> String {
        let transition = &self.transitions[id];
        let source = self.states[transition.holder].display_name();
        let mut targets: Vec<String> = Vec::new();
        for branch in transition.branches().take(8) {
            let names: Vec<String> =
                branch.targets.iter().map(|&target| format!("`{}`", self.target_name(target))).collect();
            let names = names.join(" and ");
            if !targets.contains(&names) {
                targets.push(names);
            }
        }
        if transition.is_internal() {
            format!("the internal transition of `{source}`")
        } else {
            format!("the edge from `{source}` to {}", targets.join(" or "))
        }
    }
}
