//! Codes 1000 to 1099.

codes! {
    /// The time in a property is negative or not finite, or another of its numbers is out of range.
    ///
    /// `P(<>[T<=t] e)`, `At(t, e)` and `Avg(t, e)` need a finite time of at least 0. A lower bound
    /// must not exceed the upper, and the level of `Quantile` lies between 0 and 1. Check the constants
    /// that the property reads.
    BAD_TIME = "E1000";

    /// A run gave a property a value that is not a finite number.
    ///
    /// The usual cause is a division by 0, as in `S(busy / n)` while `n` is 0. Guard it:
    /// `S(n > 0 ? busy / n : 0)`. Values beyond 1e90 are refused too.
    NOT_A_NUMBER = "E1001";

    /// A long-run value was asked of a model in which no time passes, or that has nothing to list.
    ///
    /// `S(...)` and the overview are averages over time. For a model without delays, ask for a
    /// probability or for the total of a reward.
    NO_LONG_RUN = "E1002";

    /// `--rare` cannot derive an importance.
    ///
    /// For a MoDeST file it measures how many steps each state is from the goal, which needs the
    /// states up to the goal to fit in memory. Give `--importance` an expression that grows by 1
    /// with each step towards the goal, such as the number of failed units.
    NO_IMPORTANCE = "E1003";

    /// A file given to `combine` is not a whole shard.
    ///
    /// A shard is the output of `stochart simulate --shard I/N`, unchanged. An empty or short file
    /// means that its job failed or was killed: run that shard again.
    NOT_A_SHARD = "E1010";

    /// The shards do not belong together.
    ///
    /// All must come from the same version of stochart, with the same model, constants, properties,
    /// seed and options, and each must be given once. Only `--threads` and `--time-limit` may differ.
    FOREIGN_SHARD = "E1011";

    /// Shards are missing.
    ///
    /// `combine` needs all N shards. Run those that the message names.
    MISSING_SHARD = "E1012";

    /// The precision was not reached.
    ///
    /// The interval still holds, but is wider than `--precision` asks. Raise `--time-limit` or
    /// `--runs`. Halving the width takes four times the runs. For a small probability, use `--rare`.
    /// A value of 0 can never reach a relative precision; read its upper bound.
    IMPRECISE = "W1050";

    /// Runs were cut off.
    ///
    /// They made `--max-steps` steps, had not ended, and could not be shown to miss the goal. The
    /// interval allows for any way in which they might have gone on, so an expected total has no
    /// upper bound. Raise `--max-steps`, or give the property a time bound, or a shorter one.
    CUT_OFF = "W1051";

    /// The goal of an expected value may never be reached.
    ///
    /// If that happens with any chance above 0, `X(T, goal)` and `X(R, goal)` are infinite. Ask
    /// `P(<> goal)` for the chance, or make every end a goal: `X(T, isIn(Done) || isIn(Failed))`.
    MISSED_GOAL = "W1052";

    /// The runs for a long-run value may be too short.
    ///
    /// Pilot runs double in length until the model has forgotten its start, and here they reached
    /// a limit first. Runs must also recover soon from any delay or branch that they could take, however
    /// seldom, and be long beside the tails of their delays. The estimate describes the time that was
    /// simulated, and the interval is the value's whole range. Raise `--max-steps` or `--time-limit`,
    /// or give `--warm-up` a time that you know to be enough.
    NOT_SETTLED = "W1053";

    /// An open choice was resolved at random.
    ///
    /// The model leaves open which of several steps is made, and the simulator took each with the
    /// same chance. The result holds for that way of choosing only. Decide the choice in the model,
    /// or translate it with `--to jani` and let a model checker find the minimum and maximum.
    OPEN_CHOICE = "W1054";

    /// `--rare` found no level at which to split runs.
    ///
    /// Splitting needs the way to the goal to pass states that are rarer and rarer. Either the goal
    /// is common, or all progress lies in one timer or one branch. Draw a long timer as a chain of
    /// shorter ones, or give `--importance`.
    NOT_SPLIT = "W1055";

    /// With `--rare`, runs stood before a delay or a branch, and none took it.
    ///
    /// Splitting multiplies the runs that come closer to the goal step by step. It does nothing for
    /// one step that is very rare by itself, such as a shock that fails all units at once. If no run
    /// takes that step, its part of the probability is missing from the estimate and the interval.
    /// Ignore this if the way cannot lead to the goal, or is much rarer than the estimate. Otherwise
    /// raise `--runs`, or translate with `--to jani` and use a model checker.
    UNTRIED = "W1056";

    /// A property misses its threshold.
    ///
    /// Its whole interval lies on the wrong side of the number, and the exit code is 1.
    THRESHOLD_MISSED = "W1057";

    /// The runs do not decide whether a property meets its threshold.
    ///
    /// The exit code is 3. Mostly the interval has values on both sides of the number: ask for a
    /// smaller `--precision`. A threshold must also hold however open choices are resolved, which
    /// runs cannot show, and for ways that none of them took.
    UNDECIDED = "W1058";
}
