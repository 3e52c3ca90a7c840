//! Codes 0000 to 0099.

codes! {
    /// A file cannot be read.
    ///
    /// Check the path, and that it names a file which you may read. `-` stands for standard input.
    UNREADABLE = "E0001";

    /// A file cannot be written.
    ///
    /// Check that the folder exists, that you may write there, and that the disk has room. An
    /// existing file is replaced only once its new text is complete, so it is still as it was.
    UNWRITABLE = "E0002";

    /// A file is larger than the limit.
    ///
    /// One input file may have 512 MiB. Check that it is the file that you meant, or split the
    /// chart into several files, which run in parallel.
    FILE_TOO_LARGE = "E0003";

    /// The output would overwrite an input.
    ///
    /// `-o` names a file that this command reads, directly or through a link. Choose another name.
    OUTPUT_IS_INPUT = "E0004";

    /// The arguments do not fit together.
    ///
    /// The message names the argument. `stochart COMMAND --help` lists what a command takes.
    USAGE = "E0005";

    /// There were warnings, and `--strict` was given.
    ///
    /// Follow the advice of each warning, or leave out `--strict`.
    STRICT = "E0006";

    /// The output would overwrite a chart, declarations, or the base of a generated model.
    ///
    /// No command replaces such a file, even with `--force`. Choose another name, or delete the
    /// file yourself.
    OUTPUT_IS_WORK = "E0007";

    /// Ctrl-C or the time limit came during work that cannot stop halfway.
    ///
    /// Reading and compiling a very large model are such work, and so is drawing it. The time limit counts
    /// from the start: give a longer `--time-limit`, or `none`. Results that were printed before this still hold.
    NO_TIME_LEFT = "E0008";
}
