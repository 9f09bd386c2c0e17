"""The version of the solvers: the release, and a hash of their source."""

import functools
import hashlib
from pathlib import Path

from mvc import __version__
from mvc.errors import SolverError

# Every other folder counts, so that a new one cannot be forgotten.
_NEVER_RUN_BY_SOLVERS = {"batch", "cli", "crosschecking", "formats", "jobs", "report", "study"}
# Releases whose stored runs still count, so that their studies resume and repeat nothing.
CONTINUED_VERSIONS = ("1.0.0+75a45017",)


class OtherVersionError(SolverError):
    """Work was sent to a process that runs another version of mvc."""


@functools.cache
def solver_version() -> str:
    """Return the release and a hash of the solvers' source, so that edits count too."""
    return f"{__version__}+{digest(b''.join(map(Path.read_bytes, solver_sources())))[:8]}"


def solver_sources() -> list[Path]:
    root = Path(__file__).resolve().parents[2]
    return sorted(
        file
        for package in ("mvc", "exact", "heuristics")
        for file in (root / package).rglob("*.py")
        if file.relative_to(root).parts[1] not in _NEVER_RUN_BY_SOLVERS
    )


def digest(content: bytes) -> str:
    """Return a short hash."""
    return hashlib.sha256(content).hexdigest()[:16]


def check_version(senders: str) -> None:
    """Refuse work from another version of mvc, whose answers could mean something else."""
    if senders != solver_version():
        raise OtherVersionError(f"a worker has mvc {solver_version()}, not {senders}")
