"""Loads each JANI file named on the command line with Momba, and checks its properties with Storm.

Prints one JSON object a line: {"file", "states", "values": {property: number or null}}.
A threshold gives 1 or 0.
A stochastic timed automaton is only loaded, and after `--load-only` every file is.
After `--limited`, a property that takes more than a second is "unfinished".
Storm's own messages go to standard error.
"""

import json
import math
import multiprocessing
import os
import signal
import sys
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import stormpy
from momba import jani

Outcome = float | str | None


def value_of(built: Any, item: Any) -> Outcome:
    try:
        result = stormpy.model_checking(built, item, only_initial_states=True)
    except RuntimeError as error:
        # Storm stops on some untils with two bounds whose goal is out of reach.
        if "uniformization rate must be positive" not in str(error):
            raise
        return "refused"
    if result.is_qualitative():
        result.filter(stormpy.create_filter_initial_states(built))
        return float(result.forall_true())
    value = float(result.get_value(built.initial_states[0]))
    return value if math.isfinite(value) else None


def in_time(work: Callable[[], Outcome], seconds: float | None) -> Outcome:
    """Storm's iteration for a long-run reward does not end on some Markov automata."""
    if seconds is None:
        return work()
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def answer() -> None:
        signal.setitimer(signal.ITIMER_VIRTUAL, seconds)
        sender.send(work())

    child = multiprocessing.get_context("fork").Process(target=answer)
    child.start()
    child.join()
    if child.exitcode == -signal.SIGVTALRM:
        return "unfinished"
    if child.exitcode != 0:
        raise RuntimeError(f"Storm ended with {child.exitcode}")
    outcome: Outcome = receiver.recv()
    return outcome


def check(path: str, load_only: bool, seconds: float | None) -> dict[str, object]:
    text = Path(path).read_text(encoding="utf-8")
    with warnings.catch_warnings():
        # Momba only warns of a field that JANI does not have.
        warnings.simplefilter("error")
        jani.load_model(text)
    if load_only or json.loads(text)["type"] == "sta":
        return {"file": path, "values": {}}
    model, properties = stormpy.parse_jani_model(path)
    options = stormpy.BuilderOptions([item.get_raw_formula() for item in properties])
    options.set_exploration_checks(True)
    built = stormpy.build_model(model, options=options)
    values = {item.get_name(): in_time(partial(value_of, built, item), seconds) for item in properties}
    return {"file": path, "states": built.nr_states, "values": values}


def main() -> None:
    load_only = sys.argv[1] == "--load-only"
    is_limited = sys.argv[1] == "--limited"
    with os.fdopen(os.dup(1), "w") as results:
        os.dup2(2, 1)
        for path in sys.argv[1 + load_only + is_limited :]:
            print(json.dumps(check(path, load_only, 1.0 if is_limited else None)), file=results, flush=True)


if __name__ == "__main__":
    main()
