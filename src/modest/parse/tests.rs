use super::{DEPTH, MOST_ERRORS, parse};
use crate::base::diagnostic::{Diagnostics, Sources};
use crate::base::threads::with_deep_stack;
use crate::modest::ast::{Behaviour, BehaviourKind, ItemKind, Model};

/// The model, and each problem as its code, its line and the text that it points at.
fn read(text: &str) -> (Option<Model>, Vec<String>) {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add("m.modest", text);
    let model = parse(&sources, file, &mut diagnostics);
    let found = diagnostics.sorted().into_iter().map(|it| {
        let line = text[..it.span().range().start].matches('\n').count() + 1;
        format!("{} {line} {}", it.code.id, &text[it.span().range()])
    });
    (model, found.collect())
}

fn model(text: &str) -> Model {
    let (model, problems) = read(text);
    model.unwrap_or_else(|| panic!("{text}: {problems:?}"))
}

fn main_of(text: &str) -> Behaviour {
    match model(text).items.pop().map(|item| item.kind) {
        Some(ItemKind::Main(main)) => main,
        other => panic!("{other:?}"),
    }
}

#[test]
fn spellings_of_one_thing_give_one_tree() {
    for (short, long) in [
        ("when(g) a; b", "{ when(g) { a } }; b"),
        ("a; { b; c }; d", "a; b; c; d"),
        ("alt { :: a; b :: c }", "alt{::{a;b}::c}"),
        ("do { a; b }", "do { :: a; b }"),
        ("when urgent(c >= 1) a", "when(c >= 1) urgent(c >= 1) a"),
        ("urgent a", "urgent (true) a"),
        ("invariant(b) a", "constrain(b) a"),
        ("if(p) a else if(q) b else c; d", "{ if(p) { a } else { if(q) { b } else { c } } }; d"),
        ("try { throw e } catch (e) { tau }", "try { throw (e) } catch e { tau }"),
        ("{=x++,y[0]--,z*=1+2=}", "{= x = x + 1, y[0] = y[0] - 1, 0: z = z * (1 + 2) =}"),
        ("{==}", "{= /* nothing */ =}"),
        ("{= x = Exp(1) + Uni(0, 1) =}", "{= x = Exponential(1) + Uniform(0, 1) =}"),
        ("{= x = if a then 1 else 2 + 3 =}", "{= x = a ? 1 : (2 + 3) =}"),
        ("{= x = (int)y + 1 =}", "{= x = ((int)y) + 1 =}"),
        ("a? palt { :b ? 1 : 2: c? :3: d }", "a? palt { :(b ? 1 : 2): { c? } :3: d }"),
        ("extern const float R; int a, b = 1;", "const real R; int a; int b = 1;"),
        ("process P() { a; Q() process Q() { b } int n; }", "process P() { process Q() { b } int n; a; Q() }"),
        ("process P() { int n; do { a }\nclock c; }", "process P() { int n; clock c; do { a } }"),
        ("with(1); with(2)", "{ with(1) }; { with(2) }"),
        ("int a[3];", "int[] a = array(i, 3, 0);"),
        ("process P() { stop }; P()", "\u{feff}process P() { stop } P() // the end"),
        ("property p = Xmin(S, g);", "property p = Xmin(S(1), g);"),
    ] {
        assert_eq!(model(short), model(long), "{short}");
    }
}

#[test]
fn a_constraint_lasts_only_with_braces() {
    for (text, expected) in
        [("constrain(b) { a }", true), ("constrain(b) {= x = 1 =}", false), ("constrain(b) alt { :: a }", false)]
    {
        assert!(matches!(main_of(text).kind, BehaviourKind::Constrain { lasts, .. } if lasts == expected), "{text}");
    }
}

#[test]
fn comments_and_empty_lines_are_kept() {
    let text = "// head\n//\n\n// of a\naction a, b; // behind\n\n\n//  of P\nprocess P() { stop }\nP()\n// last";
    let items = model(text).items;
    let layout: Vec<_> = items.iter().map(|item| (item.spaced, item.comments.join("|"))).collect();
    let expected = [(false, "head|"), (true, "of a"), (false, ""), (true, " of P"), (false, ""), (false, "last")];
    assert_eq!(layout, expected.map(|(spaced, comments)| (spaced, comments.to_owned())));
    assert!(items[0].kind == ItemKind::Remark && items[5].kind == ItemKind::Remark);

    let BehaviourKind::Try { body, catches } =
        main_of("try { alt {\n:: a // no\n// why\n:: b } } catch e {\n// label\nc }").kind
    else {
        panic!("not a try");
    };
    assert!(matches!(&body.kind, BehaviourKind::Alt(all) if all[0].comments.is_empty() && all[1].comments == ["why"]));
    assert_eq!(catches[0].comments, ["label"]);
}

