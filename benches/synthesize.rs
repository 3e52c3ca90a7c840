//! The size and the time of the game as scenarios are added, past a million vertices: `cargo bench --bench synthesize`.
//!
//! Each scenario is a customer who orders, is served and must pay. The inconsistent files add a guard who can
//! keep the first customer from being served.

#[path = "peers/child.rs"]
pub mod child;

use std::process::Command;

use serde_json::Value;

const GUARD: &str = "@startuml Door\nheader lsc: restricts serve0\nactor Guard\n\
    group prechart\nGuard -> Shop : close\nend\nGuard --> Shop : open\n@enduml\n";

fn customer(number: usize) -> String {
    format!(
        "@startuml Customer{number}\nactor User\ngroup prechart\nUser -> Shop : order{number}\nend\n\
         Shop -> User : serve{number}\nUser --> Shop : pay{number}\n@enduml\n"
    )
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("shop.puml");
    println!("{:>12} {:>9} {:>9} {:>8} {:>9} {:>12}", "", "scenarios", "vertices", "CPU s", "peak MiB", "µs a vertex");
    for (verdict, extra) in [("consistent", ""), ("inconsistent", GUARD)] {
        for customers in 4.. {
            std::fs::write(&path, (0..customers).map(customer).collect::<String>() + extra).unwrap();
            // Inconsistent is exit code 1.
            let script = ["-c", "\"$0\" synthesize --json \"$1\"; test $? -le 1", env!("CARGO_BIN_EXE_stochart")];
            let (output, child::Usage { cpu_seconds: seconds, peak_mib: memory }) =
                child::run(Command::new("sh").args(script).arg(&path));
            let result: Value = serde_json::from_str(&output).unwrap();
            assert_eq!(result["consistent"], extra.is_empty());
            // A chart must remember who has yet to pay.
            assert!(!extra.is_empty() || result["states"] == 1 << customers, "{}", result["states"]);
            let vertices = result["vertices"].as_f64().unwrap();
            let (scenarios, each) = (customers + usize::from(!extra.is_empty()), seconds * 1e6 / vertices);
            println!("{verdict:>12} {scenarios:>9} {vertices:>9} {seconds:>8.2} {memory:>9.0} {each:>12.2}");
            if vertices >= 1e6 {
                break;
            }
        }
    }
}
