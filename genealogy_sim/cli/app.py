"""The commands, and how their errors are reported."""

import gc
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

import genealogy_sim
from genealogy_sim.cli import count, estimators, export, init, mortality, papers, studies
from genealogy_sim.errors import GenealogySimError, InputError
from genealogy_sim.system.quick_start import import_quickly

_FROM_RATES = ["genealogy_sim.api.studies"]
_NEEDED_BY = {  # any other command imports the whole library
    "run": [*_FROM_RATES, "pyarrow.parquet", "scipy.special"],
    "sweep": _FROM_RATES,
    "expect": _FROM_RATES,
}

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"genealogy-sim {genealogy_sim.__version__}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Kinship from a life table and fertility rates: simulated, and checked against exact values.

    To start: genealogy-sim run demo
    """


def _explaining(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def explained(**arguments: Any) -> None:
        try:
            if not gc.isenabled():  # as `main` leaves it, and not another program that calls us
                import_quickly(_NEEDED_BY.get(command.__name__, ["genealogy_sim.api.public"]))
            command(**arguments)
        except GenealogySimError as error:
            typer.echo(f"Error: {error}", err=True)
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
        except OSError as error:
            if error.filename is None:
                raise
            hint = "Check the path and its permissions."
            typer.echo(
                f"Error: {error.filename} cannot be used ({error.strerror}). {hint}", err=True
            )
            raise typer.Exit(2) from None
        except MemoryError:
            hint = "Count fewer kin, ages or years, or use fewer --workers."
            typer.echo(f"Error: There is not enough memory. {hint}", err=True)
            raise typer.Exit(1) from None
        except KeyboardInterrupt:
            typer.echo("Stopped. Run the same command again to resume.", err=True)
            raise typer.Exit(1) from None

    return explained


for _command in (
    *(studies.run, studies.expect, count.count, export.export, studies.sweep),
    *(estimators.estimate_r, mortality.estimate_mortality, estimators.birth_order),
    *(papers.reproduce, init.init),
):
    app.command(_command.__name__.replace("_", "-"))(_explaining(_command))


def narrowed_to(words: list[str]) -> typer.Typer:
    """Typer builds every command's options before it reads any, so leave it only the one named."""
    if named := [each for each in app.registered_commands if [each.name] == words[:1]]:
        app.registered_commands = named
    return app