#[test]
fn one_error_does_not_hide_the_next() {
    let text = "acton a;\nint x = ;\nbool b\nprocess P() {\n int 3;\n alt {\n :: when(x = 1) a\n :: {= x + 1 =}; b c\n };\n a\n b\n}\n\
        process Q() { do { a }\nprocess R() { x = 1 }\npar { :: P( :: Q() }";
    let expected = ["1 acton", "2 ;", "3 b", "5 3", "7 =", "8 +", "8 c", "10 a", "14 process", "14 =", "15 :"];
    assert_eq!(read(text), (None, expected.map(|place| format!("E0601 {place}")).to_vec()));
}

#[test]
fn unsupported_constructs_are_named() {
    for (text, at) in [
        ("broadcast action a;", "broadcast"),
        ("datatype d = { int hd, d option tl };", "datatype"),
        ("cell[] grid; cell c; datatype cell = { int n }; tau", "datatype"),
        ("process P(point p) { tau } typedef struct { int x; } point;", "typedef"),
        ("bool done; tau; with(done) stop", "with"),
        ("process P() { with(x = 1, y = 2) { a } }", "with"),
        ("reward r;", "reward"),
        ("int option x;", "option"),
        ("closed par { :: a }", "closed"),
        ("delay(3) a", "delay"),
        ("invariant(der(r) == 1) a", "der"),
        ("{= x = y!.hd =}", "!"),
        ("{= x = some(1) =}", "some"),
        ("property p = Xmax(r | done);", "r"),
        ("property p = Pmax(<>[S(r)<=3] done);", "S"),
        ("property p = A[] safe;", "A"),
    ] {
        assert_eq!(read(text), (None, vec![format!("E0602 1 {at}")]), "{text}");
    }
}

#[test]
fn harmless_slips_only_warn() {
    assert_eq!(
        read("option \"dtmc\";\nalt { :: a; :: b }"),
        (Some(model("alt { :: a :: b }")), vec!["W0603 1 option".into(), "W0603 2 ;".into()])
    );
}

#[test]
fn depth_and_errors_are_limited() {
    with_deep_stack(|| {
        for (open, close) in [("{ ", " }"), ("alt { :: ", " }"), ("when(b) ", ""), ("process P() { ", " tau }")] {
            let nest = |levels: usize| format!("{} tau {}", open.repeat(levels), close.repeat(levels));
            assert_eq!(read(&nest(100_000)).1.len(), 1, "{open}");
            assert!(open.starts_with("process") || read(&nest(DEPTH - 1)).0.is_some(), "{open}");
        }
        for open in ["(", "a[", "f(", "(int)", "if ", "array(i, 1, ", "1 + "] {
            assert_eq!(read(&format!("int x = {}", open.repeat(100_000))).1.len(), 1, "{open}");
        }
        assert_eq!(read(&"int ;\n".repeat(100_000)).1.len(), MOST_ERRORS + 1);
    });
}

#[test]
fn a_text_cut_or_broken_anywhere_is_read_without_a_panic() {
    let text = "// é\nconst int N = 2; int(0..N)[] a = [1, 2]; /* ü */ property p = Pmax(<>[T<=1] a[0] > 0) == 0;\n\
        process P(int n) { clock c; try { do { :: when urgent(c >= 1) b! palt { :1: {= a[n]++ =} } } } catch e { P(1) } }\n\
        relabel { b } by { d } P(0)";
    assert_eq!(read(text).1, [""; 0]);
    for (at, cut) in text.char_indices() {
        for broken in [&text[..at], &text[at..], &format!("{}é{}", &text[..at], &text[at + cut.len_utf8()..])] {
            let (model, problems) = read(broken);
            assert_eq!(model.is_none(), problems.iter().any(|it| it.starts_with('E')), "{broken}");
        }
    }
    assert_eq!(read("a /* open").1, ["E0601 1 /"]);
}
