"""The `clearing` command: parse, call, print. Each command imports only what it needs, since start-up time counts."""

import argparse
import atexit
import gc
import glob
import os
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from clearinglib.core import console
from clearinglib.core.doubts import DoubtError
from clearinglib.core.errors import CheckError, InputError, RunError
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
    """Print a message for the analyst on standard error, in place of any line of progress."""
    progress()
    print(message, file=sys.stderr)


def _overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the settings that were given with `-p`."""
    from clearinglib.inputs.settings.params import from_command_line

    return {name: from_command_line(name, value) for name, value in arguments.settings}


def _load(params: Path, arguments: argparse.Namespace) -> "Analysis":
    from clearinglib.reporting.analysis import Analysis

    return Analysis.load_for("the command line", params, _overrides(arguments))


def _note_what_if(analysis: "Analysis") -> None:
    if analysis.edits:
        say(" ".join(["Note: This is a what-if.", *analysis.edits]))


def _print_notes(analysis: "Analysis") -> None:
    _note_what_if(analysis)
    for flag in (*analysis.flags, *analysis.notes):
        say(f"Note: {flag}")


def run(arguments: argparse.Namespace) -> int:
    """Check the inputs, execute the notebook and write a run folder."""
    return _for_each_file(_run_one, arguments, "made no report")


def _run_one(params: Path, arguments: argparse.Namespace) -> int:
    from clearinglib.runs.kernel import Kernel

    is_only_file = len(arguments.params) == 1
    with Kernel() as kernel:  # it starts while the rest is imported and the inputs are checked
        from clearinglib.runs.folder import Destination
        from clearinglib.runs.run import make_run

        if arguments.out and is_only_file:
            destination = Destination.at(arguments.out)
        else:
            destination = Destination.under(arguments.out, params.stem)
        folder, notes = make_run(_load(params, arguments), kernel, destination, arguments.format)
    for note in notes:
        say(f"Note: {note}" if is_only_file else f"Note on {params.name}: {note}")
    print(folder, flush=True)
    return 0


def _for_each_file(
    action: Callable[[Path, argparse.Namespace], int], arguments: argparse.Namespace, failure: str
) -> int:
    """Act on each parameter file, even after one fails, and return the gravest exit status."""
    arguments.params = _expand_patterns(arguments.params)
    statuses = []
    for params in arguments.params:
        status = _report_failure(action, params, arguments)
        if status and len(arguments.params) > 1:
            say(f"{params} {failure}.")
        statuses.append(status)
    return 1 if 1 in statuses else max(statuses)


def tables(arguments: argparse.Namespace) -> int:
    """Compute the result tables with no kernel; with neither NAME nor --out, list them."""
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
    _print_notes(analysis)
    return 0


def check(arguments: argparse.Namespace) -> int:
    """List every fault and doubt in the inputs."""
    return _for_each_file(_check_one, arguments, "has problems")


def _check_one(params: Path, arguments: argparse.Namespace) -> int:
    try:
        analysis = _load(params, arguments)
    except DoubtError as error:
        if len(arguments.params) > 1:
            print(f"# {params}")
        print(error.block)
        raise
    _ = analysis.checks  # reading them computes the results, which may find further faults
    for table in (*analysis.inputs.sources.values(), *analysis.inputs.tables.values()):
        say(f"{table.schema.name}: {counted(len(table), 'row')} from {'; '.join([table.file, *table.notes])}")
        if len(table.parts) > 1:
            for part in table.parts:
                say(f"  {part.name}: {counted(part.rows, 'row')}")
    if analysis.inputs.ignored:
        say(f"Not read: {', '.join(analysis.inputs.ignored)}")
    _print_notes(analysis)
    say(f"No problems in {params}.")
    return 0


def forms(arguments: argparse.Namespace) -> int:
    """Write a bid form for each firm that may bid."""
    from clearinglib.runs.export import write_forms

    written = write_forms(arguments.params, _overrides(arguments), arguments.out)
    say(f"Wrote {counted(written, 'form')} to {arguments.out}")
    say("Put those that come back in a folder, and name it in the parameter file: `files: {bids: FOLDER}`.")
    return 0


def init(arguments: argparse.Namespace) -> int:
    """Copy the notebooks, samples, an example rulebook and blank workbooks."""
    from clearinglib.runs.starter import copy_starter

    copy_starter(arguments.folder)
    say(f"Copied the notebooks, samples, an example rulebook and blank workbooks to {arguments.folder}.")
    say("In that folder, try: clearing run params/drill.yaml")
    return 0


def explain(arguments: argparse.Namespace) -> int:
    """Trace a member's result from input rows through the rules."""
    analysis = _load(arguments.params, arguments)
    print(analysis.explain(arguments.member))
    _note_what_if(analysis)
    return 0


