"""The command line: arguments, messages and exit codes. It imports the rest only when it runs."""

import os
import sys


def main() -> None:
    # Our matrices are small. On a busy machine, threads of BLAS only wait for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from genealogy_sim.cli.app import app

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a Windows pipe cannot encode every name
            stream.reconfigure(errors="backslashreplace")
    app(prog_name="genealogy-sim")
