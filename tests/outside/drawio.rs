//! State diagrams that strangers drew in draw.io. Each page has the states and arrows that were
//! counted for it in `SOURCES.md`, and translates, at once or after following its errors' advice.

use std::fs;
use std::io::Read;

use base64::Engine;
use serde_json::Value;

use crate::common::{Run, command, run};
use crate::shared;

struct Page {
    text: String,
    number: usize,
    declarations: String,
}

impl Page {
    fn of(file: &str, number: usize) -> Self {
        let text = fs::read_to_string(shared("public/drawio").join(file)).unwrap();
        Self { text, number, declarations: String::new() }
    }

    fn run(&self, arguments: &[&str]) -> Run {
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, &self.text).unwrap();
        let options = ["--message-format=json", "--page", &self.number.to_string(), "--declare", &self.declarations];
        run(command().args(arguments).args(options).arg(file.path()))
    }

    /// Asserts that an error advises `advice`.
    #[track_caller]
    fn advised(self, advice: &str) -> Self {
        let refusal = self.run(&["translate"]).exits(1).stderr;
        let mut problems = refusal.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let advises = |problem: Value| {
            problem["severity"] == "error" && format!("{} {}", problem["notes"], problem["help"]).contains(advice)
        };
        assert!(problems.any(advises), "{refusal}");
        self
    }

    fn declare(self, declarations: &str) -> Self {
        Self { declarations: declarations.to_owned(), ..self }
    }

    /// Retypes the first `old` in a label.
    #[track_caller]
    fn retype(mut self, old: &str, new: &str) -> Self {
        if !self.text.contains("<mxGraphModel") {
            let page = self.text.split("<diagram").nth(self.number).unwrap();
            let packed = page.split(['>', '<']).nth(1).unwrap();
            let deflated = base64::engine::general_purpose::STANDARD.decode(packed).unwrap();
            let mut encoded = Vec::new();
            flate2::read::DeflateDecoder::new(&deflated[..]).read_to_end(&mut encoded).unwrap();
            self.text = self.text.replace(packed, &percent_encoding::percent_decode(&encoded).decode_utf8().unwrap());
        }
        assert!(self.text.contains(old), "{old}");
        Self { text: self.text.replacen(old, new, 1), ..self }
    }

    /// Asserts that it translates into valid MoDeST, and has these numbers of named states, end dots
    /// and and-states.
    #[track_caller]
    fn has(&self, [named, finals, parallel]: [usize; 3]) -> Chart {
        for dialect in ["motor", "modest"] {
            let model = tempfile::NamedTempFile::new().unwrap();
            fs::write(&model, self.run(&["translate", "--to", dialect]).exits(0).stdout).unwrap();
            run(command().arg("check").arg(model.path())).exits(0);
        }
        let inspected = self.run(&["inspect", "--json"]).exits(0);
        let chart =
            Chart { json: serde_json::from_str(&inspected.stdout).unwrap(), warnings: self.run(&["check"]).stderr };
        let count = |test: fn(&Value) -> bool| list(&chart.json["states"]).iter().filter(|state| test(state)).count();
        let found = [
            count(|state| state["name"] != "" && state["final"] == false),
            count(|state| state["final"] == true),
            count(|state| state["kind"] == "and"),
        ];
        assert_eq!(found, [named, finals, parallel]);
        chart
    }
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

struct Chart {
    json: Value,
    warnings: String,
}

impl Chart {
    fn names(&self, states: &Value) -> String {
        let name = |state: &Value| self.json["states"][state.as_u64().unwrap() as usize]["name"].as_str().unwrap();
        list(states).iter().map(name).collect::<Vec<_>>().join(" + ")
    }

    /// Each way through each transition, as `Source -events-> Target`.
    fn moves(&self) -> Vec<String> {
        let mut moves = Vec::new();
        for transition in list(&self.json["transitions"]).iter().filter(|transition| !transition["scope"].is_null()) {
            let events: Vec<&str> = list(&transition["events"]).iter().map(|event| event.as_str().unwrap()).collect();
            let start = format!("{} -{}->", self.names(&transition["sources"]), events.join(","));
            moves.extend(
                list(&transition["branches"])
                    .iter()
                    .map(|branch| format!("{start} {}", self.names(&branch["targets"]))),
            );
        }
        moves
    }

    #[track_caller]
    fn moves_by(&self, count: usize, samples: &[&str]) -> &Self {
        let moves = self.moves();
        assert!(
            moves.len() == count && samples.iter().all(|sample| moves.iter().any(|found| found == sample)),
            "{moves:#?}"
        );
        self
    }

    fn regions(&self) -> usize {
        let states = list(&self.json["states"]);
        states
            .iter()
            .filter(|state| state["parent"].as_u64().is_some_and(|parent| states[parent as usize]["kind"] == "and"))
            .count()
    }

