//! Which features a generated chart has.

use super::{Action, Arrivals, Chart, Kind, Route, Transition, Trigger};

impl Chart {
    /// Every feature that is counted, and whether this chart has it.
    pub fn census(&self) -> Vec<(&'static str, bool)> {
        let kind = |kind: Kind| self.states.iter().any(|state| state.kind == kind);
        let any = |test: &dyn Fn(&Transition) -> bool| self.transitions.iter().any(test);
        let route = |test: &dyn Fn(&Route) -> bool| any(&|it| it.route.parts().any(test));
        let pair = |test: &dyn Fn(&Transition, &Transition) -> bool| {
            self.transitions.iter().enumerate().any(|(at, a)| self.transitions[..at].iter().any(|b| test(a, b)))
        };
        let enters = |kind: Kind| any(&|it| it.route.targets().any(|target| self.states[target].kind == kind));
        let parent = |state: usize| self.states[state].parent;
        let actions = self.actions();
        vec![
            ("flat", !kind(Kind::Or) && !kind(Kind::And)),
            ("nesting", self.states.iter().any(|it| matches!(it.kind, Kind::Or | Kind::And))),
            ("regions", kind(Kind::And)),
            ("border crossings", any(&|it| it.route.targets().any(|target| parent(target) != parent(it.sources[0])))),
            ("shared triggers", pair(&|a, b| a.trigger != Trigger::None && share_trigger(a, b))),
            ("conflicts of equal priority", !self.has_inner_priority && pair(&|a, b| self.are_rivals(a, b))),
            ("guards", any(&|it| it.guard.is_some())),
            ("timers", any(&|it| matches!(it.trigger, Trigger::After(_)))),
            ("guarded timers", any(&|it| matches!(it.trigger, Trigger::After(_)) && it.guard.is_some())),
            ("rates", any(&|it| matches!(it.trigger, Trigger::Rate(_)))),
            ("guarded rates", any(&|it| matches!(it.trigger, Trigger::Rate(_)) && it.guard.is_some())),
            ("assignments", actions.iter().any(|it| matches!(it, Action::Assign(..)))),
            ("sent events", actions.iter().any(|it| matches!(it, Action::Send(event) if self.awaits(event)))),
            ("outputs", actions.iter().any(|it| matches!(it, Action::Send(event) if !self.awaits(event)))),
            ("open inputs", self.inputs.iter().any(|it| it.1 == Arrivals::Open)),
            ("arrivals", self.inputs.iter().any(|it| matches!(it.1, Arrivals::Every(_)))),
            ("weights", route(&|it| matches!(it, Route::Weighted(_)))),
            ("decisions", route(&|it| matches!(it, Route::Decision(_)))),
            ("triggerless transitions", any(&|it| it.trigger == Trigger::None)),
            ("completion", any(&|it| it.trigger == Trigger::None && self.has_finals(it.sources[0]))),
            ("forks", route(&|it| matches!(it, Route::To(targets) if targets.len() > 1))),
            ("joins", any(&|it| it.sources.len() > 1)),
            ("entry or exit actions", self.states.iter().any(|it| !it.entry.is_empty() || !it.exit.is_empty())),
            ("internal transitions", route(&|it| matches!(it, Route::Stay))),
            ("shallow history", enters(Kind::History { deep: false })),
            ("deep history", enters(Kind::History { deep: true })),
            ("copies and formulas", !self.declarations.is_empty()),
            ("priority inner", self.has_inner_priority),
        ]
    }

    /// Whether a triggerless transition from `state` waits for final states.
    pub fn has_finals(&self, state: usize) -> bool {
        let mut children = self.states[state].children.iter().map(|&child| (child, self.states[child].kind));
        children.any(|(child, kind)| kind == Kind::Final || (kind == Kind::Region && self.has_finals(child)))
    }

    /// Whether it has a delay that the `motor` dialect lacks, or a chain of diamonds with a weight
    /// that varies, and so cannot be scaled to an integer.
    pub fn is_beyond_motor(&self) -> bool {
        let notation = self.notation();
        ["ERLANG", "WEIBULL", "LOGNORM"].iter().any(|name| notation.contains(name))
            || self.transitions.iter().flat_map(|it| it.route.parts()).any(|route| {
                let mut weighted =
                    route.parts().filter_map(|it| if let Route::Weighted(legs) = it { Some(legs) } else { None });
                let is_chain =
                    matches!(route, Route::Weighted(_)) && route.legs().iter().any(|leg| !leg.route.legs().is_empty());
                is_chain && weighted.any(|legs| legs.iter().any(|(weight, _)| weight.contains('n')))
            })
    }

    /// Whether two transitions can be enabled together, with neither taking priority.
    pub fn are_rivals(&self, a: &Transition, b: &Transition) -> bool {
        let is_internal = |it: &Transition| matches!(it.route, Route::Stay);
        share_trigger(a, b) && self.owner(a) == self.owner(b) && is_internal(a) == is_internal(b)
    }
}

fn share_trigger(a: &Transition, b: &Transition) -> bool {
    match (&a.trigger, &b.trigger) {
        (Trigger::None, Trigger::None) => true,
        (Trigger::Events(a), Trigger::Events(b)) => a.iter().any(|event| b.contains(event)),
        _ => false,
    }
}
