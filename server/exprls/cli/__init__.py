"""The `exprls` command. Each subcommand's module is imported only when it is the one that runs."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from exprls.cli import terminal, wildcards
from exprls.cli.arguments import parse_arguments
from exprls.cli.status import Misuse, Status

_INTERRUPTED = 130
# Trees have no cycles, and looking for some in them would take most of a parse's time.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def main(argv: Sequence[str] | None = None) -> int:
    terminal.prepare()
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # a last collection would take a tenth of a short run
    try:
        if arguments.command == "serve":
            from exprls.lsp import serve

            return serve(arguments.client_process_id)
        for single in ("path", "context"):
            if name := getattr(arguments, single, None):
                setattr(arguments, single, wildcards.expand_to_one(name))
        status: Status = import_module(f"{__name__}.{arguments.command}").main(arguments)
        sys.stdout.flush()
    except Misuse as misuse:
        terminal.complain(str(misuse))
        return Status.MISUSE
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader has gone, as `head` does. Python would fail again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.FINDINGS
    except (OSError, MemoryError) as error:
        terminal.complain(str(error) or "the memory ran out")
        return Status.MISUSE
    return status
