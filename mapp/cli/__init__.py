"""The `mapp` command. Its modules parse arguments and print, and no more."""

import gc
import logging
import sys
import warnings
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from mapp.cli import (
    backtest,
    experiment,
    market,
    plan,
    price,
    tutorials,
    verify,
)
from mapp.cli.terminal import Notes, discard, mend_streams, tell
from mapp.validation.errors import InputError, InputWarning
from mapp.validation.paths import expanded


def _expand_paths(command: Any) -> None:
    """Have every path expanded as it is parsed, before anything uses it.

    A shell does not expand the ~ of `--out=~/prices.csv`.
    """

    def parse(parser: Any, ctx: Any, typed: Any) -> Any:
        value = parser(ctx, typed)
        return expanded(typed) if isinstance(value, Path) else value

    for parameter in command.params:
        parameter.process_value = partial(parse, parameter.process_value)
    for child in getattr(command, "commands", {}).values():
        _expand_paths(child)


class _Commands(TyperGroup):
    """Reports faulty input as a message, where Python would show code."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        _expand_paths(self)

    def invoke(self, ctx: Any) -> Any:
        logging.getLogger("mapp").handlers = [Notes()]
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda text, *_, **__: tell("warning", text)
            try:
                result = super().invoke(ctx)
                sys.stdout.flush()
            except BrokenPipeError:
                raise  # `mapp ... | head`, which Typer ends quietly.
            except (InputError, OSError) as error:
                notes = getattr(error, "__notes__", ())
                tell("error", "\n".join([str(error), *notes]))
                raise typer.Exit(2) from None
            except KeyboardInterrupt as error:
                for note in getattr(error, "__notes__", ()):
                    tell("interrupted", note)
                raise
            return result


app = typer.Typer(
    name="mapp",
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Rich would box errors, and wrap their lines.
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("mapp", version("mapp-pricing"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version",
            callback=_show_version,
            is_eager=True,
            help="Print the version and exit.",
        ),
    ] = False,
) -> None:
    """Price a dataset from one truthful auction.

    Try it: mapp price --example
    """


app.command()(price.price)
app.command()(backtest.backtest)
app.command()(plan.plan)
app.command()(experiment.experiment)
app.command()(verify.verify)
app.command()(tutorials.tutorials)
app.add_typer(market.app, name="market")


def main() -> None:
    """Run the command line on `sys.argv`."""
    mend_streams()
    gc.set_threshold(10_000)  # Imports make many objects, and little garbage.
    try:
        app(prog_name="mapp")
    except OSError as error:  # The help, too, can meet a full disk.
        tell("error", error)
        sys.exit(2)
    finally:
        gc.freeze()  # or Python would search all that it holds, as it exits
        try:
            sys.stdout.flush()
        except OSError:  # It has been said, and Python would say it again.
            discard(1)
