//! Draws a chart from the notation that `tests/sketch/mod.rs` describes:
//! `cargo run --example sketch -- pump.scd < pump.txt > pump.scd`. The argument, if any, names the document.

#[path = "../tests/sketch/mod.rs"]
pub mod sketch;

fn main() -> std::io::Result<()> {
    let notation = std::io::read_to_string(std::io::stdin())?;
    let name = std::env::args().nth(1).map(|name| format!("file {name}\n")).unwrap_or_default();
    print!("{}", sketch::draw(&(name + &notation)));
    Ok(())
}
