"""The `pantaform` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from .analyses.table import ANALYSES, steps
from .errors import InputError
from .io.files import read_model, write_result
from .options import Option
from .progress import Steps
from .results import Result

DONE, BAD_INPUT, NOT_REACHED, INTERRUPTED = 0, 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    parsed = _parser().parse_args(arguments)
    try:
        return int(parsed.run(parsed))
    except InputError as error:
        print(f"pantaform: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pantaform",
        description="Mechanics of structures that move.",
        epilog="Exit codes: 0 done, 2 bad input, 3 the goal was not reached.",
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for analysis in ANALYSES.values():
        command = commands.add_parser(analysis.name, help=analysis.question, description=analysis.question)
        command.add_argument("model", type=Path, metavar="MODEL", help="the model file")
        command.add_argument("-o", "--output", type=Path, metavar="RESULT.json", help="where to write the result")
        for option in analysis.options:
            _add_option(command, option)
        command.set_defaults(run=_analyse)
    return parser


def _add_option(command: argparse.ArgumentParser, option: Option) -> None:
    flag = "--" + option.name.replace("_", "-")
    if isinstance(option.default, bool):
        command.add_argument(flag, action="store_true", help=option.help)
        return
    unit = {"ratio": ", as a fraction", "length": ", in metres", "": ""}[option.unit]
    text = f"{option.help}{unit} (default {option.default})"
    command.add_argument(flag, type=type(option.default), default=option.default, help=text.replace("%", "%%"))


def _analyse(parsed: argparse.Namespace) -> int:
    model = read_model(parsed.model)
    if parsed.output:
        _check_output(parsed.output, parsed.model)
    options = {option.name: getattr(parsed, option.name) for option in ANALYSES[parsed.command].options}
    result = _with_progress_bar(steps(parsed.command, model, **options))
    print(f"{parsed.command}: {'done' if result.converged else 'goal not reached'}")
    for line in (*result.report, *result.notes):
        print(f"  {line}")
    if parsed.output:
        write_result(result, parsed.output)
    return DONE if result.converged else NOT_REACHED


def _check_output(output: Path, source: Path) -> None:
    """Refuse before a long solve, not after it."""
    if output.exists() and output.samefile(source):
        raise InputError(f"Writing {output} would overwrite the model. Choose another name.")
    if not output.parent.is_dir():
        raise InputError(f"Cannot write {output}: there is no folder {output.parent}. Make it first.")


def _with_progress_bar(running: Steps[Result]) -> Result:
    shown = sys.stderr.isatty()
    try:
        while True:
            fraction, text = next(running)
            if shown:
                print(f"\r[{'#' * round(24 * fraction):<24}] {text:<50.50}", end="", file=sys.stderr, flush=True)
    except StopIteration as stop:
        return stop.value
    finally:
        if shown:
            print("\r" + " " * 78 + "\r", end="", file=sys.stderr)
