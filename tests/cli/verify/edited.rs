//! Edited models: harmless edits are proved, harmful ones differ, and the rest is undecided.

use stochart::{Dialect, Verdict};

use super::{chart, verify};

const FLAT: &str = "
    declare int(0..2) n = 0;
    * -> Up
    diamond d
    Up -> d #5 : after(EXP[2])
    d -> Repair : 9
    d -> Dead : 1 / alarm
    Repair -> Up #8 : after(UNIF[1, 3])
    Repair -> Dead #9 : [n == 2]
    Up -> Up #10 : poke [n < 2] / n++";

const REGIONS: &str = "
    and *Both {
        * -> Think
        Think -> Think #4 : after(EXP[2]) / job
        --
        * -> Free
        Free -> Busy #7 : job
        Busy -> Free #8 : after(UNIF[1, 3]) / done
        Busy -> Free #9 : cancel
    }";

/// The `modest` translation, with the first occurrence of each text replaced.
#[track_caller]
fn edit(notation: &str, edits: &[(&str, &str)]) -> String {
    edits.iter().fold(chart(notation).to_modest(Dialect::Modest).unwrap().text, |text, (old, new)| {
        assert!(text.contains(old), "no `{old}` in:\n{text}");
        text.replacen(old, new, 1)
    })
}

/// Asserts that the verdict starts with `kind` and has `words`.
#[track_caller]
fn check(notation: &str, edits: &[(&str, &str)], kind: &str, words: &str) {
    let verdict = chart(notation).verify(&edit(notation, edits)).to_string();
    assert!(verdict.starts_with(kind) && verdict.contains(words), "{edits:?}\n{verdict}");
}

/// Edits that add declarations, and a process beside the others.
fn beside<'a>(declarations: &'a str, process: &'a str) -> [(&'a str, &'a str); 2] {
    [("action job;", declarations), (":: Dispatcher()", process)]
}

#[test]
fn a_wrong_rate_or_guard_differs() {
    const QUEUE: &str = "
        declare int(0..2) n = 0;
        * -> Open
        Open -> Open #3 : rate(1.5) [n < 2] / n++
        Open -> Open #4 : rate(2 * n) / n--";
    check(QUEUE, &[], "proved", "");
    for (old, new, words) in [
        ("Exponential(1.5)", "Exponential(1.6)", "draws EXP[1.6] for `rate(1.5)`"),
        ("? 2 * n : 1", "? 2 : 1", "but the chart draws EXP[4]"),
        ("timer_3 = Exponential(1.5)", "timer_3 = Uniform(0, 1.5)", "draws UNIF[0, 1.5]"),
        ("timer_3 = Exponential(1.5),", "", "draws no delay"),
        ("clock_3 = 0", "clock_4 = 0", "without resetting its clock"),
        ("STABLE && n < 2", "STABLE && n < 1", "does not move when `rate(1.5)`"),
        ("STABLE && n < 2", "STABLE", "reacts to `rate(1.5)`"),
        ("STABLE && 2 * n > 0", "STABLE", "reacts to `rate(2 * n)`"),
    ] {
        check(QUEUE, &[(old, new)], "differs", words);
    }
}

#[test]
fn reformatting_is_proved() {
    for notation in [FLAT, REGIONS] {
        let text = edit(notation, &[]);
        let code: Vec<&str> = text.lines().filter(|line| !line.trim().starts_with("//")).map(str::trim).collect();
        let run = verify(notation, Some(&format!("\u{feff}/* mine */\r\n{}", code.join(" "))), &[]).exits(0);
        assert!(run.stdout.starts_with("proved: `edited.modest`"));
    }
}

