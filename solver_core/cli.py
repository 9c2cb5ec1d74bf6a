"""The `pantaform` command."""

import argparse
import math
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeAlias

from . import sweeps
from .analyses.table import ANALYSES, steps
from .errors import InputError, counted
from .generators.table import GENERATORS, generate
from .io.exporting import is_workbook, write_model, write_result, write_tables
from .io.files import read_result, read_with_notes
from .io.flat_sheets import FLAT_ENDINGS, check_flat_name
from .io.formats import WRITE_ENDINGS
from .io.parts_lists import CUTTING, write_parts
from .io.pattern_sheets import write_pattern
from .io.reading import READING
from .io.report import write_report
from .io.sheets import write_drawing
from .io.writing import check_outputs, file_guard
from .making import table as making
from .model import Model
from .model.combinations import combine, described_cases, in_combination
from .options import Option
from .progress import Answer, Steps
from .results import Result, State, state_of
from .setups import weather

DONE, BAD_INPUT, NOT_REACHED, INTERRUPTED = 0, 2, 3, 130
Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit code."""
    for stream in (sys.stdout, sys.stderr):  # A console's code page may lack some of a name's letters.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    parsed = _parser().parse_args(arguments)
    try:
        with file_guard():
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
    for add in (_add_analyses, _add_convert, _add_load, _add_draw, _add_generate, _add_make, _add_parts, _add_sweep):
        add(commands)
    return parser


def _add_analyses(commands: Commands) -> None:
    for analysis in ANALYSES.values():
        command = commands.add_parser(analysis.name, help=analysis.question, description=analysis.question)
        command.add_argument("model", type=Path, metavar="MODEL", help="the model, in any format that is read")
        command.add_argument("-o", "--output", type=Path, metavar="RESULT.json", help="where to write the result")
        _add_options(command, analysis.options)
        command.add_argument(
            "--factor", type=_factor, action="append", default=[], metavar="CASE=X", help="a load case's factor"
        )
        command.add_argument(
            "--combination", metavar="NAME", help="take the factors of one of the model's combinations"
        )
        command.add_argument(
            "--tables",
            type=Path,
            metavar="FOLDER|BOOK.xlsx",
            help="write the result's tables as CSV files, or as one workbook",
        )
        command.add_argument("--report", type=Path, metavar="REPORT.html", help="write a report")
        if analysis.finds_model:
            command.add_argument("--adopt", type=Path, metavar="MODEL.json", help="write what was found as a model")
        if analysis.name == "pattern":
            command.add_argument(
                "--panels", type=Path, action="append", metavar="FILE.svg|.dxf", help="write the panels on the roll"
            )
        _add_reading(command)
        command.set_defaults(run=_analyse, panels=[], adopt=None)


def _add_convert(commands: Commands) -> None:
    command = commands.add_parser("convert", help="Convert between formats, by the files' endings")
    command.add_argument("source", type=Path, metavar="IN")
    command.add_argument(
        "target", type=Path, metavar="OUT", help=".json, .3dm, .dxf, .obj, .xlsx, .csv, or .py for OpenSees"
    )
    _add_state(command, "write the shape of one of its states")
    _add_reading(command)
    command.set_defaults(run=_convert)


def _add_load(commands: Commands) -> None:
    command = commands.add_parser("load", help="Add snow and wind, and the usual combinations of EN 1990")
    command.add_argument("model", type=Path, metavar="MODEL")
    command.add_argument("-o", "--output", type=Path, metavar="MODEL.json", required=True)
    command.add_argument("--snow", type=float, metavar="N/M2", help="by plan, on the whole roof")
    command.add_argument(
        "--half", action="append", default=[], choices=list(weather.SIDES)[1:], help="and on this half alone"
    )
    command.add_argument("--wind", type=float, metavar="N/M2", help="the peak velocity pressure")
    command.add_argument("--toward", type=float, nargs="+", default=[0.0], metavar="DEGREES", help="from X (default 0)")
    _add_reading(command)
    command.set_defaults(run=_load)


def _add_draw(commands: Commands) -> None:
    command = commands.add_parser("draw", help="Draw a plan and elevations to scale, with the main dimensions")
    command.add_argument("model", type=Path, metavar="MODEL")
    command.add_argument("-o", "--output", type=Path, metavar="SHEET.svg|.dxf", required=True)
    _add_state(command, "draw one of its states")
    _add_reading(command)
    command.set_defaults(run=_draw)


def _add_generate(commands: Commands) -> None:
    parent = commands.add_parser("generate", help="Write a ready-to-solve model")
    names = parent.add_subparsers(dest="name", required=True, metavar="NAME")
    for generator in GENERATORS.values():
        command = names.add_parser(generator.name, help=generator.help, description=generator.help)
        command.add_argument("-o", "--output", type=Path, metavar="MODEL.json", required=True)
        _add_options(command, generator.options)
        command.set_defaults(run=_generate)


def _add_make(commands: Commands) -> None:
    parent = commands.add_parser("make", help="Design a structure that folds, from a drawing")
    kinds = parent.add_subparsers(dest="kind", required=True, metavar="KIND")
    for kind in making.KINDS.values():
        command = kinds.add_parser(kind.name, help=kind.help, description=kind.help)
        command.add_argument("drawing", type=Path, metavar="DRAWING", help="the drawing, in any format that is read")
        command.add_argument("-o", "--output", type=Path, metavar="MODEL.json", required=True)
        _add_options(command, kind.options)
        _add_reading(command)
        command.set_defaults(run=_make)


def _add_parts(commands: Commands) -> None:
    command = commands.add_parser("parts", help="Write a model's parts as a table, or as drawings for a laser cutter")
    command.add_argument("model", type=Path, metavar="MODEL")
    command.add_argument("-o", "--output", type=Path, metavar="PARTS", required=True, help=".csv, .xlsx, .svg or .dxf")
    _add_options(command, CUTTING)
    _add_reading(command)
    command.set_defaults(run=_parts)


def _add_sweep(commands: Commands) -> None:
    command = commands.add_parser("sweep", help="Solve many variants, and write a table and a plot")
    command.add_argument("analysis", choices=ANALYSES, metavar="ANALYSIS")
    command.add_argument("source", metavar="MODEL|GENERATOR")
    command.add_argument(
        "-o", "--output", type=Path, metavar="TABLE.csv", required=True, help="the plot goes beside it"
    )
    command.add_argument(
        "--vary", action="append", required=True, metavar="NAME=VALUES", help="a,b,c or FIRST:LAST:COUNT"
    )
    command.add_argument("--plot", metavar="COLUMN", default="", help="the column to plot")
    command.add_argument("--workers", type=int, default=0, help="local processes (default: one for each core)")
    command.add_argument("--scheduler", metavar="ADDRESS", default="", help="run on this Dask cluster instead")
    _add_reading(command)
    command.set_defaults(run=_sweep)


def _add_reading(command: argparse.ArgumentParser) -> None:
    _add_options(command.add_argument_group("reading other formats"), READING)


def _add_state(command: argparse.ArgumentParser, purpose: str) -> None:
    command.add_argument("--result", type=Path, metavar="RESULT.json", help=purpose)
    command.add_argument("--state", type=int, default=-1, help="that state's number, from 0 (default: the last)")


def _add_options(command: argparse._ActionsContainer, options: Iterable[Option]) -> None:
    units = {
        "ratio": ", as a fraction",
        "length": ", in metres",
        "angle": ", in radians",
        "force": ", in newtons",
        "": "",
    }
    for option in options:
        flag = "--" + option.name.replace("_", "-")
        if isinstance(option.default, bool):
            command.add_argument(flag, action="store_true", default=None, help=option.help)
        else:
            default = "chosen if left out" if option.automatic else f"default {option.default!r}"
            text = f"{option.help}{units[option.unit]} ({default})".replace("%", "%%")
            command.add_argument(flag, type=type(option.default), choices=option.choices or None, help=text)


def _values(parsed: argparse.Namespace, options: Iterable[Option]) -> dict[str, str | float]:
    """Those whose flags were given."""
    return {option.name: value for option in options if (value := getattr(parsed, option.name)) is not None}


def _factor(text: str) -> tuple[str, float]:
    case, _, value = text.rpartition("=")
    try:
        return case, float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f"write a case and a number, as in snow=1.5, not '{text}'") from None


def _read(path: Path, parsed: argparse.Namespace) -> Model:
    model, notes = read_with_notes(path, **_values(parsed, READING))
    for note in notes:
        print(f"{path.name}: {note}")
    return model


def _write(model: Model, path: Path, state: State | None = None) -> None:
    for note in write_model(model, path, state=state):
        print(f"{path.name}: {note}")


def _write_result(result: Result, path: Path) -> None:
    write_result(result, path)
    if path.suffix.lower() in {*WRITE_ENDINGS, *FLAT_ENDINGS, ".html"} - {".json"}:
        print(
            f"{path.name}: This is a result file, in JSON, whatever its ending. For other formats, take --tables, "
            "--report, or 'pantaform convert' with --result."
        )


def _under_factors(model: Model, combination: str | None, factors: dict[str, float]) -> Model:
    """A combination that is named is also the only one that a check takes."""
    if combination is not None:
        model = in_combination(model, combination)
        model = model.changed(combinations={combination: model.combinations[combination]})
    return model.changed(load_factors={**model.load_factors, **factors}) if factors else model


def _analyse(parsed: argparse.Namespace) -> int:
    model = _under_factors(_read(parsed.model, parsed), parsed.combination, dict(parsed.factor))
    workbook = parsed.tables if parsed.tables and is_workbook(parsed.tables) else None
    if parsed.command == "pattern" and parsed.output and parsed.output.suffix.lower() in FLAT_ENDINGS:
        parsed.panels = [*parsed.panels, parsed.output]
        parsed.output = None
    for path in parsed.panels:
        check_flat_name(path)
    check_outputs(*filter(None, (parsed.output, parsed.adopt, parsed.report, workbook, *parsed.panels)))
    result = _with_progress_bar(steps(parsed.command, model, **_values(parsed, ANALYSES[parsed.command].options)))
    print(f"{parsed.command}: {'done' if result.converged else 'goal not reached'}")
    for line in (*result.report, *result.notes):
        print(f"  {line}")
    if parsed.output and is_workbook(parsed.output):
        write_tables(result, parsed.output)
    elif parsed.output:
        _write_result(result, parsed.output)
    for path in parsed.panels:
        write_pattern(result, path)
    if parsed.report:
        write_report(model, result, parsed.report, title=parsed.model.stem)
    if parsed.adopt and result.model:
        _write(result.model, parsed.adopt)
    if parsed.tables:  # Last, as their names were not known before the solve, and one may be refused.
        write_tables(result, parsed.tables)
    if parsed.adopt and result.model is None:
        print(f"  Nothing was found to adopt, so {parsed.adopt} is not written.")
        return NOT_REACHED
    return DONE if result.converged and result.summary.get("passes", True) else NOT_REACHED


def _convert(parsed: argparse.Namespace) -> int:
    model = _read(parsed.source, parsed)
    state = state_of(model, read_result(parsed.result), parsed.state) if parsed.result else None
    _write(model, parsed.target, state)
    print(f"Wrote {counted(len(model.nodes), 'node')} and {counted(len(model.edges), 'edge')} to {parsed.target}")
    return DONE


def _load(parsed: argparse.Namespace) -> int:
    model = _read(parsed.model, parsed)
    if parsed.half and parsed.snow is None:
        raise InputError("--half needs --snow, which says how much.")
    if parsed.snow is not None:
        for side in ("all", *parsed.half):
            model = weather.with_snow(model, parsed.snow, side)
        print(f"Snow: {weather.SNOW_ASSUMES}")
    if parsed.wind is not None:
        for degrees in parsed.toward:
            model = weather.with_wind(model, parsed.wind, math.radians(degrees % 360))
        print(f"Wind: {weather.WIND_ASSUMES if model.faces else weather.WIND_ON_MEMBERS_ASSUMES}")
    model = combine(model)
    _write(model, parsed.output)
    print(f"Cases: {described_cases(model)}")
    print(f"Wrote {parsed.output} with {counted(len(model.combinations), 'combination')}")
    return DONE


def _draw(parsed: argparse.Namespace) -> int:
    model = _read(parsed.model, parsed)
    result = read_result(parsed.result) if parsed.result else None
    write_drawing(model, parsed.output, result=result, state=parsed.state, title=parsed.model.stem)
    print(f"Wrote {parsed.output}")
    return DONE


def _generate(parsed: argparse.Namespace) -> int:
    generator = GENERATORS[parsed.name]
    _write(generate(parsed.name, **_values(parsed, generator.options)), parsed.output)
    print(f"Wrote {parsed.output}. Next: pantaform {generator.analysis} {parsed.output}")
    return DONE


def _make(parsed: argparse.Namespace) -> int:
    kind = making.KINDS[parsed.kind]
    drawing = _read(parsed.drawing, parsed)
    check_outputs(parsed.output)
    result = _with_progress_bar(making.steps(kind.name, drawing, **_values(parsed, kind.options)))
    assert result.model
    for line in (*result.report, *result.notes):
        print(f"  {line}")
    _write(result.model, parsed.output)
    print(f"Wrote {parsed.output}. Next: pantaform {kind.analysis} {parsed.output}")
    return DONE


def _parts(parsed: argparse.Namespace) -> int:
    sizes = {name: float(value) for name, value in _values(parsed, CUTTING).items()}
    write_parts(_read(parsed.model, parsed), parsed.output, **sizes)
    print(f"Wrote {parsed.output}")
    return DONE


def _sweep(parsed: argparse.Namespace) -> int:
    source = parsed.source if parsed.source in GENERATORS else _read(Path(parsed.source), parsed)
    varied = dict(map(sweeps.parse_values, parsed.vary))
    rows = _with_progress_bar(
        sweeps.steps(parsed.analysis, source, varied, parsed.output, parsed.plot, parsed.workers, parsed.scheduler)
    ).rows
    failed = sum(row[len(varied)] != "done" for row in rows)
    print(
        f"sweep: {counted(len(rows), 'variant')}, of which {failed} fell short. "
        f"Wrote {parsed.output} and {parsed.output.with_suffix('.svg')}"
    )
    return DONE


def _with_progress_bar(running: Steps[Answer]) -> Answer:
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
