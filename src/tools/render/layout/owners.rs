//! Which shape a place in an XML file belongs to: that of the nearest element around it that has one.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::Span;
use crate::front::draft::Draft;
use crate::front::read::xml::Element;

/// Where each element starts, with the span by which its shape is known.
pub(in crate::tools::render) struct Owners(Vec<(Span, Span)>);

impl Owners {
    pub fn new(root: &Element<'_>, draft: &Draft) -> Self {
        let states = draft.states.iter().filter(|state| !state.key.is_empty()).map(|state| state.span);
        let exits = draft.diamonds.iter().flat_map(|diamond| &diamond.exits).map(|exit| exit.span);
        let moving = draft.transitions.iter().filter(|transition| !super::sketch::is_internal(transition));
        let histories = draft.histories.iter().map(|history| history.span);
        let shapes: FxHashSet<Span> =
            states.chain(exits).chain(moving.map(|edge| edge.span)).chain(histories).collect();

        let (mut owners, mut pending) = (Vec::new(), vec![(root, Span::NONE)]);
        while let Some((element, outer)) = pending.pop() {
            let mut spans = element.attributes.iter().map(|attribute| attribute.span).chain([element.span]);
            let own = spans.find(|span| shapes.contains(span)).unwrap_or(outer);
            owners.push((element.span, own));
            pending.extend(element.children.iter().rev().map(|child| (child, own)));
        }
        Self(owners)
    }

    pub fn of(&self, place: Span) -> Option<Span> {
        let started = self.0.partition_point(|(element, _)| (element.file, element.start) <= (place.file, place.start));
        self.0[..started].last().map(|&(_, owner)| owner).filter(|owner| owner.file == place.file)
    }
}
