//! Every message of the draw.io reader.

use stochart::Loader;

use super::{codes, follow, problems};

fn cell(id: &str, text: &str, style: &str, more: &str, geometry: &str) -> String {
    let (text, parent) = (
        quick_xml::escape::escape(text).replace('\n', "&#10;"),
        if more.contains("parent") { "" } else { "parent='1'" },
    );
    format!("<mxCell id='{id}' value='{text}' style='{style}' {parent} {more}>{geometry}</mxCell>")
}

fn shape(id: &str, text: &str, style: &str, [x, y, width, height]: [i32; 4]) -> String {
    cell(
        id,
        text,
        style,
        "vertex='1'",
        &format!("<mxGeometry x='{x}' y='{y}' width='{width}' height='{height}' as='geometry'/>"),
    )
}

/// Each end is an id, or a loose point `x,y`.
pub fn arrow(text: &str, style: &str, ends: [&str; 2]) -> String {
    let (mut attached, mut points) = ("edge='1'".to_owned(), String::new());
    for (end, role) in ends.into_iter().zip(["source", "target"]) {
        match end.split_once(',') {
            Some((x, y)) => points += &format!("<mxPoint x='{x}' y='{y}' as='{role}Point'/>"),
            None => attached += &format!(" {role}='{end}'"),
        }
    }
    cell(
        &ends.join("-"),
        text,
        style,
        &attached,
        &format!("<mxGeometry relative='1' as='geometry'>{points}</mxGeometry>"),
    )
}

fn page(cells: &str) -> String {
    format!(
        "<diagram><mxGraphModel><root><mxCell id='0'/><mxCell id='1' parent='0'/>{cells}</root></mxGraphModel></diagram>"
    )
}

/// The states `A`, which starts, and `B` to its right, with `more` cells.
pub fn two_states(more: &str) -> String {
    let states = shape("A", "A", "rounded=1", [0, 0, 100, 40]) + &shape("B", "B", "rounded=1", [300, 0, 100, 40]);
    let start = shape("dot", "", "shape=startState", [-100, 5, 30, 30]) + &arrow("", "", ["dot", "A"]);
    format!("<mxfile>{}</mxfile>", page(&(states + &start + more)))
}

