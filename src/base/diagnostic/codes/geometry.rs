//! Codes 1300 to 1399.

codes! {
    /// A box lies across the border of another.
    ///
    /// A state belongs to the box that encloses it, so it must lie wholly inside that box or wholly
    /// outside. Move it, or make the outer box larger. TSCD leaves the inner states behind when it
    /// moves a box, unless they are selected too.
    STRADDLES_BORDER = "E1301";

    /// A box lies across an and-line.
    ///
    /// And-lines cut an and-state into regions, and each state must lie wholly in one. Move the
    /// state or the line.
    STRADDLES_LINE = "E1302";

    /// Two boxes lie exactly on top of each other.
    ///
    /// Neither encloses the other, and the editor shows only one. Delete the copy, or move it.
    SAME_PLACE = "E1303";

    /// An and-line does not divide its and-state.
    ///
    /// Each end must reach the border, or another and-line that is connected to the border. A small
    /// gap is closed silently; a larger one leaves it unclear which states run in parallel.
    LOOSE_LINE = "E1304";

    /// Boxes are nested too deeply.
    ///
    /// A chart may have 300 levels of boxes inside boxes. Remove levels that hold only one state.
    TOO_DEEP = "E1305";

    /// The and-lines of one and-state cross too often.
    ///
    /// They may meet in a million places. Draw the regions side by side, with parallel lines.
    TOO_MANY_CROSSINGS = "E1306";

    /// It is unclear where a dot belongs.
    ///
    /// A dot on a border or an and-line belongs to the side that its arrow leads to. That fails if
    /// it has arrows to both sides or none, or if it lies mostly outside the box that it points into.
    /// Move the dot off the line.
    UNCLEAR_DOT = "E1307";
}
