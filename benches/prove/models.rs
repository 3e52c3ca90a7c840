//! Each model as a chart, in Promela and in PRISM's language, with the same states and steps in all three.

pub struct Model {
    pub name: String,
    /// By arithmetic.
    pub states: u64,
    pub chart: String,
    /// It holds, so that every tool must visit every state.
    pub invariant: String,
    pub promela: String,
    pub prism: String,
}

/// A guard, and the variables that it assigns with their new values.
type Command = (String, Vec<(String, String)>);

fn command(guard: String, updates: &[(&str, &dyn ToString)]) -> Command {
    (guard, updates.iter().map(|(name, value)| ((*name).to_owned(), value.to_string())).collect())
}

fn plantuml(regions: &[String], declarations: &str) -> String {
    let note = format!("note as Declarations\ndeclarations\n{declarations}end note\n");
    format!(
        "@startuml\nstate All {{\n{}}}\n{}@enduml\n",
        regions.join("--\n"),
        if declarations.is_empty() { "" } else { &note }
    )
}

/// One process of indivisible steps, each of which asserts the invariant: the form that Spin searches fastest.
fn promela(variables: &[(String, u64)], commands: &[Command], invariant: &str) -> String {
    let variables: String = variables.iter().map(|(name, _)| format!("byte {name};\n")).collect();
    let option = |(guard, updates): &Command| {
        let updates: String = updates.iter().map(|(name, value)| format!("{name} = {value}; ")).collect();
        format!(":: d_step {{ {guard} -> {updates}assert({invariant}) }}\n")
    };
    format!("{variables}active proctype all() {{\ndo\n{}od\n}}\n", commands.iter().map(option).collect::<String>())
}

fn prism(variables: &[(String, u64)], commands: &[Command]) -> String {
    let variables: String = variables.iter().map(|(name, high)| format!("{name} : [0..{high}];\n")).collect();
    let line = |(guard, updates): &Command| {
        let updates: Vec<String> = updates.iter().map(|(name, value)| format!("({name}' = {value})")).collect();
        format!("[] {} -> {};\n", guard.replace("==", "=").replace("&&", "&"), updates.join(" & "))
    };
    format!("mdp\nmodule all\n{variables}{}endmodule\n", commands.iter().map(line).collect::<String>())
}

/// Regions that each go round ten timed states.
pub fn rings(count: u32) -> Model {
    let region = |ring| {
        let edge = |at| format!("R{ring}S{at} --> R{ring}S{} : after(EXP[1])\n", (at + 1) % 10);
        format!("[*] --> R{ring}S0\n{}", (0..10).map(edge).collect::<String>())
    };
    let variables: Vec<(String, u64)> = (0..count).map(|ring| (format!("r{ring}"), 9)).collect();
    let turn = |next: &dyn Fn(&str) -> String| -> Vec<Command> {
        variables.iter().map(|(name, _)| command("true".into(), &[(name, &next(name))])).collect()
    };
    Model {
        name: format!("{count} rings"),
        states: 10_u64.pow(count),
        chart: plantuml(&(0..count).map(region).collect::<Vec<_>>(), ""),
        invariant: "!(isIn(R0S3) && isIn(R0S4))".into(),
        promela: promela(&variables, &turn(&|name| format!("({name} + 1) % 10")), "!(r0 == 3 && r0 == 4)"),
        prism: prism(&variables, &turn(&|name| format!("mod({name} + 1, 10)"))),
    }
}

/// Stations in a row. Each takes a job from its buffer, and hands it on by an event that the next buffer counts.
pub fn line(stations: u32, places: u64) -> Model {
    let mut regions = vec![format!("[*] --> Source\nSource : rate(1) [jobs1 < {places}] / job1\n")];
    // `queued` is the number of the event in the queue.
    let mut variables = vec![("queued".to_owned(), u64::from(stations))];
    let mut commands = vec![command(format!("queued == 0 && jobs1 < {places}"), &[("queued", &1)])];
    let mut declarations = String::new();
    for at in 1..=stations {
        let (jobs, busy, next) = (format!("jobs{at}"), format!("busy{at}"), at + 1);
        let hands_on = if at < stations { format!(" [jobs{next} < {places}] / job{next}") } else { String::new() };
        regions.push(format!("[*] --> Buffer{at}\nBuffer{at} : job{at} / {jobs} += 1\n"));
        regions.push(format!(
            "[*] --> Idle{at}\nIdle{at} --> Busy{at} : rate(1) [{jobs} > 0] / {jobs} -= 1\n\
             Busy{at} --> Idle{at} : rate(1){hands_on}\n"
        ));
        declarations += &format!("int(0..{places}) {jobs} = 0;\n");
        let (more, fewer, is_done) =
            (format!("{jobs} + 1"), format!("{jobs} - 1"), format!("queued == 0 && {busy} == 1"));
        commands.extend([
            command(format!("queued == {at}"), &[(&jobs, &more), ("queued", &0)]),
            command(format!("queued == 0 && {busy} == 0 && {jobs} > 0"), &[(&jobs, &fewer), (&busy, &1)]),
            if at < stations {
                command(format!("{is_done} && jobs{next} < {places}"), &[(&busy, &0), ("queued", &next)])
            } else {
                command(is_done, &[(&busy, &0)])
            },
        ]);
        variables.extend([(jobs, places), (busy, 1)]);
    }
    // An event waits only for a buffer with room, and only after the station before it has become idle.
    let stable = (2 * (places + 1)).pow(stations);
    let with_room = stable / (places + 1) * places;
    let invariant = format!("jobs1 + jobs{stations} <= {}", 2 * places);
    Model {
        name: format!("line of {stations}"),
        states: stable + with_room + u64::from(stations - 1) * with_room / 2,
        chart: plantuml(&regions, &declarations),
        promela: promela(&variables, &commands, &invariant),
        prism: prism(&variables, &commands),
        invariant,
    }
}
