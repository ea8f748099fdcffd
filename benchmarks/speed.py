"""Time and memory, beside rsocsim and DemoKin if R has them: python -m benchmarks.speed

Prints the tables of docs/performance.md. It needs Linux, which lets it hold a process to one core.
"""

import compileall
import csv
import os
import re
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import typer

import genealogy_sim
from benchmarks.stages import exact_on_sweden, stages
from genealogy_sim.readers.rates import wpp

COMMAND = [sys.executable, "-m", "genealogy_sim"]
CORES = sorted(os.sched_getaffinity(0))
_USUAL_KIN = ("--set", "simulation.kin=", "--set", "groups=")
CASES = {  # the arguments of `run`, and rsocsim's counterpart
    "The female line": (("canada_1981",), "female"),
    "Both sexes, ego method": (("both_sexes",), "both"),
    "Both sexes, population method": (
        ("both_sexes", "--set", "simulation.method=population"),
        "both",
    ),
    "Both sexes, with unions": (("unions", *_USUAL_KIN), "unions"),
}


class Cost(NamedTuple):
    seconds: float
    megabytes: float


Job = Callable[[], Cost]


def cost_of(command: list[str], cores: int = 1) -> Cost:
    """Of a process and its children. Peaks come from /proc, as `rusage` would include our own."""
    start = time.perf_counter()
    process = subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: os.sched_setaffinity(0, CORES[:cores]),
    )
    peaks: dict[str, int] = {}
    while process.poll() is None:
        with suppress(OSError):  # any of them may have just ended
            threads = Path(f"/proc/{process.pid}/task").glob("*/children")
            for each in [str(process.pid), *" ".join(map(Path.read_text, threads)).split()]:
                if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{each}/status").read_text()):
                    peaks[each] = int(found[1])
        time.sleep(0.02)
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} ended with status {process.returncode}")
    return Cost(time.perf_counter() - start, sum(peaks.values()) * 1024 / 1e6)


def table(heading: list[str], rows: list[list[str]]) -> None:
    for row in (heading, ["---"] * len(heading), *rows):
        print(f"| {' | '.join(row)} |")
    print(flush=True)


def peers(folder: Path) -> dict[str, float]:
    if not shutil.which("Rscript"):
        return {}
    cost_of(["Rscript", str(Path(__file__).with_name("peers.R")), str(folder)])
    with (folder / "peers.csv").open() as file:
        return {row["name"]: float(row["value"]) for row in csv.DictReader(file)}


def in_turns(repeats: int, jobs: list[Job]) -> list[Cost]:
    """Each job's median time and worst memory. They take turns, as a machine's speed drifts."""
    rounds = [[job() for job in jobs] for _ in range(repeats)]
    return [
        Cost(median(each.seconds for each in costs), max(each.megabytes for each in costs))
        for costs in zip(*rounds, strict=True)
    ]


class Jobs(NamedTuple):
    """Whole processes, with no report."""

    folder: Path
    repeats: int

    def ours(self, *arguments: str, cores: int = 1, python: list[str] = COMMAND) -> Job:
        def job() -> Cost:
            out = self.folder / "out"
            shutil.rmtree(out, ignore_errors=True)
            return cost_of([*python, *arguments, "--no-report", "--out", str(out)], cores)

        return job

    def run(self, case: str, egos: int, *options: str, **how: Any) -> Job:
        return self.ours("run", *CASES[case][0], "--egos", str(egos), *options, **how)

    def beside_rsocsim(self, egos: int, theirs: dict[str, float]) -> None:
        found = in_turns(self.repeats, [self.run(case, egos) for case in CASES])
        costs, rows = dict(zip(CASES, found, strict=True)), []
        for case, (seconds, megabytes) in costs.items():
            each = theirs.get(f"socsim_{CASES[case][1]}")
            peer = [f"{1 / each:,.0f}", f"{each * egos / seconds:.0f}"] if each else ["-", "-"]
            rows.append(
                [case, f"{seconds:.1f}", f"{megabytes:.0f}", f"{egos / seconds:,.0f}", *peer]
            )
        heading = [
            f"{egos:,} egos, one core",
            "Seconds",
            "MB",
            "Egos a second",
            "rsocsim's",
            "Ratio",
        ]
        table(heading, rows)

    def scale(self, egos: int) -> None:
        rows = []
        for case in CASES:
            large = self.run(case, 10 * egos)()
            small = self.run(case, egos)()
            rows.append([case, f"{large.seconds / small.seconds:.1f}", f"{large.megabytes:.0f}"])
        table([f"{10 * egos:,} egos against {egos:,}", "Times as long", "MB"], rows)

    def two_workers(self, egos: int) -> None:
        small = ("sweep", "canada_1981", "--egos", "2000", "--set", "sweep.replicates=100")
        rows = []
        for name, arguments in (
            (
                f"The female line, {5 * egos:,} egos",
                ("run", "canada_1981", "--egos", str(5 * egos)),
            ),
            (f"Both sexes, {2 * egos:,} egos", ("run", "both_sexes", "--egos", str(2 * egos))),
            ("A sweep of 100 runs of 2,000 egos", small),
        ):
            # A lone worker writes on a spare core if it has one, so it is timed both ways.
            jobs = [
                self.ours(*arguments, "--workers", str(workers), cores=cores)
                for workers, cores in ((1, 1), (1, 2), (2, 2))
            ]
            *alone, two = in_turns(self.repeats, jobs)
            ratios = [f"{one.seconds / two.seconds:.2f}" for one in alone]
            rows.append([name, f"{two.seconds:.1f}", f"{two.megabytes:.0f}", *ratios])
        against = [f"Against one worker on {cores}" for cores in ("one core", "two")]
        table(["Two workers on two cores", "Seconds", "MB", *against], rows)

    def small_run(self, earlier: Path | None) -> None:
        first = next(iter(CASES))
        jobs = {
            "--help": lambda: cost_of([*COMMAND, "--help"]),
            "1,000 egos": self.run(first, 1000),
        }
        if earlier:
            python = ["env", f"PYTHONPATH={earlier}", sys.executable, "-P", *COMMAND[1:]]
            jobs["1,000 egos, earlier release"] = self.run(first, 1000, python=python)
        costs = in_turns(2 * self.repeats + 1, list(jobs.values()))
        table(
            ["One core", "Seconds"],
            [[n, f"{c.seconds:.2f}"] for n, c in zip(jobs, costs, strict=True)],
        )


