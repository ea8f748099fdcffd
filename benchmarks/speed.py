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
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import typer

from benchmarks.stages import exact_on_sweden, stages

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


def whole_jobs(folder: Path, egos: int, repeats: int, socsim: float | None) -> None:
    def ours(*arguments: str, cores: int = 1) -> Cost:
        costs = []
        for _ in range(repeats):
            shutil.rmtree(folder / arguments[0], ignore_errors=True)
            options = ["--out", str(folder / arguments[0]), "--no-report"]
            costs.append(
                cost_of([sys.executable, "-m", "genealogy_sim", *arguments, *options], cores)
            )
        return Cost(min(each.seconds for each in costs), max(each.megabytes for each in costs))

    def run(size: int, *options: str, example: str = "canada_1981", cores: int = 1) -> Cost:
        return ours("run", example, "--egos", str(size), *options, cores=cores)

    ego = ("--set", "simulation.method=ego")
    base = run(egos)
    jobs = {
        "Population method": base,
        "Ego method": run(egos, *ego),
        "Ego method, no pedigree": run(egos, *ego, "--no-pedigree"),
        "Single years of age": run(egos, "--set", "simulation.ages={stop=85,step=1}"),
        "A pause of 18 months": run(egos, example="postpartum"),
    }
    table(
        [f"{egos:,} egos, one core", "Seconds", "Against the first row", "Times rsocsim", "MB"],
        [
            [
                name,
                f"{seconds:.2f}",
                f"{seconds / base.seconds:.2f}",
                f"{egos / seconds / socsim:.0f}" if socsim else "-",
                f"{megabytes:.0f}",
            ]
            for name, (seconds, megabytes) in jobs.items()
        ],
    )
    rows = []
    for example, small in (("canada_1981", egos), ("fast_growing", egos // 5)):
        costs = [
            (run(size, example=example), ours("count", str(folder / "run")))
            for size in (small, 10 * small)
        ]
        for command, less, more in zip(("run", "count"), *costs, strict=True):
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
        one, two = (run(5 * egos, "--workers", str(workers), cores=2) for workers in (1, 2))
        print(
            f"{5 * egos:,} egos: {one.seconds:.1f} s with one worker, {two.seconds:.1f} s with two "
            f"({one.seconds / two.seconds:.2f} times as fast, {two.megabytes:.0f} MB)."
        )
    command = [sys.executable, "-m", "genealogy_sim"]
    demo = [*command, "run", "canada_1981", "--out", str(folder / "demo"), "--force"]
    for name, arguments in (
        ("--help", [*command, "--help"]),
        ("The demo", demo),
        ("The demo with no report", [*demo, "--no-report"]),
    ):
        print(f"{name}: {min(cost_of(arguments, 2).seconds for _ in range(3)):.2f} s.")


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