def verify(arguments: argparse.Namespace) -> int:
    """Check a run's hashes and recompute its tables."""
    from clearinglib.inputs.stored import read_manifest
    from clearinglib.runs.verify import verify_run

    if faults := verify_run(arguments.run):
        raise RunError("\n  ".join([f"{arguments.run} does not verify:", *faults]))
    print(f"{arguments.run} verifies: every file matches its hash, and its tables recompute from its inputs.")
    if edits := read_manifest(arguments.run).get("what_if"):
        print("It is a what-if.", *edits)
    return 0


def diff(arguments: argparse.Namespace) -> int:
    """Say what changed between two runs."""
    from clearinglib.runs.diff import diff_runs

    print(diff_runs(arguments.before, arguments.after))
    return 0


def _expand_patterns(patterns: Sequence[Path]) -> list[Path]:
    """Expand patterns such as `params/*.yaml`, which Windows shells leave to the program."""
    paths = []
    for pattern in patterns:
        matches = [] if pattern.exists() else sorted(map(Path, glob.glob(str(pattern))))
        paths += matches or [pattern]
    return paths


def _parse_formats(written: str) -> list[formats.Format]:
    try:
        return formats.chosen(written)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _add_command(commands: Any, action: Callable[[argparse.Namespace], int]) -> Any:
    """Add a command that takes its name and its help from a function, and return its parser."""
    command = commands.add_parser(action.__name__, help=action.__doc__, description=action.__doc__)
    command.set_defaults(action=action)
    return command


def _add_params(command: Any, how_many: str | None = None) -> Any:
    """Give a command the arguments PARAMS and `-p`, and return it."""
    command.add_argument(
        "params", type=Path, metavar="PARAMS", nargs=how_many, help="a parameter file, or a run folder"
    )
    command.add_argument(
        "-p", dest="settings", nargs=2, action="append", default=[], metavar=("NAME", "VALUE"),
        help="override a setting; may be repeated, and paths are relative to PARAMS",
    )  # fmt: skip
    return command


def _make_parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        "clearing",
        description="Reports on a clearing house's default management under CME's public rules.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"clearinglib {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    command = _add_params(_add_command(commands, run), "+")
    where = "the run folder; with several PARAMS, their parent (default: a new folder under reports/)"
    command.add_argument("--out", type=Path, metavar="DIR", help=where)
    which = f"which editions to make, of {', '.join(formats.FORMATS)} (default: {formats.DEFAULT})"
    command.add_argument("--format", type=_parse_formats, default=formats.DEFAULT, help=which)

    command = _add_params(_add_command(commands, tables))
    command.add_argument("name", nargs="?", metavar="NAME", help="one table, written as CSV to standard output")
    command.add_argument("--out", type=Path, metavar="DIR", help="write the tables into this folder")

    _add_params(_add_command(commands, check), "+")
    command = _add_params(_add_command(commands, forms))
    command.add_argument("--out", type=Path, metavar="DIR", required=True, help="write the forms into this folder")
    _add_command(commands, init).add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
    _add_params(_add_command(commands, explain)).add_argument("member", metavar="MEMBER", help="the firm's id or name")

    command = _add_command(commands, diff)
    command.add_argument("before", type=Path, metavar="BEFORE", help="the earlier run folder")
    command.add_argument("after", type=Path, metavar="AFTER", help="the later run folder")

    _add_command(commands, verify).add_argument("run", type=Path, metavar="RUN", help="a run folder")
    return top


def _report_failure(action: Callable[..., int], *arguments: Any) -> int:
    """Call an action and return its exit status. If it fails, print why and return the status for that failure."""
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


def tune_for_a_short_life() -> None:
    """Set this process up to do one job quickly and then end."""
    gc.set_threshold(200_000)  # nothing is gained by searching newly imported modules for cycles
    atexit.register(gc.freeze)  # nor by searching them all once more on the way out
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # no algebra is done, and NumPy's idle threads spin
    sys.setswitchinterval(0.001)  # the thread that talks to a kernel need not wait long for one that imports


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    console.print_any_name()
    arguments = _make_parser().parse_args(argv)
    tune_for_a_short_life()
    console.stop_as_if_interrupted()
    try:
        return _report_failure(arguments.action, arguments)
    except KeyboardInterrupt as interruption:
        say(f"Interrupted. {interruption}".strip())
        return 1