#[test]
fn each_mistake_is_mended_as_its_message_says() {
    let go = |text: &str, style: &str, to: &str| two_states(&arrow(text, style, ["A", to]));
    let good = go("go", "", "B");
    let with = |more: &str| two_states(&(arrow("go", "", ["A", "B"]) + more));
    let around = |style: &str| with(&shape("S", "Box", style, [-150, -100, 600, 300]));
    let third = |style: &str| with(&(shape("C", "C", style, [300, 200, 100, 40]) + &arrow("on", "", ["B", "C"])));
    let divided = |style: &str| {
        let lower = shape("C", "C", "rounded=1", [0, 120, 100, 40]) + &arrow("", style, ["-150,80", "450,80"]);
        with(&(shape("S", "Box", "rounded=1", [-150, -100, 600, 300]) + &lower))
    };
    let folded = |flag: &str, size: &str| {
        let geometry = format!(
            "<mxGeometry y='300' {size} as='geometry'><mxRectangle width='900' height='900' as='alternateBounds'/></mxGeometry>"
        );
        let inner = shape("C", "C", "rounded=1", [400, 400, 100, 40]).replace("parent='1'", "parent='S'");
        with(
            &(cell("S", "Box", "swimlane", &format!("vertex='1' {flag}"), &geometry)
                + &inner
                + &arrow("on", "", ["B", "S"])),
        )
    };
    let data = |attributes: &str| {
        two_states(&format!("<object id='e' {attributes}><mxCell edge='1' parent='1' source='A' target='B'/></object>"))
    };
    let inner = shape("S", "Box", "rounded=1", [200, -50, 300, 140]);
    let point =
        shape("p", "", "ellipse", [190, 10, 20, 20]) + &arrow("go", "", ["A", "p"]) + &arrow("", "", ["p", "B"]);
    let bare = |more: &str| two_states(&(arrow("", "", ["A", "B"]) + more));
    let second_label =
        cell("l", "on", "edgeLabel", "vertex='1' parent='A-B'", "<mxGeometry x='0.5' relative='1' as='geometry'/>");
    let no_dot = good.replace(&shape("dot", "", "shape=startState", [-100, 5, 30, 30]), "");
    let cases = [
        ("E1402", "save the file again", "<mxfile><diagram>?</diagram></mxfile>".to_owned(), good.clone()),
        ("E1404", "mend it", good.replace("x='300'", "x='far'"), good.clone()),
        ("E1405", "drag the head onto a state", go("go", "", "200,20"), good.clone()),
        ("E1406", "give it an arrowhead", go("go", "endArrow=none", "B"), good.clone()),
        ("E1406", "for each direction", go("go", "startArrow=open", "B"), with(&arrow("back", "", ["B", "A"]))),
        (
            "E1407",
            "expand the container",
            folded("collapsed='1'", "width='90' height='20'"),
            folded("", "width='900' height='900'"),
        ),
        ("E1408", "remove the line through it", go("go", "fontStyle=8", "B"), good.clone()),
        (
            "W1451",
            "drop it where it belongs",
            third("rounded=1").replace(
                "style='rounded=1' parent='1' vertex='1'><mxGeometry x='300' y='200'",
                "style='rounded=1' parent='A' vertex='1'><mxGeometry x='300' y='200'",
            ),
            third("rounded=1"),
        ),
        ("W1452", "drag the head onto state `B`", go("go", "", "297,20"), good.clone()),
        ("W1453", "give it an arrowhead", go("go", "endArrow=none;dashed=1", "B"), go("go", "dashed=1", "B")),
        (
            "W1453",
            "drag a connector",
            two_states(&shape("x", "go", "shape=singleArrow", [110, 0, 180, 40])),
            good.clone(),
        ),
        ("W1454", "type it there", bare(&shape("l", "go", "edgeLabel", [200, 15, 0, 0])), good.clone()),
        ("W1455", "write one label", with(&second_label), go("go / on", "", "B")),
        ("W1456", "show it", good.replace("id='1' parent='0'", "id='1' parent='0' visible='0'"), good.clone()),
        ("W1456", "remove `noLabel`", go("go", "noLabel=1", "B"), good.clone()),
        ("W1457", "draw a state as a rounded box", third("shape=cloud"), third("rounded=1")),
        ("W1458", "make it a rounded box", around(""), around("rounded=1")),
        ("W1458", "a UML frame", around(""), around("shape=umlFrame")),
        ("W1459", "straight across the border", two_states(&(inner.clone() + &point)), with(&inner)),
        (
            "W1460",
            "the state's own text",
            with(&shape("t", "n = 1", "text", [10, 20, 80, 20])),
            good.replace("value='A'", "value='A&#10;entry / beep'"),
        ),
        ("W1461", "make it dashed", divided("endArrow=none"), divided("endArrow=none;dashed=1")),
        (
            "W1462",
            "attach its tail to a start dot",
            no_dot.replace(&arrow("", "", ["dot", "A"]), &arrow("", "", ["-90,20", "A"])),
            good.clone(),
        ),
        (
            "W1463",
            "put `%delay%` there",
            data("label='' delay='after(5)'"),
            data("label='%delay%' placeholders='1' delay='after(5)'"),
        ),
        ("W0357", "type the text on the edge", bare(&shape("t", "go", "text", [170, 25, 60, 30])), good.clone()),
        (
            "W0357",
            "start it with `//`",
            bare(&shape("t", "done", "text", [170, 25, 60, 30])),
            bare(&shape("t", "// done", "text", [170, 25, 60, 30])),
        ),
        (
            "E0103",
            "tick `Include a copy of my diagram`",
            "<svg/>".to_owned(),
            format!("<svg content='{}'/>", quick_xml::escape::escape(&good)),
        ),
        ("E1301", "wholly inside", with(&shape("S", "Box", "rounded=1", [350, -50, 300, 140])), with(&inner)),
        (
            "E1302",
            "wholly on one side",
            divided("endArrow=none;dashed=1").replace("y='120'", "y='60'"),
            divided("endArrow=none;dashed=1"),
        ),
        (
            "E1303",
            "delete it if it is a stray copy",
            with(&shape("C", "C", "rounded=1", [300, 0, 100, 40])),
            good.clone(),
        ),
        (
            "E1304",
            "up to the border",
            divided("endArrow=none;dashed=1").replace("x='450' y='80'", "x='200' y='80'"),
            divided("endArrow=none;dashed=1"),
        ),
    ];
    for (code, advice, faulty, mended) in &cases {
        follow(code, advice, &Loader::new("c.drawio", faulty), &Loader::new("c.drawio", mended));
    }

    let two_pages = Loader::new("c.drawio", good.replace("</mxfile>", &(page("") + "</mxfile>")));
    follow("W1450", "`--page 1`", &two_pages, &two_pages.clone().page("1"));
    follow("E1401", "one of these numbers", &two_pages.clone().page("Pump"), &two_pages.page("1"));
    // A page past the limit of size is too large for this test.
    let apart = ["W1450", "E1401", "E1403"];
    let untested = |code: &String| !apart.contains(&&**code) && cases.iter().all(|case| case.0 != code);
    assert!(codes("14").len() > 20);
    assert_eq!(codes("14").into_iter().find(untested), None);
}

#[test]
fn one_of_several_charts_is_picked_with_its_own_declarations() {
    let framed = |name: &str, y: i32, rate: &str| {
        [
            shape(&format!("{name}-frame"), &format!("The {name}"), "shape=umlFrame", [-200, y - 50, 900, 200]),
            shape(
                &format!("{name}-note"),
                &format!("declarations\nconst real r = {rate};"),
                "shape=note",
                [500, y, 150, 60],
            ),
            shape(name, name, "rounded=1", [0, y, 100, 40]),
            arrow("", "startArrow=oval", [&format!("-90,{}", y + 20), name]),
            arrow("after(EXP[r * k])", "", [name, name]),
        ]
        .concat()
    };
    let shared = shape("note", "declarations\nconst int k = 7;", "shape=note", [0, 900, 150, 60]);
    let file = format!("<mxfile>{}</mxfile>", page(&(framed("Pump", 0, "2.5") + &framed("Fan", 400, "3.5") + &shared)));
    let both = Loader::new("c.drawio", file);
    follow("E0303", "`--chart 1`", &both, &both.clone().chart("1"));
    follow("E0345", "1 `The Pump`, 2 `The Fan`", &both.clone().chart("Valve"), &both.clone().chart("2"));
    assert_eq!(problems(&both).len(), 1);
    for wanted in ["2", "The Fan", "Fan"] {
        let model = both.clone().chart(wanted).load().unwrap().to_modest(stochart::Dialect::Modest).unwrap().text;
        assert!(model.contains("r = 3.5;") && model.contains("k = 7;") && !model.contains("Pump"), "{model}");
    }
}
