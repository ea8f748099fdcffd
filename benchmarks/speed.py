"""Time and memory, beside rsocsim and DemoKin if R has them: python -m benchmarks.speed

Prints the tables of docs/performance.md. It needs Linux, which lets it hold a process to one core.
"""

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
from tempfile import TemporaryDirectory
from typing import NamedTuple

import typer

from benchmarks.stages import exact_on_sweden, stages

COMMAND = [sys.executable, "-m", "genealogy_sim"]
CORES = sorted(os.sched_getaffinity(0))


class Cost(NamedTuple):
    seconds: float
    megabytes: float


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


def in_turns(repeats: int, jobs: list[Callable[[], Cost]]) -> list[Cost]:
    """Each job's best time and worst memory. They take turns, as a machine's speed drifts."""
    rounds = [[job() for job in jobs] for _ in range(repeats)]
    return [
        Cost(min(each.seconds for each in costs), max(each.megabytes for each in costs))
        for costs in zip(*rounds, strict=True)
    ]


def whole_jobs(folder: Path, egos: int, repeats: int, socsim: float | None) -> None:
    def ours(*arguments: str, cores: int = 1) -> Callable[[], Cost]:
        def job() -> Cost:
            shutil.rmtree(folder / arguments[0], ignore_errors=True)
            return cost_of([*COMMAND, *arguments, "--out", str(folder / arguments[0])], cores)

        return job

    def run(
        size: int, *options: str, example: str = "canada_1981", cores: int = 1
    ) -> Callable[[], Cost]:
        return ours("run", example, "--egos", str(size), "--no-report", *options, cores=cores)

    ego = ("--set", "simulation.method=ego")
    jobs = {
        "Population method": run(egos),
        "Ego method": run(egos, *ego),
        "Ego method, no pedigree": run(egos, *ego, "--no-pedigree"),
        "Single years of age": run(egos, "--set", "simulation.ages={stop=85,step=1}"),
        "A pause of 18 months": run(egos, example="postpartum"),
    }
    costs = in_turns(3 * repeats, list(jobs.values()))  # short jobs feel the drift most
    table(
        [f"{egos:,} egos, one core", "Seconds", "Against the first row", "Times rsocsim", "MB"],
        [
            [
                name,
                f"{seconds:.2f}",
                f"{seconds / costs[0].seconds:.2f}",
                f"{egos / seconds / socsim:.0f}" if socsim else "-",
                f"{megabytes:.0f}",
            ]
            for name, (seconds, megabytes) in zip(jobs, costs, strict=True)
        ],
    )
    rows = []
    for example, small in (("canada_1981", egos), ("fast_growing", egos // 5)):
        count = ours("count", str(folder / "run"), "--no-report")
        costs = in_turns(
            repeats, [run(small, example=example), count, run(10 * small, example=example), count]
        )
        for command, less, more in zip(("run", "count"), costs[:2], costs[2:], strict=True):
            rows.append(
                [
                    f"`{command}`, {example}, {small:,} egos",
                    f"{less.seconds:.2f}",
                    f"{more.seconds / less.seconds:.1f}",
                    f"{less.megabytes:.0f}, {more.megabytes:.0f}",
                ]
            )
    table(["One core", "Seconds", "Ten times the egos: times as long", "MB at each size"], rows)
    if len(CORES) > 1:
        one, two = in_turns(repeats, [run(5 * egos, "--workers", n, cores=2) for n in "12"])
        print(
            f"{5 * egos:,} egos: {one.seconds:.1f} s with one worker, {two.seconds:.1f} s with two "
            f"({one.seconds / two.seconds:.2f} times as fast, {two.megabytes:.0f} MB)."
        )
    jobs = {
        "--help": lambda: cost_of([*COMMAND, "--help"]),
        "The demo": ours("run", "canada_1981", cores=2),
        "The demo with no report": ours("run", "canada_1981", "--no-report", cores=2),
    }
    for name, cost in zip(jobs, in_turns(repeats, list(jobs.values())), strict=True):
        print(f"{name}: {cost.seconds:.2f} s.")


def each_stage(folder: Path, egos: int) -> None:
    rows = []
    for method in ("population", "ego"):
        took = stages(method, egos, folder)
        rows.append(
            [
                method,
                *(
                    f"{took[stage]:.2f}"
                    for stage in ("simulate", "write", "count", "exact", "floor")
                ),
                f"{(took['simulate'] + took['write']) / took['floor']:.1f}",
                f"{took['women'] / took['simulate'] / 1e6:.1f} million",
                f"{took['egos'] / took['count']:,.0f}",
            ]
        )
    heading = ["Method", "Simulate", "Write", "Count", "Exact", "Floor", "Times the floor"]
    table([*heading, "Women simulated a second", "Egos counted a second"], rows)


def main(egos: int = 1_000_000, repeats: int = 3, with_peers: bool = True) -> None:
    os.sched_setaffinity(0, CORES[:1])
    with TemporaryDirectory() as scratch:
        folder, socsim = Path(scratch), None
        theirs = peers(folder) if with_peers else {}
        if "socsim_kin" in theirs:
            per_ego = theirs["socsim_simulate"] / theirs["socsim_egos"]
            socsim = 1 / (per_ego + theirs["socsim_kin"] / theirs["socsim_kin_egos"])
            print(
                "rsocsim: {socsim_simulate:.1f} s for {socsim_egos:,.0f} egos, and "
                "{socsim_kin:.1f} s for the kin of {socsim_kin_egos:,.0f}:".format(**theirs),
                f"{socsim:,.0f} egos a second.\n",
            )
        if "demokin_stable" in theirs:
            rows = [
                [
                    name,
                    f"{(slow := theirs[f'demokin_{name}']):.2f}",
                    f"{fast:.3f}",
                    f"{slow / fast:.0f}",
                ]
                for name, fast in exact_on_sweden(folder).items()
            ]
            table(["Sweden 2015", "DemoKin, seconds", "Ours", "Ratio"], rows)
        each_stage(folder, egos)
        whole_jobs(folder, egos, repeats, socsim)


if __name__ == "__main__":
    typer.run(main)
