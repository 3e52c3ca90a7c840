"""Loads each JANI file named on the command line with Momba, and checks its properties with Storm.

Prints one JSON object a line: {"file", "states", "values": {property: number or null}}.
A stochastic timed automaton is only loaded, and after `--load-only` every file is.
Storm's own messages go to standard error.
"""

import json
import math
import os
import sys
import warnings
from pathlib import Path

import stormpy
from momba import jani


def check(path: str, load_only: bool) -> dict[str, object]:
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
    values: dict[str, float | None] = {}
    for item in properties:
        result = stormpy.model_checking(built, item, only_initial_states=True)
        value = float(result.get_value(built.initial_states[0]))
        values[item.get_name()] = value if math.isfinite(value) else None
    return {"file": path, "states": built.nr_states, "values": values}


def main() -> None:
    load_only = sys.argv[1] == "--load-only"
    with os.fdopen(os.dup(1), "w") as results:
        os.dup2(2, 1)
        for path in sys.argv[1 + load_only :]:
            print(json.dumps(check(path, load_only)), file=results, flush=True)


if __name__ == "__main__":
    main()
