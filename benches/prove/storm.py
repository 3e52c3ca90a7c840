"""Builds the model in a PRISM file, and prints its states and the CPU seconds that the builder alone took."""

import sys
import time

import stormpy


def main(path: str) -> None:
    program = stormpy.parse_prism_program(path)
    start = time.process_time()
    model = stormpy.build_model(program)
    print(model.nr_states, time.process_time() - start)


if __name__ == "__main__":
    main(sys.argv[1])
