//! How long the compact form is.

use stochart::Dialect;

use super::constructs::golden;
use super::{chart, code};
use crate::common::constructs::tokens;

/// The lines and the tokens of a file without its manifest.
fn size(text: &str) -> [usize; 2] {
    let code = &text[..text.find("// @stochart").unwrap()];
    [code.lines().count(), tokens(code).len()]
}

#[test]
fn the_fixtures_take_a_third_of_the_lines_and_half_the_tokens() {
    for dialect in ["motor", "modest"] {
        let [paper, compact] = [dialect.to_owned(), format!("{dialect}-compact")].map(|folder| golden(&folder));
        assert_eq!(paper.keys().collect::<Vec<_>>(), compact.keys().collect::<Vec<_>>());
        assert!(size(&compact["three_regions.modest"])[0] <= 50);
        let [paper, compact] = [paper, compact].map(|files| {
            files.values().map(|text| size(text)).fold([0, 0], |sum, own| [sum[0] + own[0], sum[1] + own[1]])
        });
        println!("{dialect}: lines and tokens {compact:?} of {paper:?}");
        assert!(3 * compact[0] <= paper[0] && 2 * compact[1] <= paper[1], "{dialect}: {compact:?} of {paper:?}");
    }
}

#[test]
fn the_size_is_linear_in_the_chart() {
    fn each(n: usize, part: impl Fn(usize) -> String, between: &str) -> String {
        (0..n).map(part).collect::<Vec<_>>().join(between)
    }
    let shapes: [fn(usize) -> String; 6] = [
        // A chain, with triggerless transitions and timers.
        |n| {
            "[*] --> S0\n".to_owned()
                + &each(n, |i| format!("S{i} --> S{} : [k > 0]\nS{i} --> S0 : after(2)", i + 1), "\n")
        },
        // Regions whose order matters.
        |n| {
            each(
                n,
                |i| format!("[*] --> A{i}\nA{i} --> B{i} : go / k = 1 - k; out\nB{i} --> A{i} : after(EXP[1]) / go"),
                "\n--\n",
            )
        },
        // A wide state with many ways out and in.
        |n| {
            let regions = each(n, |i| format!("[*] --> A{i}\nA{i} --> B{i} : after(1)"), "\n--\n");
            let ways = each(n, |i| format!("W --> X{i} : e{i}\nX{i} --> W : back"), "\n");
            format!("[*] --> W\nstate W {{\n{regions}\n}}\n{ways}")
        },
        // A way into each region of a wide state.
        |n| {
            let regions = each(n, |i| format!("[*] --> A{i}\nA{i} --> B{i} : after(1)"), "\n--\n");
            let ways = each(n, |i| format!("X --> B{i} : e{i}"), "\n");
            format!("[*] --> X\nstate W {{\n{regions}\n}}\n{ways}\nW --> X : back")
        },
        // Many guarded ways out of a state, which beat many transitions inside it.
        |n| {
            let inside = each(n, |i| format!("A{i} --> A{} : go / k = 1 - k", i + 1), "\n");
            let ways = each(n, |i| format!("W --> X{i} : go [k + {i} == 5]\nX{i} --> W : back"), "\n");
            format!("[*] --> W\nstate W {{\n[*] --> A0\n{inside}\n}}\n{ways}")
        },
        // Nesting, with a way out at each level.
        |n| {
            let open =
                each(n, |i| format!("[*] --> N{i}\nN{i} --> X{i} : e{i}\nX{i} --> N{i} : back\nstate N{i} {{"), "\n");
            format!("{open}\n[*] --> Core\n{}", "}\n".repeat(n))
        },
    ];
    for (index, shape) in shapes.into_iter().enumerate() {
        code(&chart("int(0..1) k = 0;", &shape(if index < 2 { 3 } else { 10 })), Dialect::Motor);
        let [small, large] = [40, 80].map(|n| {
            size(&chart("int(0..1) k = 0;", &shape(n)).to_compact_modest(Dialect::Motor).unwrap().text)[1] as f64
        });
        assert!(large <= 2.5 * small, "shape {index}: {small} tokens, then {large}");
    }
}