def each_stage(folder: Path, egos: int) -> None:
    rows = []
    for example, method, size in (
        ("canada_1981", "population", egos),
        ("both_sexes", "ego", egos // 5),
        ("unions", "population", egos // 5),
    ):
        took = stages(example, method, size, folder)
        each = [
            1e6 * took[stage] / took["egos"] for stage in ("simulate", "write", "count", "floor")
        ]
        rows.append([example, f"{took['women'] / took['egos']:.1f}", *(f"{x:.2f}" for x in each)])
    table(["Microseconds for each ego", "People", "Simulate", "Write", "Count", "Floor"], rows)


def every_country(folder: Path, theirs: dict[str, float]) -> None:
    """The whole command, with its start and its files. A benchmark fetches nothing."""
    if not all((wpp.FILES.folder / Path(each).name).exists() for each in wpp.FILES.checksums):
        print(f"Every country: skipped, as the UN's files are not in {wpp.FILES.folder}.\n")
        return
    asked = ["expect", "--country", "all", "--period", "2025", "--sexes", "both", "--no-report"]
    cost = cost_of([*COMMAND, *asked, "--out", str(folder / "countries")], cores=2)
    rows = [["Ours, 236 countries, both sexes, two cores", f"{cost.seconds:.1f}"]]
    for name, whom in (("demokin_period_both", "both sexes"), ("demokin_period", "women")):
        if name in theirs:
            rows.append([f"DemoKin, one country, {whom}", f"{theirs[name]:.1f}"])
    table(["Exact kin in one period, under changing rates", "Seconds"], rows)


def main(
    egos: int = 1_000_000, repeats: int = 3, with_peers: bool = True, earlier: Path | None = None
) -> None:
    """`earlier` is a checkout of another release, whose small run is timed too."""
    os.sched_setaffinity(0, CORES[:1])
    # As pip does on installing. Under PYTHONDONTWRITEBYTECODE, every run would compile them anew.
    for source in (*genealogy_sim.__path__, *([earlier / "genealogy_sim"] if earlier else [])):
        compileall.compile_dir(source, quiet=1)
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        theirs, jobs = peers(folder) if with_peers else {}, Jobs(folder, repeats)
        jobs.small_run(earlier)
        jobs.beside_rsocsim(egos, theirs)
        if "demokin_stable" in theirs:
            rows = [
                [
                    name,
                    f"{(slow := theirs[f'demokin_{name}']):.2f}",
                    f"{ours:.3f}",
                    f"{slow / ours:.0f}",
                ]
                for name, ours in exact_on_sweden(folder).items()
            ]
            table(["Sweden 2015", "DemoKin, seconds", "Ours", "Ratio"], rows)
        every_country(folder, theirs)
        each_stage(folder, egos)
        jobs.scale(egos // 5)
        if len(CORES) > 1:
            jobs.two_workers(egos)


if __name__ == "__main__":
    typer.run(main)
