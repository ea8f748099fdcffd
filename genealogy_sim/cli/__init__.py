"""The command line: arguments, messages and exit codes. It imports the rest only when it runs."""

import gc
import os
import sys


def main() -> None:
    # Our matrices are small. On a busy machine, threads of BLAS only wait for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # until the command has imported what it needs
    from genealogy_sim.cli.app import narrowed_to
    from genealogy_sim.cli.streams import guarded

    with guarded():
        narrowed_to(sys.argv[1:])(prog_name="genealogy-sim")
