"""Estimates the properties of a JANI stochastic timed automaton, which Storm cannot read.

Usage: run_timed_jani.py FILE RUNS HORIZON. Prints {property: [mean, standard error]} as JSON.
It knows JANI and nothing of charts. It takes one automaton whose guards bound clocks from below
and whose time-progress conditions bound them from above.
"""

import json
import math
import operator
import random
import statistics
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

Values = dict[str, Any]

BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "∧": operator.and_,
    "∨": operator.or_,
    "⇒": lambda left, right: not left or right,
    "=": operator.eq,
    "≠": operator.ne,
    "<": operator.lt,
    "≤": operator.le,
    ">": operator.gt,
    "≥": operator.ge,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
}
SAMPLERS: dict[str, Callable[..., float]] = {
    "Exponential": random.expovariate,
    "Uniform": random.uniform,
    "Normal": random.normalvariate,
}


def value(expression: Any, values: Values) -> Any:
    if isinstance(expression, str):
        return values[expression]
    if not isinstance(expression, dict):
        return expression
    if "distribution" in expression:
        return SAMPLERS[expression["distribution"]](*(value(part, values) for part in expression["args"]))
    if expression["op"] == "ite":
        return value(expression["then" if value(expression["if"], values) else "else"], values)
    if expression["op"] == "¬":
        return not value(expression["exp"], values)
    return BINARY[expression["op"]](value(expression["left"], values), value(expression["right"], values))


def deadline(condition: Any, values: Values) -> tuple[float, str, float]:
    """How long a time-progress condition allows, and the clock and bound that end the wait."""
    if condition is False:
        return (0.0, "", 0.0)
    if condition is True or (condition["op"] == "⇒" and not value(condition["left"], values)):
        return (math.inf, "", 0.0)
    if condition["op"] == "⇒":
        return deadline(condition["right"], values)
    if condition["op"] == "∧":
        return min(deadline(condition["left"], values), deadline(condition["right"], values))
    bound = value(condition["right"], values)
    return (max(0.0, bound - values[condition["left"]]), condition["left"], bound)


class Model:
    def __init__(self, model: Values) -> None:
        (automaton,) = model["automata"]
        self.start = automaton["initial-locations"][0]
        self.progress = {place["name"]: place["time-progress"]["exp"] for place in automaton["locations"]}
        self.edges: dict[str, list[Values]] = defaultdict(list)
        for edge in automaton["edges"]:
            self.edges[edge["location"]].append(edge)
        self.initial = {variable["name"]: variable["initial-value"] for variable in model["variables"]}
        self.clocks = [variable["name"] for variable in model["variables"] if variable["type"] == "clock"]

    def run(self, query: Values, horizon: float) -> float:
        kind = query["op"][0]
        goal = query["reach"] if kind == "E" else False
        if kind == "P":
            goal = query["exp"]["exp"]
            horizon = query["exp"].get("time-bounds", {}).get("upper", horizon)
        location, values, now, total = self.start, dict(self.initial), 0.0, 0.0
        while not value(goal, values):
            enabled = [edge for edge in self.edges[location] if value(edge.get("guard", {"exp": True})["exp"], values)]
            if enabled:
                (edge,) = enabled
                weights = [value(to.get("probability", {"exp": 1})["exp"], values) for to in edge["destinations"]]
                (destination,) = random.choices(edge["destinations"], weights)
                values |= {item["ref"]: value(item["value"], values) for item in destination.get("assignments", [])}
                location = destination["location"]
                continue
            wait, clock, bound = deadline(self.progress[location], values)
            assert wait > 0, f"time lock in {location}"
            if kind == "S":
                total += min(wait, horizon - now) * value(query["exp"], values)
            now += wait
            if now > horizon:
                assert kind != "E", "the goal was not reached"
                return total / horizon
            values |= {name: values[name] + wait for name in self.clocks} | {clock: bound}
        return 1.0 if kind == "P" else now


def main() -> None:
    random.seed(1)
    document = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    model, runs, horizon = Model(document), int(sys.argv[2]), float(sys.argv[3])
    results = {}
    for item in document["properties"]:
        samples = [model.run(item["expression"]["values"], horizon) for _ in range(runs)]
        results[item["name"]] = [statistics.fmean(samples), statistics.stdev(samples) / math.sqrt(runs)]
    print(json.dumps(results))


if __name__ == "__main__":
    main()