    fn warns(&self, code: &str) -> usize {
        self.warnings.matches(&format!("\"code\":\"{code}\"")).count()
    }
}

#[test]
fn these_tests_cover_every_page() {
    let paths = fs::read_dir(shared("public/drawio")).unwrap().map(|entry| entry.unwrap().path());
    let texts = paths
        .filter(|path| path.extension().is_some_and(|end| end != "md"))
        .map(|path| fs::read_to_string(path).unwrap());
    assert_eq!(texts.map(|text| text.matches("<diagram").count()).sum::<usize>(), 9);
}

#[test]
fn the_smart_lock_forks_at_its_entry_point() {
    let page = Page::of("smart_lock.drawio", 1).advised("write `valid_key`").advised("write `valid_update`");
    let page =
        page.retype("valid-key", "valid_key").retype("valid-key", "valid_key").retype("valid-update", "valid_update");
    let chart = page.has([8, 1, 1]);
    // Of its 19 arrows, 2 lead on from the entry point, and so are part of the 5 that lead to it.
    chart.moves_by(17, &["Unlocked --> Unlocked", "Reconnecting, Locked -server connected-> Monitoring, Locked"]);
    assert_eq!(chart.moves().iter().filter(|found| found.contains("> Reconnecting + Monitoring")).count(), 5);
    assert_eq!((chart.regions(), chart.warns("W1452")), (2, 2));
}

#[test]
fn the_other_pages_of_the_smart_lock_translate() {
    let monitoring = Page::of("smart_lock.drawio", 2).has([4, 3, 1]);
    assert_eq!(monitoring.moves_by(4, &["Pinging server -server up-> Pinging server"]).regions(), 3);

    // The arrow from its dot has a trigger, so it is a tenth transition.
    Page::of("smart_lock.drawio", 3).has([6, 2, 0]).moves_by(10, &[" -smart key presented-> Connecting to Server"]);

    let reconnecting = Page::of("smart_lock.drawio", 4).has([4, 1, 1]);
    reconnecting.moves_by(4, &["Verifying Access via Internal Records --> Listening"]);
    assert_eq!((reconnecting.regions(), reconnecting.warns("W1452")), (2, 1));
}

#[test]
fn the_template_translates() {
    let chart = Page::of("uml_template.xml", 1).has([4, 1, 0]);
    assert_eq!(chart.moves_by(5, &["Composite State --> "]).warns("W1452"), 1);
}

#[test]
fn the_garage_door_gets_its_floating_labels() {
    let chart = Page::of("garage_door.drawio", 1).has([8, 0, 0]);
    chart.moves_by(21, &["Stopped -UP-> GoingUp", "GoingUp -DOWN-> Stopped", "Stopped -DOWN-> GoingDown"]);
    assert_eq!(chart.warns("W1454"), 3);
}

#[test]
fn the_equalizer_is_taken_to_start_in_idle() {
    let chart = Page::of("equalizer.drawio", 1).has([9, 0, 0]);
    assert!(chart.warnings.contains("is taken to start in `IDLE`"));
    chart.moves_by(15, &["SAVE_MAX_MIN -R_ADDRESS < OUT_BEGIN-> SAVE_MAX_MIN", "DONE --> IDLE"]);
}

#[test]
fn the_light_needs_its_order_numbers_removed() {
    let page = Page::of("light.drawio", 1).advised("inc").retype("2. inc", "inc").retype("1. inc", "inc");
    let chart = page.has([5, 0, 0]);
    chart.moves_by(9, &["ON3 -inc-> OFF", "ON_GROUP -toggle-> OFF"]);
    assert_eq!(chart.names(&chart.json["histories"][0]["default"]["targets"]), "ON1");
}

#[test]
fn the_registry_needs_guards_at_its_diamonds() {
    let page = Page::of("registry.drawio", 1)
        .advised("put `/` before the actions")
        .retype("\"check quorum\"", "\"/ check quorum\"")
        .retype("\"keep state\"", "\"/ keep state\"")
        .retype("\"Stop VM\"", "\"/ Stop VM\"")
        .retype("&gt;elect&lt;", "&gt;/ elect&lt;")
        .advised("write the question as a guard in place of `yes`")
        .retype("\"yes\"", "\"[only node]\"")
        .retype("\"no\"", "\"[else]\"")
        .retype("\"yes\"", "\"[all nodes healthy]\"")
        .retype("\"yes\"", "\"[table replicated]\"")
        .advised("guard")
        .retype("\"sync\"", "\"[else] / sync\"");
    assert!(page.run(&["check"]).stderr.contains("`Running` is taken to start in `Notify`"));
    let page = page.declare("initial Notify;");
    // Its 18 arrows and that of its dot make 14 ways through the 5 diamonds.
    let ways =
        [" --> Notify", "starting --> starting", "starting --> wait for table replicas", "healthcheck --> Running"];
    page.has([7, 1, 0]).moves_by(14, &ways);
}
