"""The ``relibench`` program: a command if one is named, and otherwise the window."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from pydantic import ValidationError

from relibench.cli import projects
from relibench.cli.arguments import Parser
from relibench.cli.output import as_json, as_text, one_line
from relibench.domain import __version__
from relibench.domain.errors import InputError, as_input_error
from relibench.domain.sections import KEYS


def main(argv: Sequence[str] | None = None) -> int:
    """Run the program and return its exit status: 0, or 2 after bad input."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console has no Greek letters
    try:
        return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except (InputError, ValidationError) as error:
        print(f"relibench: {one_line(str(as_input_error(error)))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has left, as `head` does; keep the final flush from complaining too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141


def _dispatch(words: list[str]) -> int:
    if not words:
        return _open_window([])
    parser = Parser(
        prog="relibench",
        usage="relibench [FILE ...] | relibench COMMAND ...",
        description="With no command, open the window, on a project or on files to import.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"relibench {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="relibench", required=True)
    for key in KEYS:
        import_module(f"relibench.cli.{key}").register(commands)
    projects.register(commands)
    if words[0] not in commands.choices and not words[0].startswith("-"):
        for word in words:
            if not Path(word).exists():
                raise InputError(
                    f"no such file or command (commands: {', '.join(commands.choices)})", source=word
                )
        return _open_window([Path(word) for word in words])
    arguments = parser.parse_args(words)
    outcome = arguments.run(arguments)
    print(as_json(outcome) if arguments.json else as_text(outcome), flush=True)
    return 0


def _open_window(files: list[Path]) -> int:
    gc.disable()  # imports leave little garbage, and the window will collect in its own way
    from relibench.gui.application import run_window

    return run_window(files)
