"""Times one Python-driven simulator on one model: `peers.py Storm|SimPy|Sismic REGIONS|events`.

Prints the timers fired, the CPU seconds without set-up, and the share of time in the observed
state, as JSON. `models.rs` describes the models; here 0 regions stands for three_regions.scd.
"""

import json
import math
import random
import sys
import tempfile
import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any

SECONDS = 0.5


@dataclass
class Tally:
    """What a run has done so far."""

    jumps: int = 0
    now: float = 0.0
    observed: float = 0.0

    def jump(self, now: float, is_observed: bool) -> None:
        if is_observed:
            self.observed += now - self.now
        self.now = now
        self.jumps += 1


def prism(regions: int) -> str:
    if not regions:
        return """ctmc
        module m
          on : bool; busy : bool; warm : bool;
          [] !on -> 1 : (on'=true);
          [] on -> 2 : (on'=false) & (busy'=true);
          [] busy -> 3 : (busy'=false) & (warm'=true);
          [] warm -> 0.5 : (warm'=false);
        endmodule"""
    # The large ring's states cannot be built, and without them Storm simulates only discrete time.
    # There each jump picks a region uniformly, which is less work than the race of delays.
    timed = regions <= 3
    text = "ctmc\n" if timed else "dtmc\n"
    for i in range(regions):
        fail, soft, hard = (i % 3 + 1, 10, 4) if timed else (1, 1, 1)
        text += f"""module m{i}
          s{i} : [0..2];
          [] s{i}=0 -> {fail} : (s{i}'=(s{(i - 1) % regions}=0 ? 1 : 2));
          [] s{i}=1 -> {soft} : (s{i}'=0);
          [] s{i}=2 -> {hard} : (s{i}'=0);
        endmodule
        """
    return text


def storm(regions: int, tally: Tally) -> Callable[[], None]:
    import stormpy
    import stormpy.simulator

    with tempfile.NamedTemporaryFile("w", suffix=".prism") as file:
        file.write(prism(regions))
        file.flush()
        program = stormpy.parse_prism_program(file.name, prism_compatibility=True)
    model = stormpy.build_model(program) if regions <= 3 else program
    simulator = stormpy.simulator.create_simulator(model, seed=1)
    simulator.restart()

    def work() -> None:
        for _ in range(200):
            simulator.step()
        tally.jumps += 200

    return work


def simpy_peer(regions: int, tally: Tally) -> Callable[[], None]:
    import simpy

    env = simpy.Environment()
    exp = random.expovariate
    up = [True] * regions
    flags = {"busy": False, "warm": False}

    def region(i: int) -> Generator[Any, None, None]:
        while True:
            yield env.timeout(exp(i % 3 + 1))
            tally.jump(env.now, up[0])
            up[i] = False
            yield env.timeout(exp(10 if up[i - 1] else 4))
            tally.jump(env.now, up[0])
            up[i] = True

    def cool_down(_: Any) -> None:
        tally.jump(env.now, True)
        flags["warm"] = False

    def finish_job(_: Any) -> None:
        tally.jump(env.now, flags["warm"])
        flags["busy"] = False
        if not flags["warm"]:
            flags["warm"] = True
            env.timeout(exp(0.5)).callbacks.append(cool_down)

    def source() -> Generator[Any, None, None]:
        while True:
            for rate in (1, 2):
                yield env.timeout(exp(rate))
                tally.jump(env.now, flags["warm"])
            if not flags["busy"]:
                flags["busy"] = True
                env.timeout(exp(3)).callbacks.append(finish_job)

    for process in [region(i) for i in range(regions)] or [source()]:
        env.process(process)

    def work() -> None:
        env.run(until=env.now + 20)

    return work


def sismic_regions(regions: int) -> list[list[dict[str, Any]]]:
    def timed(lane: int, name: str, rate: float, *edges: dict[str, str]) -> dict[str, Any]:
        due = f"time >= deadlines[{lane}]"
        return {
            "name": name,
            "on entry": f"deadlines[{lane}] = time + exp({rate})",
            "on exit": f"deadlines[{lane}] = never",
            "transitions": [edge | {"guard": due + edge.get("guard", "")} for edge in edges],
        }

    def waiting(name: str, event: str, target: str) -> dict[str, Any]:
        return {"name": name, "transitions": [{"event": event, "target": target}]}

    def ring(i: int) -> list[dict[str, Any]]:
        before = f"active('Up{(i - 1) % regions}')"
        soft = {"target": f"Soft{i}", "guard": f" and {before}"}
        hard = {"target": f"Hard{i}", "guard": f" and not {before}"}
        return [
            timed(i, f"Up{i}", i % 3 + 1, soft, hard),
            timed(i, f"Soft{i}", 10, {"target": f"Up{i}"}),
            timed(i, f"Hard{i}", 4, {"target": f"Up{i}"}),
        ]

    return [ring(i) for i in range(regions)] or [
        [
            timed(0, "Off", 1, {"target": "On"}),
            timed(0, "On", 2, {"target": "Off", "action": "send('job')"}),
        ],
        [
            waiting("Free", "job", "Busy"),
            timed(1, "Busy", 3, {"target": "Free", "action": "send('done')"}),
        ],
        [waiting("Cool", "done", "Warm"), timed(2, "Warm", 0.5, {"target": "Cool"})],
    ]


def sismic_peer(regions: int, tally: Tally) -> Callable[[], None]:
    from sismic.interpreter import Interpreter
    from sismic.io import import_from_yaml

    parts = [
        {"name": f"Region{i}", "initial": states[0]["name"], "states": states}
        for i, states in enumerate(sismic_regions(regions))
    ]
    chart = {
        "statechart": {
            "name": "peer",
            "root state": {"name": "Root", "parallel states": parts},
        }
    }
    deadlines = [math.inf] * len(parts)
    context = {"deadlines": deadlines, "exp": random.expovariate, "never": math.inf}
    interpreter = Interpreter(import_from_yaml(json.dumps(chart)), initial_context=context)
    interpreter.execute()
    observed = "Up0" if regions else "Warm"

    def work() -> None:
        tally.jump(min(deadlines), observed in interpreter.configuration)
        interpreter.clock.time = tally.now
        step = interpreter.execute_once()
        while step.sent_events:
            step = interpreter.execute_once()

    return work


def main() -> None:
    peer, model = sys.argv[1:]
    random.seed(1)
    tally = Tally()
    prepare = {"Storm": storm, "SimPy": simpy_peer, "Sismic": sismic_peer}[peer]
    work = prepare(0 if model == "events" else int(model), tally)
    start = time.process_time()
    while (seconds := time.process_time() - start) < SECONDS:
        work()
    share = tally.observed / tally.now if tally.now else None
    print(json.dumps({"jumps": tally.jumps, "seconds": seconds, "share": share}))


if __name__ == "__main__":
    main()
