"""The command line: arguments, messages and exit codes. It imports the rest only when it runs."""

import os


def main() -> None:
    # Our matrices are small. On a busy machine, threads of BLAS only wait for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from genealogy_sim.cli.app import app
    from genealogy_sim.cli.streams import guarded

    with guarded():
        app(prog_name="genealogy-sim")
