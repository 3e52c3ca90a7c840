"""Storm for the tests of temporal formulas. Prints one JSON list; Storm's own messages go to standard error.

`check JOBS.json`: for each Markov decision process, whether each formula holds in all initial states, or null
if Storm refuses it.
`explore FILE.jani...`: the graph of each exported chart, or null if it is large. Its first property has
the goal `true`, and the goals of the others are the atoms.
"""

import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import stormpy

# Spin's tables for a larger graph are slow to compile.
MOST_STATES = 1000


def drn(job: dict[str, Any]) -> str:
    """Storm's explicit format. One more state has every label, since one that no state has is unknown."""
    rows = [*job["rows"], [[len(job["rows"])]]]
    labels = {name: {*states, len(rows) - 1} for name, states in job["labels"].items()} | {"init": job["initial"]}
    lines = ["@type: MDP", "@parameters", "", "@reward_models", "", "@nr_states", str(len(rows))]
    lines += ["@nr_choices", str(sum(map(len, rows))), "@model"]
    for state, choices in enumerate(rows):
        lines.append(" ".join([f"state {state}", *(name for name, states in labels.items() if state in states)]))
        for action, targets in enumerate(choices):
            lines.append(f"\taction {action}")
            lines += [f"\t\t{target} : {targets.count(target) / len(targets)}" for target in sorted(set(targets))]
    return "\n".join(lines) + "\n"


def states_of(built: Any, formula: Any) -> set[int]:
    return set(stormpy.model_checking(built, formula).get_truth_values_vector())


def holds(built: Any, formula: Any) -> bool | None:
    try:
        return set(built.initial_states) <= states_of(built, formula)
    except RuntimeError as error:
        # Storm cannot read some of the automata that Spot makes for it.
        if "acc-name headers do not match" not in str(error):
            raise
        return None


def check(job: dict[str, Any], folder: Path) -> list[bool | None]:
    path = folder / "graph.drn"
    path.write_text(drn(job), encoding="utf-8")
    built = stormpy.build_model_from_drn(str(path))
    return [holds(built, stormpy.parse_properties(formula)[0]) for formula in job["formulas"]]


def explore(path: str, folder: Path) -> dict[str, object] | None:
    """A state inside a step keeps the atoms of the state before it, which no formula without X can tell."""
    document = json.loads(Path(path).read_text(encoding="utf-8"))
    if document["type"] == "mdp":
        # Inputs may stop coming.
        document["automata"][0]["edges"].append({"location": "stable", "destinations": [{"location": "stable"}]})
    changed = folder / "chart.jani"
    changed.write_text(json.dumps(document), encoding="utf-8")
    model, properties = stormpy.parse_jani_model(str(changed))
    built = stormpy.build_model(model, properties)
    if built.nr_states > MOST_STATES:
        return None
    goals = [item.get_raw_formula().subformula.subformula for item in properties if item.get_name().startswith("Q")]
    between_steps, *atoms = (states_of(built, goal) for goal in goals)
    rows = [[[edge.column for edge in action.transitions] for action in state.actions] for state in built.states]

    def entered(state: int, before: tuple[bool, ...]) -> tuple[int, tuple[bool, ...]]:
        return state, tuple(state in atom for atom in atoms) if state in between_steps else before

    starts, pending = set(), list(built.initial_states)
    while pending:
        state = pending.pop()
        if state in between_steps:
            starts.add(state)
        else:
            pending += [target for targets in rows[state] for target in targets]
    nodes = [entered(state, ()) for state in sorted(starts)]
    numbers = {node: number for number, node in enumerate(nodes)}

    def number(node: tuple[int, tuple[bool, ...]]) -> int:
        if node not in numbers:
            numbers[node] = len(nodes)
            nodes.append(node)
        return numbers[node]

    states = [
        {"atoms": truths, "choices": [[number(entered(it, truths)) for it in targets] for targets in rows[state]]}
        for state, truths in nodes
    ]
    return {"initial": list(range(len(starts))), "states": states}


def main() -> None:
    with os.fdopen(os.dup(1), "w") as results, tempfile.TemporaryDirectory() as folder:
        os.dup2(2, 1)
        if sys.argv[1] == "check":
            jobs = json.loads(Path(sys.argv[2]).read_text(encoding="utf-8"))
            json.dump([check(job, Path(folder)) for job in jobs], results)
        else:
            json.dump([explore(path, Path(folder)) for path in sys.argv[2:]], results)


if __name__ == "__main__":
    main()
