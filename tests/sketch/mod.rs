//! Charts from a short notation, laid out and saved as the TSCD editor saves them.
//!
//! One statement stands on each line; indentation means nothing, and `//` starts a comment line.
//!
//! ```text
//! declare int(0..3) n = 0;        a line of the `declarations` note
//! * -> Idle                       a new default dot in this block, with its edge
//! Idle -> Busy : go [n < 3] / n++ an edge; a name that no statement declares becomes a state in this block
//! state *Idle                     a state; the star draws a dot and an edge to it
//! state Busy : entry / on {       the text after ` : ` makes further lines; `{` opens a block, `}` closes it
//!     state Idle as inner         `as` gives the name by which edges know it
//!     state H* as h               history is a state named `H` or `H*`
//! }
//! and Both {                      an and-state
//!     state *A
//!     --                          starts a region below; `||` starts one to the right; both make a full grid
//!     state *B
//! }
//! diamond d                       also `dot`, `final` and `bar`; their names are not drawn
//! note Some prose                 also `comment`, for free text
//! note as n : Some prose          a named note, for a connector:
//! n .. Idle
//! state "a : b" as odd #40        quotes keep a name whole; `#40` is the id in the file, also in `A -> B #41 : go`
//! file pump.scd                   the document's name, which the editor expects to be the file's
//! ```
//!
//! In any text, the two characters `\n` are a line break. Edges may stand in any block, and before their ends.
//! Nodes and edges are saved in the order written. Bad notation panics, with its line.

mod export;
mod layout;
mod notation;
mod save;

/// The `.scd` text of a sketch.
pub fn draw(notation: &str) -> String {
    draw_varied(notation, 0)
}

/// A sketch in the format whose files end in `extension`. The texts keep no ids, connectors or comments.
pub fn draw_as(notation: &str, extension: &str) -> String {
    let sketch = notation::parse(notation);
    match extension {
        "scd" => draw(notation),
        "drawio" => export::drawio(&sketch, &layout::lay_out(&sketch, 0)),
        "puml" | "mmd" => export::text(&sketch, extension == "mmd"),
        other => panic!("a sketch cannot be written as `.{other}`"),
    }
}

/// The same chart with other sizes, gaps, rows and bends for each seed. Seed 0 is the tidy layout.
pub fn draw_varied(notation: &str, seed: u64) -> String {
    let sketch = notation::parse(notation);
    save::save(&sketch, &layout::lay_out(&sketch, seed))
}
