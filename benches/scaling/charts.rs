//! Generated charts of a given number of states, in the notation of `tests/sketch`.

use std::fmt::Write;

/// A shape's name, and its chart with about that many states.
pub type Shape = (&'static str, fn(usize) -> String);

pub const SHAPES: [Shape; 4] = [("flat", flat), ("wide", wide), ("nested", nested), ("copies", copies)];

const DEPTH: usize = 20;

/// A ring. Timers and ten inputs take turns, and every tenth edge has a diamond.
fn flat(states: usize) -> String {
    let mut chart = String::from("* -> S0\n");
    for state in 0..states {
        let next = (state + 1) % states;
        match state % 10 {
            0 => writeln!(chart, "diamond d{state}\nS{state} -> d{state} : after(EXP[2])\nd{state} -> S{next} : 0.9\nd{state} -> S{state} : 0.1 / retry"),
            odd if odd % 2 == 1 => writeln!(chart, "S{state} -> S{next} : go{}", state / 2 % 10),
            _ => writeln!(chart, "S{state} -> S{next} : after(UNIF[1, 2])"),
        }
        .unwrap();
    }
    chart
}

/// One and-state with a region for every two states. All regions hear one event.
fn wide(states: usize) -> String {
    let region = |n| format!("state *Up{n}\nUp{n} -> Down{n} : after(EXP[1])\nDown{n} -> Up{n} : repair\n");
    format!("and Plant {{\n{}}}\n", (0..states / 2).map(region).collect::<Vec<_>>().join("--\n"))
}

/// A ring of towers, each [`DEPTH`] levels deep with two states on a level. Each tower is left from
/// its innermost state, across all its borders.
fn nested(states: usize) -> String {
    let (mut chart, towers) = (String::from("* -> T0_0\n"), states / (2 * DEPTH));
    for tower in 0..towers {
        for level in 0..DEPTH - 1 {
            let (here, inner) = (format!("{tower}_{level}"), format!("{tower}_{}", level + 1));
            writeln!(chart, "state T{here} {{\nstate *W{here}\nW{here} -> T{inner} : after(EXP[1])\nT{inner} -> W{here} : back{level}").unwrap();
        }
        writeln!(chart, "state T{tower}_{}\n{}", DEPTH - 1, "}\n".repeat(DEPTH - 1)).unwrap();
        writeln!(
            chart,
            "T{tower}_{} -> R{tower} : after(DET[1])\nR{tower} -> T{}_0 : next",
            DEPTH - 1,
            (tower + 1) % towers
        )
        .unwrap();
    }
    chart
}

/// SCXML, and so with inner priority: one state with so many guarded transitions on one event.
pub fn guards(count: usize) -> String {
    let guards: String =
        (0..count).map(|k| format!("<transition event='go' cond='k == {k}' target='Rest'/>\n")).collect();
    format!(
        "<scxml xmlns='http://www.w3.org/2005/07/scxml' xmlns:st='urn:stochart:1'>
        <st:declarations>int(0..{count}) k = 0; input go ~ EXP[1];</st:declarations>
        <state id='Hub'>{guards}</state>
        <state id='Rest'><transition event='go' target='Hub'><assign location='k' expr='(k + 1) % {count}'/></transition></state>
        </scxml>"
    )
}

/// A server, and a copy of a station for every four states. Each station has a variable and an event of its
/// own and reads a count of all. The server asks and tells one that it picks by a variable.
fn copies(states: usize) -> String {
    let count = states / 4;
    format!(
        "declare const int N = {count}; int(1..N) at = 1; formula crowded = count(Station.Full) > N / 2;
        declare copies Station[N] {{ int(0..3) jobs = 0; event served; }}
        and Network {{\nstate *Polling\nstate Serving\n--\nstate *Station {{\nstate *Empty\nstate Full\nstate Resting\n}}\n}}
        Polling -> Serving : rate(200) [isIn(Station[at].Full)] / Station[at].served
        Serving -> Polling : rate(1) / at = at % N + 1
        Empty -> Full : after(EXP[1]) / jobs = min(jobs + 1, 3)
        Full -> Resting : served [crowded]
        Resting -> Empty : after(1)"
    )
}

/// `N` copies whose timers fire `N` times in a unit of time, and a server that tells one of them as often.
pub const BUSY_COPIES: &str = "declare const int N; int(1..N) at = 1; copies Station[N] { event served; }
    and Network {\nstate *Polling\n--\nstate *Station {\nstate *Empty\nstate Full\n}\n}
    Polling -> Polling : after(EXP[N]) / Station[at].served; at = at % N + 1
    Empty -> Full : after(EXP[1])
    Full -> Empty : after(EXP[1])
    Full -> Empty : served [count(Station.Full) > N / 2]";
