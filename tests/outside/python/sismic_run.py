"""Runs the charts of a JSON file on Sismic, and prints the steps of each as JSON.

A run is cut short before a step whose result Sismic leaves undefined or orders in its own way:
conflicting transitions, or actions in two regions that assign or queue an event.
"""

import json
import sys
from itertools import combinations
from pathlib import Path
from typing import Any

from sismic import model
from sismic.exceptions import ConflictingTransitionsError, NonDeterminismError
from sismic.interpreter import Interpreter

Json = dict[str, Any]


class OuterFirst(Interpreter):  # type: ignore[misc]
    """Sismic's own switch for letting the outer state's transition win."""

    def _select_transitions(self, *args: Any, **kwargs: Any) -> Any:
        return super()._select_transitions(*args, **kwargs, inner_first=False)


def build_state(state: Json) -> Any:
    name, default = state["name"], state["default"]
    code = {"on_entry": state["entry"], "on_exit": state["exit"]}
    match state["kind"]:
        case "or":
            return model.CompoundState(name, initial=default, **code)
        case "and":
            return model.OrthogonalState(name, **code)
        case "shallow":
            return model.ShallowHistoryState(name, memory=default)
        case "deep":
            return model.DeepHistoryState(name, memory=default)
        case "final":
            return model.FinalState(name)
        case _:
            return model.BasicState(name, **code)


def build(chart: Json) -> Any:
    statechart = model.Statechart("generated", preamble="m = n = 0; b = False")
    # Sismic ends a run in a final child of its root, so the chart's root is one level down.
    statechart.add_state(model.CompoundState("top", initial=chart["states"][0]["name"]), None)
    for state in chart["states"]:
        statechart.add_state(build_state(state), state["parent"] or "top")
    for transition in chart["transitions"]:
        statechart.add_transition(model.Transition(**transition))
    statechart.validate()
    return statechart


def lie_in_two_regions(statechart: Any, states: list[str]) -> bool:
    def are_parallel(first: str, second: str) -> bool:
        if first in statechart.ancestors_for(second) or second in statechart.ancestors_for(first):
            return False
        common = statechart.state_for(statechart.least_common_ancestor(first, second))
        return isinstance(common, model.OrthogonalState)

    return any(are_parallel(*pair) for pair in combinations(set(states), 2))


def run(chart: Json) -> Json:
    statechart = build(chart)
    # Each action adds the state that it belongs to, and what it sends or assigns.
    log: list[tuple[str, str]] = []
    kind = Interpreter if chart["inner"] else OuterFirst
    interpreter = kind(statechart, initial_context={"log": log})
    basic = {s["name"]: s["kind"] for s in chart["states"] if s["kind"] in ("basic", "final")}
    inputs = list(chart["events"])
    steps: list[Json] = []
    while True:
        log.clear()
        try:
            step = interpreter.execute_once()
        except (ConflictingTransitionsError, NonDeterminismError):
            return {"steps": steps, "whole": False}
        if step is None and not inputs:
            return {"steps": steps, "whole": True}
        if step is None:
            interpreter.queue(inputs.pop(0))
        elif step.transitions or not steps:
            if lie_in_two_regions(statechart, [at for at, what in log if what not in ("x", "y")]):
                return {"steps": steps, "whole": False}
            active = [name for name in interpreter.configuration if name in basic]
            steps.append(
                {
                    "trigger": step.event.name if step.event else None,
                    "active": sorted(s if basic[s] == "basic" else "final" for s in active),
                    "sent": [what for _, what in log if what != "="],
                    "ordered": not lie_in_two_regions(statechart, [at for at, _ in log]),
                    "values": [float(interpreter.context[name]) for name in "mnb"],
                }
            )


if __name__ == "__main__":
    charts = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    json.dump([run(chart) for chart in charts], sys.stdout)
