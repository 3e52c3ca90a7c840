"""Checks one property of a PRISM file with Storm's default settings.

Usage: storm_solve.py FILE CONSTANTS PROPERTY SECONDS.

The last line that it prints is [value, CPU seconds from reading the file to the answer].
The value is null if Storm has not finished within SECONDS of CPU time.
"""

import json
import multiprocessing
import signal
import sys
import time

import stormpy


def check(path: str, constants: str, text: str, seconds: float) -> None:
    signal.setitimer(signal.ITIMER_PROF, seconds)
    began = time.process_time()
    program = stormpy.parse_prism_program(path, prism_compatibility=True)
    if constants:
        program, _ = stormpy.instantiate_constants(program, constants)
    properties = stormpy.parse_properties(text, context=program)
    model = stormpy.build_model(program, properties)
    result = stormpy.model_checking(model, properties[0], only_initial_states=True)
    value = float(result.get_value(model.initial_states[0]))
    print(json.dumps([value, time.process_time() - began]), flush=True)


def main() -> None:
    path, constants, text, seconds = sys.argv[1:]
    child = multiprocessing.get_context("fork").Process(target=check, args=(path, constants, text, float(seconds)))
    child.start()
    child.join()
    if child.exitcode == -signal.SIGPROF:
        print(f"\n[null, {seconds}]")
    elif child.exitcode != 0:
        sys.exit(f"Storm ended with {child.exitcode}")


if __name__ == "__main__":
    main()
