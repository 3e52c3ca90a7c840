use super::*;
use crate::base::diagnostic::codes::drawio::*;
use crate::base::diagnostic::codes::read::WRONG_KIND;
use crate::front::geometry::nest;

const STATE: &str = "rounded=1;html=1";
const DASHED: &str = "dashed=1;endArrow=none";

/// `more` holds further attributes; without a `parent`, a cell lies on the layer.
fn cell(id: &str, text: &str, style: &str, more: &str, geometry: &str) -> String {
    let parent = if more.contains("parent=") { "" } else { "parent='1'" };
    format!(
        "<mxCell id='{id}' value='{}' style='{style}' {parent} {more}>{geometry}</mxCell>",
        quick_xml::escape::escape(text)
    )
}

fn vertex(id: &str, text: &str, style: &str, more: &str, [x, y, width, height]: [i32; 4]) -> String {
    let geometry = format!("<mxGeometry x='{x}' y='{y}' width='{width}' height='{height}' as='geometry'/>");
    cell(id, text, style, &format!("vertex='1' {more}"), &geometry)
}

fn state(name: &str, more: &str, bounds: [i32; 4]) -> String {
    vertex(name, name, STATE, more, bounds)
}

/// Each end is an id, or a loose point `x,y`.
fn line(text: &str, style: &str, ends: [&str; 2]) -> String {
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

fn model(cells: &[String]) -> String {
    format!("<mxGraphModel><root><mxCell id='0'/><mxCell id='1' parent='0'/>{}</root></mxGraphModel>", cells.concat())
}

/// The nesting as `S(a | b)`, then the arrows, then the codes of all diagnostics.
fn seen_in(text: &str, page: Option<&str>) -> String {
    let (mut sources, mut d) = (Sources::default(), Diagnostics::default());
    let file = sources.add("chart.drawio", text);
    let mut parts = Vec::new();
    if let Some(drawing) = read(&mut sources, file, page, &mut d) {
        parts.extend(
            nest(&drawing, &mut d).map(|nesting| nesting.show(&nesting.top, &|node| name(&drawing.nodes[node]))),
        );
        let arrow = |edge: &Edge| {
            format!(
                "{}-{}>{}",
                name(&drawing.nodes[edge.source]),
                edge.label.as_str(),
                name(&drawing.nodes[edge.target])
            )
        };
        parts.extend(drawing.edges.iter().map(arrow));
    }
    parts.extend(d.iter().map(|diagnostic| diagnostic.code.id.to_owned()));
    parts.join("; ")
}

fn seen(cells: &[String]) -> String {
    seen_in(&model(cells), None)
}

fn name(node: &Node) -> String {
    if node.kind.is_box() { node.text.as_str().to_owned() } else { format!("{:?}", node.kind) }
}

/// The states `a` and `b` side by side, and `more`.
fn beside_two(more: &[String]) -> String {
    seen(&[&[state("a", "", [0, 0, 100, 40]), state("b", "", [300, 0, 100, 40])], more].concat())
}

/// The state `S` around `a` and, below it, `b`; and `more`.
fn around_two(more: &[String]) -> String {
    let states =
        [state("S", "", [0, 0, 400, 400]), state("a", "", [50, 50, 100, 40]), state("b", "", [50, 300, 100, 40])];
    seen(&[&states, more].concat())
}

#[test]
fn shapes_are_told_by_style_size_and_text() {
    for (text, style, [width, height], expected) in [
        ("x", "shape=umlState;rounded=1", [100, 40], "x"),
        ("x", "ellipse", [80, 80], "x"),
        ("x", "whiteSpace=wrap", [100, 40], "x"),
        ("x", "ellipse;fillColor=#000000;fontColor=#ffffff", [80, 80], "x"),
        ("H*", "ellipse", [30, 30], "H*"),
        ("Start", "ellipse;shape=startState;rounded=1", [30, 30], "Dot"),
        ("", "ellipse;fillColor=strokeColor", [30, 30], "Dot"),
        ("", "ellipse;shape=endState;fillColor=#000000", [30, 30], "Final"),
        ("ok?", "rhombus", [80, 40], "Diamond"),
        ("", "shape=mxgraph.flowchart.decision", [80, 40], "Diamond"),
        ("", "shape=line;strokeWidth=6", [200, 10], "Bar"),
        ("", "rounded=1;fillColor=strokeColor", [5, 80], "Bar"),
    ] {
        let cells = [vertex("x", text, style, "", [0, 100, width, height]), line("", "", ["x", "a"])];
        assert_eq!(beside_two(&cells), format!("a b {expected}; {expected}->a"), "{style}");
    }
    let cloud = vertex("x", "x", "ellipse;shape=cloud", "", [0, 100, 80, 80]);
    assert_eq!(beside_two(std::slice::from_ref(&cloud)), "a b");
    assert_eq!(beside_two(&[cloud, line("", "", ["a", "x"])]), format!("a b x; a->x; {}", ODD_SHAPE.id));
    assert_eq!(beside_two(&[vertex("x", "x", "shape=umlFrame", "", [-9, -9, 500, 99])]), "a b");
    assert_eq!(beside_two(&[vertex("x", "x", "", "", [-9, -9, 500, 99])]), format!("a b; {}", NOT_A_STATE.id));
}

#[test]
fn coordinates_count_from_the_parent_and_the_picture_decides() {
    let outer = [
        vertex("g", "", "group", "", [1000, 1000, 400, 300]),
        vertex("S", "S", "swimlane", "parent='g'", [0, 0, 400, 300]),
    ];
    let with = |inner: &[String]| seen(&[&outer, inner].concat());
    assert_eq!(with(&[state("a", "parent='S'", [20, 40, 100, 40]), line("", "", ["a", "g"])]), "S(a); a->S");
    assert_eq!(with(&[state("a", "parent='S'", [500, 40, 100, 40])]), format!("S a; {}", PARENT_DISAGREES.id));
    assert_eq!(with(&[state("a", "", [1020, 1040, 100, 40])]), format!("S(a); {}", PARENT_DISAGREES.id));
    assert_eq!(
        with(&[state("T", "parent='S'", [10, 30, 200, 200]), state("a", "parent='S'", [20, 40, 100, 40])]),
        "S(T(a))"
    );
}

#[test]
fn a_collapsed_container_keeps_its_states() {
    let geometry = "<mxGeometry width='100' height='30' as='geometry'><mxRectangle width='600' height='400' as='alternateBounds'/></mxGeometry>";
    let mut cells = vec![
        cell("S", "S", "swimlane", "vertex='1' collapsed='1'", geometry),
        state("a", "parent='S'", [400, 50, 100, 40]),
        state("b", "parent='S'", [400, 300, 100, 40]),
        state("c", "", [380, 40, 200, 100]),
    ];
    assert_eq!(seen(&cells), "S(a b) c");
    cells.push(line("", DASHED, ["0,200", "600,200"]).replace("parent='1'", "parent='S'"));
    assert_eq!(seen(&cells), COLLAPSED.id);
}

#[test]
fn dashed_lines_divide_a_state_however_they_are_stored() {
    for separator in [
        line("", DASHED, ["0,200", "400,200"]),
        line("", DASHED, ["-40,200", "440,200"]),
        line("", DASHED, ["20,200", "380,200"]),
        line("`", &format!("{DASHED};exitX=0;exitY=0.5;entryX=1;entryY=0.5"), ["S", "S"]),
        line("", &format!("{DASHED};exitX=0;exitY=0.5"), ["S", "400,200"]),
        vertex("l", "", "line;dashed=1", "", [0, 195, 400, 10]),
        vertex("l", "", "line;dashed=1;direction=south;rotation=90", "", [195, 0, 10, 400]),
    ] {
        assert_eq!(around_two(std::slice::from_ref(&separator)), "S(a | b)", "{separator}");
        let outer = state("T", "", [-100, -100, 600, 600]);
        assert_eq!(around_two(&[separator.clone(), outer]), "T(S(a | b))", "{separator}");
    }
    assert_eq!(around_two(&[line("", "endArrow=none", ["0,30", "400,30"])]), "S(a b)");
    assert_eq!(around_two(&[line("", "endArrow=none", ["0,200", "400,200"])]), format!("S(a b); {}", SOLID_DIVIDER.id));
    assert_eq!(around_two(&[line("", DASHED, ["500,0", "500,400"])]), "S(a b)");
    assert_eq!(around_two(&[line("", DASHED, ["50,70", "150,70"])]), "S(a b)");
    assert_eq!(
        around_two(&[line("", DASHED, ["0,70", "400,70"])]),
        crate::base::diagnostic::codes::geometry::STRADDLES_LINE.id
    );
}

#[test]
fn no_arrow_is_dropped_in_silence() {
    let others =
        [vertex("n", "remark", "shape=note", "", [0, 100, 80, 40]), vertex("t", "c", "text", "", [300, 100, 80, 40])];
    for (style, ends, expected) in [
        ("dashed=1", ["a", "b"], "a b; a-go>b".to_owned()),
        ("startArrow=open;endArrow=none", ["a", "b"], "a b; b-go>a".to_owned()),
        ("", ["a", "296,20"], format!("a b; a-go>b; {}", TOUCHING_END.id)),
        ("", ["a", "200,20"], LOOSE_END.id.to_owned()),
        ("", ["deleted", "b"], LOOSE_END.id.to_owned()),
        ("startArrow=classic", ["a", "b"], NO_DIRECTION.id.to_owned()),
        ("endArrow=none", ["a", "b"], NO_DIRECTION.id.to_owned()),
        ("endArrow=none", ["a", "300,20"], format!("a b; {}", NOT_A_TRANSITION.id)),
        (DASHED, ["a", "b"], format!("a b; {}", NOT_A_TRANSITION.id)),
        ("", ["a", "t"], format!("a b; {}", NOT_A_TRANSITION.id)),
        ("", ["n", "a"], format!("a b; {}", NOT_A_TRANSITION.id)),
        ("shape=link", ["a", "b"], NO_DIRECTION.id.to_owned()),
        ("endArrow=none", ["100,20", "300,20"], format!("a b; {}", NOT_A_TRANSITION.id)),
        ("noLabel=1", ["a", "b"], format!("a b; a->b; {}", HIDDEN.id)),
        (DASHED, ["a", "n"], "a b".to_owned()),
        ("dashed=1", ["40,100", "a"], "a b".to_owned()),
    ] {
        assert_eq!(beside_two(&[&others[..], &[line("go", style, ends)]].concat()), expected, "{style} {ends:?}");
    }
}

#[test]
fn a_label_is_put_together_from_its_cells() {
    let child = |text: &str, x: f64| {
        cell(
            text,
            text,
            "edgeLabel",
            "vertex='1' parent='a-b'",
            &format!("<mxGeometry x='{x}' relative='1' as='geometry'/>"),
        )
    };
    let parts = [child("/ act", -0.9), child("[ok]", -0.5), line("go", "", ["a", "b"])];
    assert_eq!(beside_two(&parts), "a b; a-go\n[ok]\n/ act>b");
    assert_eq!(
        beside_two(&[line("on", "", ["a", "b"]), child("go", -0.5)]),
        format!("a b; a-go\non>b; {}", SEVERAL_LABELS.id)
    );
    let floating = |y| [line("", "", ["a", "b"]), vertex("f", "go", "edgeLabel", "", [200, y, 0, 0])];
    assert_eq!(beside_two(&floating(10)), format!("a b; a-go>b; {}", FLOATING_LABEL.id));
    assert_eq!(beside_two(&floating(90)), format!("a b; a->b; {}", FLOATING_LABEL.id));
}

#[test]
fn struck_out_text_is_refused_except_in_remarks() {
    for (text, style) in [
        ("after(<strike>5</strike>8)", "html=1"),
        ("after(<span style=\"text-decoration-line: line-through\">5</span>8)", "html=1"),
        ("go", "fontStyle=9"),
    ] {
        assert_eq!(beside_two(&[line(text, style, ["a", "b"])]), STRUCK_OUT.id);
    }
    let note = |text| beside_two(&[vertex("n", text, "shape=note;html=1", "", [0, 100, 80, 40])]);
    assert_eq!(note("declarations<br><del>queue 4;</del>"), STRUCK_OUT.id);
    assert_eq!(note("<s>to do</s>"), "a b");
}

#[test]
fn a_state_has_the_text_that_stands_in_it() {
    assert_eq!(seen(&[vertex("a", "<b>Up</b><br>lamp on", STATE, "", [0, 0, 99, 99])]), "Up\n\nlamp on");
    let compartment = vertex("t", "tick / n++", "text", "parent='a'", [0, 20, 100, 20]);
    assert_eq!(beside_two(&[compartment, line("", "", ["t", "b"])]), "a\n\ntick / n++ b; a\n\ntick / n++->b");
    let free = |text| [vertex("t", text, "text", "", [200, 10, 100, 20])];
    assert_eq!(around_two(&free("exit / off")), "S\n\nexit / off(a b)");
    assert_eq!(around_two(&free("a remark")), "S(a b)");
    assert_eq!(around_two(&free("tick / n++")), format!("S(a b); {}", TEXT_IN_STATE.id));
    let wrapped = "<object id='o' label='%n% is 5%' n='Pump' placeholders='1'><mxCell style='rounded=1' vertex='1' parent='1'/></object>";
    assert_eq!(seen(&[wrapped.to_owned()]), "Pump is 5%");
}

#[test]
fn an_entry_point_forks_for_each_arrow_into_it() {
    let mut cells = vec![line("", DASHED, ["0,200", "400,200"]), vertex("p", "", "ellipse", "", [-10, 190, 20, 20])];
    cells.extend([state("x", "", [-300, 0, 99, 40]), state("y", "", [-300, 300, 99, 40])]);
    cells.extend(
        [("go", ["x", "p"]), ("run", ["y", "p"]), ("", ["p", "a"]), ("", ["p", "b"])]
            .map(|(text, ends)| line(text, "", ends)),
    );
    let arrows = "x-go>Bar; y-run>Bar; Bar->a; Bar->b; Bar->a; Bar->b";
    assert_eq!(around_two(&cells), format!("S(a | b) Bar x y Bar; {arrows}; {}", BORDER_POINT.id));
}

#[test]
fn an_arrow_can_mark_the_start() {
    let guessed = format!("a b Dot; Dot->a; {}", START_ARROW.id);
    for (text, style, ends, expected) in [
        ("", "startArrow=circle;startFill=1", ["-80,20", "a"], "a b Dot; Dot->a"),
        ("/ n = 1", "startArrow=oval", ["-80,20", "a"], "a b Dot; Dot-/ n = 1>a"),
        ("", "startArrow=open;endArrow=oval", ["a", "-80,20"], "a b Dot; Dot->a"),
        ("", "startArrow=oval", ["b", "a"], "a b; b->a"),
        ("", "", ["-80,20", "a"], &guessed),
        ("Reset", "", ["-80,20", "a"], &guessed),
        ("go", "", ["-80,20", "a"], LOOSE_END.id),
        ("", "", ["280,20", "a"], LOOSE_END.id),
    ] {
        assert_eq!(beside_two(&[line(text, style, ends)]), expected, "{text} {style}");
    }
    let word = [vertex("t", "start", "text", "", [-120, 0, 60, 40]), line("", "", ["t", "a"])];
    assert_eq!(beside_two(&word), guessed);
    let two = [line("", "", ["-80,20", "a"]), line("", "", ["480,20", "b"])];
    assert_eq!(beside_two(&two), [LOOSE_END.id; 2].join("; "));
    assert_eq!(around_two(&[line("", "startArrow=oval", ["25,70", "a"])]), "S(a b Dot); Dot->a");
}

#[test]
fn a_filled_circle_on_the_way_is_a_junction() {
    let circle = |id, y| vertex(id, "", "ellipse;fillColor=strokeColor", "", [200, y, 20, 20]);
    let with = |more: &[String]| beside_two(&[&[circle("j", 0), line("go", "", ["a", "j"])], more].concat());
    let branches = [line("[ok]", "", ["j", "a"]), line("[else]", "", ["j", "b"])];
    assert_eq!(with(&branches), "a b Diamond; a-go>Diamond; Diamond-[ok]>a; Diamond-[else]>b");
    let merge = [line("", "", ["j", "b"]), circle("s", 99), line("", "", ["s", "a"])];
    assert_eq!(with(&merge), "a b Diamond Dot; a-go>Diamond; Diamond->b; Dot->a");
    // The only circle is the start, to which no arrow may return.
    assert_eq!(with(&merge[..1]), "a b Dot; a-go>Dot; Dot->b");
}

#[test]
fn data_counts_where_the_editor_shows_it() {
    let unshown = format!("Up; {}", UNSHOWN_DATA.id);
    for (attributes, expected) in [
        ("label='Old' placeholders='1' placeholder='n' n='New'", "New"),
        ("label='Old' placeholder='n' n='New'", "Old"),
        ("label='Old' placeholders='1' placeholder='missing'", ""),
        ("label='%name% %count% %other% %%name%' placeholders='1'", "Pump 3 %other% %name%"),
        ("label='%name%' placeholders='1' name='Own'", "Own"),
        ("label='%name%'", "%name%"),
        ("label='Up' entry='n++'", &unshown),
        ("label='Up' link='data:page/id,2'", &unshown),
        ("label='Up %entry%' placeholders='1' entry='n++' owner='me'", "Up n++"),
    ] {
        let state = format!("<object id='o' {attributes}><mxCell style='rounded=1' vertex='1' parent='1'/></object>");
        let file =
            format!(r#"<mxfile vars='{{"name":"Pump","count":3}}'><diagram>{}</diagram></mxfile>"#, model(&[state]));
        assert_eq!(seen_in(&file, None), expected, "{attributes}");
    }
}

#[test]
fn what_only_looks_like_behaviour_is_warned_of() {
    let block = vertex("x", "go", "shape=singleArrow", "", [120, 0, 160, 40]);
    assert_eq!(beside_two(&[block]), format!("a b; {}", NOT_A_TRANSITION.id));
    assert_eq!(beside_two(&[vertex("t", "n = 1", "text", "", [10, 20, 80, 20])]), format!("a b; {}", TEXT_IN_STATE.id));
}

#[test]
fn hidden_and_broken_cells_are_reported() {
    let hidden = [
        "<mxCell id='2' parent='0' visible='0'/>".to_owned(),
        state("c", "parent='2'", [0, 0, 99, 99]),
        line("", "", ["a", "c"]),
    ];
    assert_eq!(beside_two(&hidden), format!("a b; {}", HIDDEN.id));
    for broken in
        [state("a", "", [0, 99, 9, 9]), state("c", "parent='c'", [0; 4]), state("c", "", [7; 4]).replace('7', "NaN")]
    {
        assert_eq!(beside_two(&[broken]), BAD_CELL.id);
    }
}

#[test]
fn a_page_is_chosen_by_name_or_number() {
    let page =
        |title: &str, name| format!("<diagram name='{title}'>{}</diagram>", model(&[state(name, "", [0, 0, 99, 99])]));
    let file = format!("<mxfile>{}{}{}</mxfile>", page("Pump", "a"), page("Fan", "b"), page("2", "c"));
    assert_eq!(seen_in(&file, None), format!("a; {}", FIRST_PAGE.id));
    for (wanted, expected) in [("Fan", "b"), ("1", "a"), ("2", "c"), ("0", NO_SUCH_PAGE.id), ("Valve", NO_SUCH_PAGE.id)]
    {
        assert_eq!(seen_in(&file, Some(wanted)), expected);
    }
    assert_eq!(seen_in(&format!("<svg content='{}'/>", quick_xml::escape::escape(&file)), Some("Fan")), "b");
    assert_eq!(seen_in("<svg/>", None), WRONG_KIND.id);
    assert_eq!(seen_in("<mxfile><diagram>?</diagram></mxfile>", None), DAMAGED_PAGE.id);
}
