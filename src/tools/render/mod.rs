//! A chart as SVG, in its author's layout, with what was understood of it and what is wrong with it.
//!
//! Needs no valid chart: it draws as much as could be read.

mod layout;
mod marks;
mod odds;
mod picture;
mod scene;
pub(crate) mod sequence;
mod shapes;
pub(crate) mod text;

use crate::front::read::xml;
use layout::Owners;
use marks::Marks;
pub(crate) use picture::{Picture, handle, view_of};
use scene::{Line, MARGIN, Scene};

/// An `<svg>` element, which is also a whole file.
pub(crate) fn svg(picture: &Picture) -> String {
    let views = picture::views(picture);
    let problems = picture.problems.map_or(&[][..], |(problems, _)| problems);
    let written = picture.documents.iter().filter(|document| document.drawing.is_none() && !problems.is_empty());
    let owners = written.filter_map(|document| {
        let root = xml::parse(document.file, picture.problems?.1.text(document.file)).ok()?;
        Some(Owners::new(&root, document.draft.as_ref()?))
    });
    let marks = Marks::new(problems, &owners.collect::<Vec<_>>());
    let mut scene = Scene::default();
    let (mut width, mut bottom) = (0.0_f64, MARGIN);
    for view in &views {
        let laid_out;
        let (drawing, nesting) = match (&view.document.drawing, &view.document.draft) {
            (Some(drawing), _) if let Some(nesting) = view.document.nesting.as_ref().filter(|_| drawing.is_written) => {
                laid_out = layout::lay_out_written(drawing, nesting);
                (&laid_out.0, Some(&laid_out.1))
            }
            (Some(drawing), _) => (drawing, view.document.nesting.as_ref()),
            (None, Some(draft)) => {
                laid_out = layout::lay_out(draft);
                (&laid_out.0, Some(&laid_out.1))
            }
            (None, None) => continue,
        };
        let (mut panel, bounds) = shapes::draw(drawing, nesting, view, picture, &marks);
        let Some(area) = bounds.rect() else { continue };
        if views.len() > 1 || view.is_copied {
            scene.captions.push(Line::new("title", &view.title, MARGIN, bottom + text::LINE_HEIGHT));
            width = width.max(1.3 * text::width(&view.title));
            bottom += 2.0 * text::LINE_HEIGHT;
        }
        panel.shift = format!("{} {}", text::number(MARGIN - area.left), text::number(bottom - area.top));
        scene.panels.push(panel);
        (width, bottom) = (width.max(area.width()), bottom + area.height() + MARGIN);
    }
    if !problems.is_empty() {
        width = width.max(marks::LEGEND_WIDTH);
        bottom = marks::legend(problems, &mut scene, width, bottom) + MARGIN;
    }
    let names: Vec<&str> = picture.documents.iter().map(|document| document.file_name.as_str()).collect();
    scene.title = text::printable(&format!("{} of {}", picture.kind, names.join(", ")));
    (scene.width, scene.height) = (text::number((width + 2.0 * MARGIN).ceil()), text::number(bottom.ceil()));
    text::fill_template(include_str!("../../../templates/render/picture.svg.tera"), &scene)
}