#[test]
fn other_ways_to_say_the_same_are_proved() {
    let wait = "when urgent(clock_5 >= timer_5)";
    check(FLAT, &[(wait, "when urgent(timer_5 <= clock_5)")], "proved", "");
    check(FLAT, &[(wait, "when(!(clock_5 < timer_5)) urgent(clock_5 > timer_5)")], "proved", "");
    check(FLAT, &[(wait, "constrain(clock_5 <= timer_5) when(clock_5 >= timer_5)")], "proved", "");
    check(FLAT, &[(":9:", ":0.9:"), (":1:", ":1 / 10:")], "proved", "");
    check(
        FLAT,
        &[(", timer_5 =", " =}; urgent {= timer_5 ="), (", clock_5 = 0", " =}; urgent {= clock_5 = 0")],
        "proved",
        "",
    );
}

#[test]
fn observers_are_proved_and_named() {
    let edits = [
        ("action alarm;", "action alarm; action seen; int repairs; real downtime; clock down;"),
        ("isInRepair = true", "isInRepair = true, repairs++, down = 0"),
        ("isInRepair = false =}", "isInRepair = false, downtime += down + clock_8 =}; urgent seen"),
    ];
    let run = verify(FLAT, Some(&edit(FLAT, &edits)), &[]).exits(0);
    assert!(run.stdout.contains("nothing depends on them: repairs, downtime, down"), "{}", run.stdout);

    let counter = ":: Dispatcher() :: do { :: done {= served++ =} :: job {= served += 0 =} }";
    check(REGIONS, &beside("action job; int served;", counter), "proved", "");
    let later = ":: Dispatcher() :: do { :: done; urgent {= served++ =} }";
    check(REGIONS, &beside("action job; int served;", later), "undecided", "by itself");
}

#[test]
fn an_observer_that_interferes_differs() {
    let counter = ":: Dispatcher() :: do { :: done {= served++ =} }";
    check(REGIONS, &beside("action job; int(0..2) served;", counter), "differs", "fails on a value out of range");
    check(REGIONS, &beside("action job;", ":: Dispatcher() :: done; done; stop"), "differs", "blocks inside a step");
    let gate = ":: Dispatcher() :: do { :: when(served < 3) cancel {= served++ =} }";
    check(REGIONS, &beside("action job; int served;", gate), "differs", "blocks the input `cancel`");
}

#[test]
fn a_change_to_a_timer_differs() {
    let wait = "when urgent(clock_5 >= timer_5)";
    check(FLAT, &[(", clock_5 = 0", "")], "differs", "without resetting its clock");
    check(FLAT, &[(", clock_5 = 0", ", clock_5 = 1")], "differs", "without resetting its clock");
    check(FLAT, &[(", timer_5 = Exponential(2)", "")], "differs", "draws no delay");
    check(FLAT, &[("Uniform(1, 3)", "2")], "differs", "draws DET[2]");
    check(FLAT, &[(wait, "when(clock_5 >= timer_5)")], "differs", "lets time pass after");
    check(FLAT, &[(wait, "when urgent(clock_5 > timer_5)")], "differs", "does not move when");
    check(FLAT, &[(wait, "when urgent(clock_5 >= timer_5 + 1)")], "differs", "does not move when");
    check(FLAT, &[(wait, "when urgent(clock_5 >= timer_5 / 2)")], "differs", "begin a step while the chart waits");
    check(FLAT, &[(wait, "when urgent(clock_8 >= timer_8)")], "differs", "which cannot fire here");
    check(FLAT, &[(wait, "urgent when(clock_5 >= timer_5)")], "differs", "stops time");
    check(REGIONS, &[("turn == STABLE && clock_8", "clock_8")], "differs", "fire inside a step");
    // The other timer's deadline does not make up for this one's, although both can be due together.
    let borrowed = "when(turn == STABLE && clock_8 >= timer_8) urgent(clock_8 >= timer_8 && clock_4 >= timer_4)";
    check(
        REGIONS,
        &[("when urgent(turn == STABLE && clock_8 >= timer_8)", borrowed)],
        "differs",
        "lets time pass after",
    );
}

