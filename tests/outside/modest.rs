//! The MoDeST reader on text written by others: the public models, and the paper's listings.

use std::fs;
use std::path::PathBuf;

use stochart::{Dialect, check_modest, reprint_modest};

use crate::common::constructs::{constructs, table};
use crate::common::stochart;
use crate::shared;

fn public_models() -> Vec<PathBuf> {
    let files = fs::read_dir(shared("public/modest")).unwrap().map(|entry| entry.unwrap().path());
    let models: Vec<PathBuf> = files.filter(|path| path.extension().is_some_and(|it| it == "modest")).collect();
    assert!(models.len() >= 10, "{models:?}");
    models
}

#[test]
fn every_public_model_passes_check_without_a_warning() {
    for model in public_models() {
        stochart(["check".as_ref(), "--strict".as_ref(), model.as_os_str()]).exits(0);
    }
}

#[test]
fn each_proven_form_is_in_the_model_that_the_manual_names() {
    let rows: Vec<_> = table("Proven forms").into_iter().filter(|(_, model)| model.ends_with(".modest")).collect();
    assert!(rows.len() >= 7);
    for (names, model) in rows {
        let found = constructs(&fs::read_to_string(shared("public/modest").join(&model)).unwrap());
        assert!(names.iter().all(|name| found.contains(name)), "{model} has not all of {names:?}");
    }
}

#[test]
fn emit_parse_emit_is_the_identity_on_the_public_models() {
    for model in public_models() {
        for dialect in [Dialect::Modest, Dialect::Motor] {
            let emitted = reprint_modest(&fs::read(&model).unwrap(), dialect).unwrap();
            assert_eq!(reprint_modest(emitted.as_bytes(), dialect).unwrap(), emitted, "{}", model.display());
            assert!(dialect == Dialect::Motor || check_modest("emitted", &emitted).is_ok(), "{emitted}");
        }
    }
}

#[test]
fn the_listings_of_the_paper_are_read() {
    let paper = fs::read_to_string(shared("paper/bouter-2006.txt")).unwrap();
    let listing = |first: &str, after: &str| {
        let rest = &paper[paper.find(first).unwrap()..];
        rest[..rest.find(after).unwrap()].replace("```", "")
    };
    let by_hand = listing("process Connection_status", "Auf den ersten Blick");
    let declarations =
        "action action_try, connect, connection_fails, detect_connection_loss, h_start, h_end, ch_st, ch_en;
        exception retry, trans_16, trans_17, trans_19, trans_20, trans_21;
        int connected, isIn8, isIn49, isInconnected, isIncell_handover, isInno_connection;";
    check_modest("by hand", format!("{declarations}\n{by_hand}\nConnection_status()")).unwrap();

    // As printed, the generated listing has the action's name in place of one `try`, and one `}` too many.
    let generated = format!("{declarations}\n{}\np_49(0)", listing("process p_49", "Zum Vergleich"));
    assert!(check_modest("as printed", &generated).is_err());
    check_modest(
        "generated",
        generated.replace("action_try { par", "try { par").replace("connected()\n}", "connected()"),
    )
    .unwrap();
}
