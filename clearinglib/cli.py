"""The `clearing` command: parse, call, print. Each command imports only what it needs, since start-up time counts."""

import argparse
import glob
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from clearinglib.core import console
from clearinglib.core.doubts import DoubtError
from clearinglib.core.errors import CheckError, InputError, RunError
from clearinglib.core.process import tune_for_a_short_life
from clearinglib.core.progress import progress
from clearinglib.core.wording import counted
from clearinglib.render import formats
from clearinglib.version import __version__

if TYPE_CHECKING:
    from clearinglib.reporting.analysis import Analysis

EXAMPLES = """\
examples:
  clearing init desk                       copy the notebooks and samples into desk/
  clearing run params/drill.yaml           make a report under reports/
  clearing run params/drill.yaml -p status final --out reports/march
  clearing tables params/drill.yaml charges

Exit status is 0 for success, 2 for a problem in the input, and 1 for anything else."""


def say(message: object) -> None:
    """Tell the analyst, on standard error."""
    progress()
    print(message, file=sys.stderr)


def _changes(arguments: argparse.Namespace) -> Any:
    from clearinglib.inputs.settings.params import from_command_line

    return {name: from_command_line(name, value) for name, value in arguments.settings}


def _load(params: Path, arguments: argparse.Namespace) -> "Analysis":
    from clearinglib.reporting.analysis import Analysis

    return Analysis.load_for("the command line", params, _changes(arguments))


def _warn_of_what_if(analysis: "Analysis") -> None:
    if analysis.edits:
        say(" ".join(["Note: This is a what-if.", *analysis.edits]))


def _warn(analysis: "Analysis") -> None:
    _warn_of_what_if(analysis)
    for flag in (*analysis.flags, *analysis.notes):
        say(f"Note: {flag}")


def run(arguments: argparse.Namespace) -> int:
    """check the inputs, execute the notebook and write a run folder"""
    return _each(_run_one, arguments, "made no report")


def _run_one(params: Path, arguments: argparse.Namespace) -> int:
    from clearinglib.runs.kernel import Kernel

    alone = len(arguments.params) == 1
    with Kernel() as kernel:  # it starts while the inputs are checked
        from clearinglib.runs.run import Destination, make_run

        if arguments.out and alone:
            destination = Destination.at(arguments.out)
        else:
            destination = Destination.under(arguments.out, params.stem)
        folder, notes = make_run(_load(params, arguments), kernel, destination, arguments.format)
    for note in notes:
        say(f"Note: {note}" if alone else f"Note on {params.name}: {note}")
    print(folder, flush=True)
    return 0


def _each(action: Callable[[Path, argparse.Namespace], int], arguments: argparse.Namespace, failure: str) -> int:
    """One bad parameter file does not stop the others."""
    statuses, files = [], _matching(arguments.params)
    arguments.params = files
    for params in files:
        statuses.append(_guarded(action, params, arguments))
        if statuses[-1] and len(files) > 1:
            say(f"{params} {failure}.")
    return 1 if 1 in statuses else max(statuses)


def tables(arguments: argparse.Namespace) -> int:
    """compute the result tables with no kernel; with neither NAME nor --out, list them"""
    analysis = _load(arguments.params, arguments)
    if arguments.out:
        from clearinglib.runs.export import write_tables

        names = [arguments.name] if arguments.name else list(analysis.results)
        write_tables(analysis, names, arguments.out)
        say(f"Wrote {counted(len(names), 'table')} to {arguments.out}")
    elif arguments.name:
        sys.stdout.buffer.write(analysis.result(arguments.name).csv())
    else:
        print("\n".join(analysis.results))
    _warn(analysis)
    return 0


def check(arguments: argparse.Namespace) -> int:
    """list every fault and doubt in the inputs"""
    return _each(_check_one, arguments, "has problems")


def _check_one(params: Path, arguments: argparse.Namespace) -> int:
    try:
        analysis = _load(params, arguments)
    except DoubtError as error:
        if len(arguments.params) > 1:
            print(f"# {params}")
        print(error.block)
        raise
    _ = analysis.checks
    for name, table in analysis.inputs.tables.items():
        say(f"{name}: {counted(len(table), 'row')} from {'; '.join([table.file, *table.notes])}")
        for part in table.parts if len(table.parts) > 1 else ():
            say(f"  {part.name}: {counted(part.rows, 'row')}")
    if analysis.inputs.ignored:
        say(f"Not read: {', '.join(analysis.inputs.ignored)}")
    _warn(analysis)
    say(f"No problems in {params}.")
    return 0


def forms(arguments: argparse.Namespace) -> int:
    """write a bid form for each firm that may bid"""
    from clearinglib.runs.forms import write_forms

    written = write_forms(arguments.params, _changes(arguments), arguments.out)
    say(f"Wrote {counted(len(written), 'form')} to {arguments.out}")
    say("Put those that come back in a folder, and name it in the parameter file: `files: {bids: FOLDER}`.")
    return 0


