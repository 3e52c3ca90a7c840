//! Codes 0100 to 0199.

codes! {
    /// A TCM file breaks the rules of its format.
    ///
    /// The file is a list of sections, `Class id { { Key value } ... }`. An edit by hand or a merge
    /// has left a brace or a quote unbalanced. Mend the marked place, or restore a copy that TSCD saved.
    MALFORMED = "E0101";

    /// A file is cut short.
    ///
    /// It ends inside a section or an element, or a node or an edge has no shape. TSCD writes the
    /// shapes last, so they are the first to go when a copy breaks off. Save the chart again, or
    /// restore a whole copy.
    CUT_SHORT = "E0102";

    /// The file is not a statechart.
    ///
    /// TCM has some twenty editors, and only the diagrams of TSCD are statecharts. Of XML files,
    /// those of draw.io and SCXML are read.
    WRONG_KIND = "E0103";

    /// A field of a TCM file is missing or has a wrong value.
    ///
    /// An edge needs both its ends, and a shape its position. Ids and coordinates are numbers, and
    /// a name is one string. Mend the field in a text editor, or restore a copy that TSCD saved.
    BAD_FIELD = "E0104";

    /// An id in a TCM file is used twice, or names the wrong thing.
    ///
    /// All sections share one range of ids. This happens when sections are copied, merged or
    /// deleted in a text editor. Mend the id, or restore a copy that TSCD saved.
    BAD_REFERENCE = "E0105";

    /// A state, a dot or an and-line is drawn twice.
    ///
    /// Its place in the drawing decides what it belongs to, so it can have only one shape. Delete
    /// the other.
    DRAWN_TWICE = "E0106";

    /// A TCM file draws an object that statecharts do not have.
    ///
    /// Its class is none that TSCD writes; it may come from another TCM editor. Leaving it out
    /// could change the meaning, so delete it or draw it again in TSCD.
    UNKNOWN_CLASS = "E0107";

    /// A part of a TCM file is ignored.
    ///
    /// Only the top view is read, only the classes that TSCD writes, and no annotation. If the marked part
    /// belongs to the chart, draw it again in TSCD; otherwise delete it.
    IGNORED = "W0108";

    /// A TCM file has a newer format than 1.33.
    ///
    /// TCM 2.20 writes format 1.33. The file is read as if it had that format, and unknown fields
    /// are skipped. `stochart inspect` shows what was understood.
    NEWER_FORMAT = "W0109";

    /// A file is not well-formed XML.
    ///
    /// Every element must be closed, every value quoted, and every prefix declared. In text and in
    /// values, write `&lt;` for `<` and `&amp;` for `&`.
    BAD_XML = "E0110";

    /// An XML file uses an entity.
    ///
    /// Only `&lt;`, `&gt;`, `&amp;`, `&quot;`, `&apos;` and numbers such as `&#228;` are read. Other
    /// entities could pull in files or grow without bound, so write out the text that they stand for.
    ENTITY = "E0111";

    /// XML elements are nested too deeply.
    ///
    /// A file may have 400 levels of elements, which leaves room for the 300 levels of states that
    /// a chart may have. Remove levels that hold only one state.
    XML_TOO_DEEP = "E0112";

    /// An XML file has too many parts.
    ///
    /// One file or draw.io page may have 12 million elements, attributes and texts, which is room
    /// for over 100,000 states. Split the chart into several files, which run in parallel.
    XML_TOO_LARGE = "E0113";

    /// An XML file declares an encoding that is not known.
    ///
    /// The encodings are those of web browsers, such as `UTF-8`, `ISO-8859-1`, `windows-1251` and
    /// `Shift_JIS`. Save the file as UTF-8, and declare that.
    UNKNOWN_ENCODING = "E0114";
}
