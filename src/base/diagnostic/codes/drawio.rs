//! Codes 1400 to 1499.

codes! {
    /// `--page` names no single page of the file.
    ///
    /// Give the name on the page's tab, or its number, counted from 1. Where pages share a name,
    /// give the number.
    NO_SUCH_PAGE = "E1401";

    /// A draw.io page cannot be unpacked.
    ///
    /// A compressed page is one long run of Base64, which an edit or a merge easily breaks. Restore
    /// a whole copy. For files under version control, turn off File > Properties > Compressed.
    DAMAGED_PAGE = "E1402";

    /// A draw.io page is larger than the limit.
    ///
    /// One page may unpack to 512 MiB, and its placeholders may add 64 MiB. Remove embedded pictures, or
    /// split the chart into several files.
    PAGE_TOO_LARGE = "E1403";

    /// A cell of a draw.io page is not valid.
    ///
    /// Ids are unique, coordinates are numbers, and `parent` leads to a layer. draw.io keeps to this,
    /// so the file was changed by something else. Mend the cell, or restore a copy that draw.io saved.
    BAD_CELL = "E1404";

    /// An arrow starts or ends at no state.
    ///
    /// Its end lies in the open, between two shapes, or on a frame, a group or another line. Drag
    /// the end onto its state until the outline lights up. If the arrow is decoration, delete it.
    LOOSE_END = "E1405";

    /// A line between two states has no direction.
    ///
    /// A transition has exactly one arrowhead. For both directions, draw two arrows.
    NO_DIRECTION = "E1406";

    /// A collapsed container hides something whose place matters.
    ///
    /// The states in a collapsed container are read as if they were shrunk to fit it. That is too
    /// coarse for and-lines, and for content over 25 times the container's size. Expand it.
    COLLAPSED = "E1407";

    /// A label, a state's text or a declaration is struck out.
    ///
    /// It is unclear whether the struck text still counts. Delete it, or remove the line through it.
    STRUCK_OUT = "E1408";

    /// A draw.io file has several pages, and none was chosen.
    ///
    /// The first is read. `--page` takes the name or the number of a page. Links between pages are
    /// not followed.
    FIRST_PAGE = "W1450";

    /// A shape lies in another state than its `parent` says.
    ///
    /// What encloses it in the picture counts. draw.io will move it with its `parent`, though. Drag
    /// it away and drop it where it belongs.
    PARENT_DISAGREES = "W1451";

    /// An arrow touches a shape, but is not attached to it.
    ///
    /// It is read as if it were, but it stays behind when the shape moves. Drag the end onto the
    /// shape until the outline lights up.
    TOUCHING_END = "W1452";

    /// A line at a state is not read as a transition.
    ///
    /// It has no arrowhead, is attached to free text or a note, or is only a shape that looks like an
    /// arrow. A transition is a connector between states; an and-line is dashed and has no arrowhead;
    /// a remark is linked by a dashed line.
    NOT_A_TRANSITION = "W1453";

    /// A label belongs to no arrow.
    ///
    /// This happens when a label is copied by itself. It is given to an arrow that has none and is
    /// clearly the nearest; otherwise it is left out. Double-click the arrow and type the label there.
    FLOATING_LABEL = "W1454";

    /// An arrow has several labels of one kind.
    ///
    /// A trigger, a `[guard]` and `/ actions` may each have a label of their own. Others are joined
    /// in their order along the arrow, which may not be what you meant. Write one label.
    SEVERAL_LABELS = "W1455";

    /// A hidden layer, shape or text is left out.
    ///
    /// Only what the picture shows is read. Show the layer if it belongs to the chart, or delete it.
    HIDDEN = "W1456";

    /// An unusual shape is taken for a state.
    ///
    /// An arrow is attached to it, and it is no dot, diamond, bar or note. If it is meant as one of
    /// these, take that from the UML palette; otherwise make it a rounded box.
    ODD_SHAPE = "W1457";

    /// A figure around states is not taken for a state.
    ///
    /// A square box is a state only if an arrow is attached to it. Round its corners if it is a
    /// state. If it only groups things for the eye, use a UML frame.
    NOT_A_STATE = "W1458";

    /// A circle on a border is taken for an entry or exit point.
    ///
    /// Each arrow into it continues by itself. If several arrows without labels leave it, it takes
    /// them all, as a fork; otherwise the point acts as a diamond. It never joins: draw a bar for that.
    BORDER_POINT = "W1459";

    /// Free text with a slash stands in a composite state, or an assignment in a basic one.
    ///
    /// It could be an internal transition or an arrow's label, and is read as neither. Only
    /// `entry /` and `exit /` count as free text. Type it into the state or on the arrow.
    TEXT_IN_STATE = "W1460";

    /// A solid line runs between the children of a state.
    ///
    /// Only a dashed line divides a state into parallel regions. Make it dashed, or delete it.
    SOLID_DIVIDER = "W1461";

    /// An arrow from nowhere is taken to mark the start.
    ///
    /// Automata are often drawn so. It counts if no dot and no other such arrow stands beside it, and
    /// it has no label but a word such as `start` or `reset`. Attach its tail to a start dot.
    START_ARROW = "W1462";

    /// A shape holds something that the picture does not show.
    ///
    /// Only the picture is read. Data (Edit Data) with a name such as `guard` or `rate` counts only
    /// where a placeholder shows it, and a link to another page puts no states into a state.
    UNSHOWN_DATA = "W1463";
}