def init(arguments: argparse.Namespace) -> int:
    """copy the notebooks, samples, an example rulebook and blank workbooks"""
    from clearinglib.runs.starter import copy_starter

    copy_starter(arguments.folder)
    say(f"Copied the notebooks, samples, an example rulebook and blank workbooks to {arguments.folder}.")
    say("In that folder, try: clearing run params/drill.yaml")
    return 0


def explain(arguments: argparse.Namespace) -> int:
    """trace a member's result from input rows through the rules"""
    analysis = _load(arguments.params, arguments)
    print(analysis.explain(arguments.member))
    _warn_of_what_if(analysis)
    return 0


def verify(arguments: argparse.Namespace) -> int:
    """check a run's hashes and recompute its tables"""
    from clearinglib.inputs.stored import read_manifest
    from clearinglib.runs.verify import verify_run

    if faults := verify_run(arguments.run):
        raise RunError("\n  ".join([f"{arguments.run} does not verify:", *faults]))
    print(f"{arguments.run} verifies: every file matches its hash, and its tables recompute from its inputs.")
    if edits := read_manifest(arguments.run).get("what_if"):
        print("It is a what-if.", *edits)
    return 0


def diff(arguments: argparse.Namespace) -> int:
    """say what changed between two runs"""
    from clearinglib.runs.diff import diff_runs

    print(diff_runs(arguments.before, arguments.after))
    return 0


def _matching(patterns: Sequence[Path]) -> list[Path]:
    """Windows shells leave `params/*.yaml` for the program to expand."""
    paths = []
    for pattern in patterns:
        matches = [] if pattern.exists() else sorted(map(Path, glob.glob(str(pattern))))
        paths += matches or [pattern]
    return paths


def _formats(written: str) -> list[formats.Format]:
    try:
        return formats.chosen(written)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _command(commands: Any, action: Callable[[argparse.Namespace], int]) -> Any:
    """A command is named by its function, and described by that function's docstring."""
    about = action.__doc__ or ""
    command = commands.add_parser(action.__name__, help=about, description=f"{about[:1].upper()}{about[1:]}.")
    command.set_defaults(action=action)
    return command


def _with_params(command: Any, how_many: str | None = None) -> Any:
    command.add_argument(
        "params", type=Path, metavar="PARAMS", nargs=how_many, help="a parameter file, or a run folder"
    )
    command.add_argument(
        "-p", dest="settings", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
        help="override a setting; may be repeated, and paths are relative to PARAMS",
    )  # fmt: skip
    return command


def parser() -> argparse.ArgumentParser:
    """The command line."""
    top = argparse.ArgumentParser(
        "clearing",
        description="Reports on a clearing house's default management under CME's public rules.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"clearinglib {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    command = _with_params(_command(commands, run), "+")
    where = "the run folder; with several PARAMS, their parent (default: a new folder under reports/)"
    command.add_argument("--out", type=Path, metavar="DIR", help=where)
    which = f"which editions to make, of {', '.join(formats.FORMATS)} (default: {formats.DEFAULT})"
    command.add_argument("--format", type=_formats, default=formats.DEFAULT, help=which)

    command = _with_params(_command(commands, tables))
    command.add_argument("name", nargs="?", metavar="NAME", help="one table, written as CSV to standard output")
    command.add_argument("--out", type=Path, metavar="DIR", help="write the tables into this folder")

    _with_params(_command(commands, check), "+")
    command = _with_params(_command(commands, forms))
    command.add_argument("--out", type=Path, metavar="DIR", required=True, help="write the forms into this folder")
    _command(commands, init).add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
    _with_params(_command(commands, explain)).add_argument("member", metavar="MEMBER", help="the firm's id or name")

    command = _command(commands, diff)
    command.add_argument("before", type=Path, metavar="BEFORE", help="the earlier run folder")
    command.add_argument("after", type=Path, metavar="AFTER", help="the later run folder")

    _command(commands, verify).add_argument("run", type=Path, metavar="RUN", help="a run folder")
    return top


def _guarded(action: Callable[..., int], *arguments: Any) -> int:
    """Turn each kind of failure into its message and exit status."""
    try:
        status = action(*arguments)
        sys.stdout.flush()
        return status
    except InputError as error:
        say(error)
        return 2
    except (CheckError, RunError) as error:
        say(error)
    except OSError as error:
        if console.is_closed_pipe(error):
            console.discard_output()
        else:
            what = error.filename or "The output"
            say(f"{what} could not be written: {error.strerror or error}. Nothing was replaced.")
    except Exception as error:
        if os.environ.get("CLEARING_DEBUG"):
            raise
        say(f"clearinglib failed: {type(error).__name__}: {error}\nSet CLEARING_DEBUG=1 to see where.")
    return 1


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    console.print_any_name()
    arguments = parser().parse_args(argv)
    tune_for_a_short_life()
    console.stop_as_if_interrupted()
    try:
        return _guarded(arguments.action, arguments)
    except KeyboardInterrupt as interruption:
        say(f"Interrupted. {interruption}".strip())
        return 1
