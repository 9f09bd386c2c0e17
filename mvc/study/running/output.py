"""What a run prints. It goes to a file that the watchdog can still read after a crash."""

import io
import os
import sys
import tempfile
from typing import BinaryIO

_KEPT_BYTES = 10_000


def redirect_output() -> str:
    """Send all that this process prints to a new file, and return its name."""
    handle, name = tempfile.mkstemp(prefix="mvc-output-")
    os.close(handle)
    with open(name, "ab") as file:
        for number in (1, 2):
            os.dup2(file.fileno(), number)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True, errors="backslashreplace")
    return name


def last_part(file: BinaryIO) -> str:
    skipped = file.seek(max(0, file.seek(0, os.SEEK_END) - _KEPT_BYTES))
    text = file.read(_KEPT_BYTES).decode(errors="replace").replace("\0", "\ufffd").rstrip()
    return f"[...]{text}" if skipped else text