#[test]
fn a_change_to_a_step_differs() {
    check(FLAT, &[(":9:", ":9.000000000000000001:")], "differs", "the probabilities differ");
    check(FLAT, &[("urgent alarm;", "")], "differs", "the model shows no event, but the chart sends `alarm`");
    check(FLAT, &[("urgent alarm;", "urgent alarm; urgent alarm;")], "differs", "sends `alarm`, sends `alarm`");
    check(FLAT, &[("urgent alarm;", "alarm;")], "differs", "lets time pass inside a step");
    check(FLAT, &[("n = n + 1", "n = 2")], "differs", "the model has n = 2, but the chart has n = 1");
    check(FLAT, &[("urgent alarm;", "urgent throw(trans_8);")], "differs", "trans_8");
    check(FLAT, &[("urgent alarm;", "do { urgent tau };")], "differs", "for ever");
    check(FLAT, &[("urgent alarm;", "alt { :: urgent alarm :: urgent tau };")], "differs", "the chart cannot");
    check(REGIONS, &[("queue_1 = EV_job", "queue_1 = NONE")], "differs", "queues nothing, but the chart queues `job`");
}

#[test]
fn a_model_that_waits_does_not_pass_for_a_chart_that_spins() {
    let verdict = chart("* -> A\nA -> A").verify("bool isInA; urgent {= isInA = true =}; stop");
    assert!(verdict.to_string().contains("waits where the chart goes on at once"), "{verdict}");
}

#[test]
fn what_cannot_be_judged_is_undecided() {
    let wait = "when urgent(clock_5 >= timer_5)";
    check(FLAT, &[(wait, "rate(2)")], "undecided", "`rate`");
    check(FLAT, &[(wait, "when urgent(clock_5 >= 0.5)")], "undecided", "another way than `clock >= timer`");
    check(FLAT, &[(wait, "when urgent(clock_5 == timer_5)")], "undecided", "another way than `clock >= timer`");
    check(FLAT, &[("Exponential(2)", "2 * Exponential(4)")], "undecided", "sample");
    check(FLAT, &[("clock clock_5", "real clock_5")], "undecided", "`clock_5`");
    check(FLAT, &[(":9:", ":9 + 0 * timer_5:")], "undecided", "`timer_5`");
    let retry = "do { urgent tau palt { :1: urgent break :1: urgent tau } }; urgent alarm;";
    check(FLAT, &[("urgent alarm;", retry)], "undecided", "repeats a random choice");

    let sampler = ":: Dispatcher() :: do { when urgent(tick >= 1) {= tick = 0 =} }";
    check(REGIONS, &beside("action job; clock tick;", sampler), "undecided", "`tick`");
    check(
        REGIONS,
        &beside("action job;", ":: Dispatcher() :: do { when(turn == STABLE) tau }"),
        "undecided",
        "while the chart waits",
    );
    // Only a tie shows this one, and only the timers' being tried alone could miss it.
    let tie = "when(turn == STABLE && isInBusy && clock_4 >= timer_4) when(clock_8 >= timer_8) {= isInFree = true =}";
    let verdict = chart(REGIONS).verify(&edit(REGIONS, &beside("action job;", &format!(":: Dispatcher() :: {tie}"))));
    assert!(matches!(&verdict, Verdict::Undecided { reason, .. } if reason.contains("several timers")), "{verdict}");

    let run = verify(FLAT, Some(&edit(FLAT, &[(wait, "rate(2)")])), &[]).exits(3);
    assert!(run.stderr.contains("E0803") && run.stderr.contains("edited.modest:"), "{}", run.stderr);
}

#[test]
fn the_model_of_an_older_drawing_is_judged_by_what_changed() {
    let old = edit(FLAT, &[]);
    let verdict = |new: &str| chart(new).verify(&old).to_string();
    assert!(verdict(&format!("{FLAT}\nDead -> Gone : after(1)")).starts_with("differs"));
    assert!(verdict(&FLAT.replace("Repair -> Up #8 : after(UNIF[1, 3])", "")).contains("the timer of `clock_8`"));
    assert!(verdict(&FLAT.replace("#8", "#80")).starts_with("undecided"));
    assert_eq!(verdict(&FLAT.replace("#10", "#100")), "proved");
}
