"""The command that writes a config to start from: init."""

import shlex
import tomllib
from pathlib import Path
from typing import Annotated

import typer

from genealogy_sim.errors import InputError, suggestion
from genealogy_sim.system.file_names import user_path
from genealogy_sim.system.safe_files import set_aside


def init(
    file: Annotated[Path, typer.Argument(help="The config to write.")] = Path("config.toml"),
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy this example, with its rates.")
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a file, keeping it as .bak.")
    ] = False,
) -> None:
    """Write a commented config to start from."""
    file = user_path(file)
    copies = _example(example, file) if example else {file: Path(__file__).with_name("start.toml")}
    try:
        changed = [
            to
            for to, source in copies.items()
            if to.exists() and to.read_bytes() != source.read_bytes()
        ]
        if changed and not force:
            raise InputError(f"{changed[0]} exists. Choose another name, or add --force.")
        for path in changed:
            set_aside(path)
        file.parent.mkdir(parents=True, exist_ok=True)
        for to, source in copies.items():
            to.write_bytes(source.read_bytes())
    except OSError as error:
        raise InputError(
            f"{file} cannot be written ({error.strerror}). Choose another name."
        ) from None
    written = ", ".join(map(str, copies))
    typer.echo(f"Wrote {written}. Edit it, then: genealogy-sim run {shlex.quote(str(file))}")


def _example(name: str, file: Path) -> dict[Path, Path]:
    from genealogy_sim.config.loading import EXAMPLES, example_names

    if name not in example_names():
        raise InputError(f"There is no example '{name}'. {suggestion(name, example_names())}")
    source = EXAMPLES / f"{name}.toml"
    tables = tomllib.loads(source.read_text(encoding="utf-8")).values()
    named = [table["file"] for table in tables if isinstance(table, dict) and "file" in table]
    return {file: source} | {file.with_name(each): EXAMPLES / each for each in named}
