//! Codes 0900 to 0999.

codes! {
    /// A hand edit conflicts with a change of the chart.
    ///
    /// The output now has both, between `<<<<<<<`, `=======` and `>>>>>>>`: first the hand edit,
    /// then the generated text. Keep what you want and delete the three marker lines. If a state
    /// was renamed and changed too much to be recognised, move the edit into its new process.
    CONFLICT = "E0901";

    /// The output still has conflict markers.
    ///
    /// Nothing was changed. Keep what you want between `<<<<<<<` and `>>>>>>>`, and delete the
    /// marker lines. `--force` starts afresh, and keeps the file as a backup.
    UNRESOLVED = "E0902";

    /// The text last generated is not known.
    ///
    /// `translate -o FILE` stores it in `FILE.base`, to tell hand edits from changes of the chart.
    /// Restore that file from version control. Or translate the chart as it was into another file,
    /// and rename that file's base. Or use `--force`, and copy your edits over from the backup.
    NO_BASE = "E0903";

    /// The output file is not one that stochart wrote.
    ///
    /// Nothing was changed. Choose another name, or use `--force`, which keeps the file as a
    /// backup. JANI output replaces only a JANI file.
    NOT_OURS = "E0904";

    /// The output is out of date.
    ///
    /// `translate --check` found that the chart, the options or the templates now give another
    /// text. Run the same command without `--check`. Hand edits alone never cause this.
    OUT_OF_DATE = "E0905";

    /// The output changed while it was being merged.
    ///
    /// Another program saved the file just then, and its version was left in place. Run the
    /// command again.
    CHANGED_MEANWHILE = "E0906";

    /// The hand edits were not checked.
    ///
    /// They were merged, but stochart cannot read the generated text itself, as happens when
    /// templates spell something their own way. Check the file with the tool that it is meant for.
    NOT_CHECKED = "W0907";

    /// The output is up to date, but its hand edits have errors.
    ///
    /// `translate --check` fails only where the chart has changed, or with `--strict`. The model will
    /// not load as it is, for example because an edit names an event that has left the chart. Run
    /// `stochart check` on it.
    BROKEN_EDITS = "W0908";

    /// An argument of the last translation was used again.
    ///
    /// The model's manifest remembers `-E` and `--templates`, since leaving them out would change the
    /// model. Give them again to confirm them, give other values, or drop them with `--forget`.
    REMEMBERED = "W0909";

    /// There is nothing to work on.
    ///
    /// `golden` needs a `.scd`, `.drawio` or `.scxml` chart under its `--fixtures` folder, and each
    /// name given must be part of some chart's path. `--templates` needs a folder with `.tera`
    /// files, laid out as `stochart templates DIR` writes them.
    NOTHING_FOUND = "E0910";

    /// A fixture's settings cannot be read.
    ///
    /// `NAME.toml` starts with `version = 1`. It may have `charts` and `declarations` (lists of
    /// paths), `declare`, `templates`, `page`, `literal`, and a table `[constants]`.
    BAD_SETTINGS = "E0911";

    /// A model's manifest cannot be read.
    ///
    /// The manifest is the `// @` lines at the end of a generated file. Lines that you may add or
    /// change there are `// @property NAME = QUERY`, `// @reward NAME = RATE` and
    /// `// @reward NAME on ACTION = AMOUNT`. `stochart diff FILE` shows what was changed by hand.
    BAD_MANIFEST = "E0912";
}
