"""The `slate` command: parse the arguments, run a subcommand, and report briefly."""

import os
import sys
import warnings
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, NoReturn

from slate.cli import analyze, book
from slate.errors import InputError, SlateWarning
from slate.printing import complain


class _Parser(ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        complain("error", f"{message}. See '{self.prog} --help'.")
        self.exit(2)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status.

    Examples
    --------
    >>> main(["analyze", "absent.csv", "--outcome=y", "--received=w", "--assigned=z"])
    1
    """
    parser = _Parser(prog="slate", description="Inference for experiments with noncompliance.")
    parser.add_argument("--version", action="version", version=version("slate-compendium"))
    parser.set_defaults(command=lambda _: parser.print_help())
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    analyze.add_command(commands)
    book.add_commands(commands)
    options = parser.parse_args(arguments)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", SlateWarning)
            warnings.showwarning = lambda message, *_, **__: complain("warning", str(message))
            options.command(options)
        sys.stdout.flush()
        return 0
    except InputError as error:
        complain("error", str(error))
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        complain("error", f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except MemoryError:
        complain("error", "Out of memory. Use fewer rows or columns.")
    except KeyboardInterrupt:
        complain("error", "Interrupted.")
        return 130
    return 1
