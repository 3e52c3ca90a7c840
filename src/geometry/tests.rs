use super::*;
use crate::diagnostic::Sources;

/// The states of a nesting as `Outer(A B | C)`.
fn tree(drawing: &Drawing, nesting: &Nesting, nodes: &[usize]) -> String {
    let show = |&node: &usize| {
        let name = drawing.nodes[node].text.as_str().trim();
        let areas: Vec<String> = nesting.areas[node].iter().map(|area| tree(drawing, nesting, &area.nodes)).collect();
        if areas.is_empty() { name.to_owned() } else { format!("{name}({})", areas.join(" | ")) }
    };
    nodes.iter().map(show).filter(|shown| !shown.is_empty()).collect::<Vec<_>>().join(" ")
}

#[test]
fn files_of_the_editor_nest_as_they_look() {
    for (text, expected) in [
        (include_str!("../../fixtures/gui_drawn.scd"), "On(Slow Fast | Cold Hot)"),
        (
            include_str!("../../fixtures/grid.scd"),
            "Plant(PumpOff PumpOn | ValveOff ValveOn | FanOff FanOn | HeaterOff HeaterOn)",
        ),
    ] {
        let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
        let file = sources.add("chart.scd", text);
        let drawing = crate::read::scd::read(&sources, file, &mut d).unwrap();
        let nesting = nest(&drawing, &mut d).unwrap();
        assert_eq!(tree(&drawing, &nesting, &nesting.top), expected);
    }
}
