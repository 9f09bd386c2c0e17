"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Any, Literal

from mvc.errors import InputError

SOLUTION_KEYS = {"cover": "cover", "independent-set": "independent_set", "clique": "clique"}
_PLAIN_KEYS = (
    *("problem", "algorithm", "status", "size", "weight", "lower_bound", "upper_bound"),
    *("proved_by", "interrupted", "seconds", "steps", "seed", "vertices", "edges"),
    *("decide", "decision", "nodes", "seconds_by_method", "preference_proved", "earlier_seconds"),
)
RESULT_KEYS = (*_PLAIN_KEYS, "include", "exclude", "trace")  # beside that of the solution


def maximises(problem: str) -> bool:
    return problem != "cover"


def maximising_twin(problem: str) -> str:
    """Return the problem itself if it maximises, and for a cover that of the vertices left out."""
    return problem if maximises(problem) else "independent-set"


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked solution, and the bounds on the optimum.

    The solution gives one bound: the upper for a cover, the lower for an independent set or a
    clique. The other is proved. With weights, the bounds and the trace speak of weight. The optimum
    is that among the solutions with all of `include` and none of `exclude`.

    Attributes:
        solution: the vertices' labels; also `cover`, `independent_set` or `clique`.
        size: how many they are.
        weight: their weight, or None without weights.
        status: "optimal" exactly if `lower_bound` equals `upper_bound`, and else "feasible".
        proved_by: the methods whose bounds make the proof, or None.
        trace: the seconds and the value at each improvement.
        seconds: the time of the search; `steps` and `nodes` count its work.
        earlier_seconds: that of the solves whose checkpoint this one resumed, or 0.
        interrupted: whether Ctrl-C ended it.
        decision: the answer to `decide`, or None if that is open.
        preference_proved: whether no optimum has a better score by `prefer`; None without that.
    """

    problem: str
    algorithm: str
    solution: list[Any] = field(repr=False)
    weight: float | None
    lower_bound: float
    upper_bound: float
    proved_by: str | None
    seconds: float
    steps: int
    seed: int
    vertices: int
    edges: int
    trace: list[tuple[float, float]] = field(repr=False)
    interrupted: bool = False
    # Older pickles lack these, and fall back on the class's plain defaults.
    include: tuple[Any, ...] = ()
    exclude: tuple[Any, ...] = ()
    decide: float | None = None
    decision: bool | None = None
    nodes: int = 0
    preference_proved: bool | None = None
    earlier_seconds: float = 0.0
    _marks: bytes | None = field(default=None, repr=False, compare=False)  # a bit for each vertex
    _times: tuple[tuple[str, float], ...] = field(default=(), repr=False, compare=False)

    @property
    def seconds_by_method(self) -> dict[str, float]:
        """How the time was divided, most first. With several threads it adds up to more."""
        return dict(self._times)

    @property
    def size(self) -> int:
        return len(self.solution)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.lower_bound == self.upper_bound else "feasible"

    @property
    def cover(self) -> list[Any]:
        return self._solution_to("cover")

    @property
    def independent_set(self) -> list[Any]:
        return self._solution_to("independent-set")

    @property
    def clique(self) -> list[Any]:
        return self._solution_to("clique")

    def _solution_to(self, problem: str) -> list[Any]:
        if problem != self.problem:
            raise AttributeError(f"this result holds .{SOLUTION_KEYS[self.problem]}")
        return self.solution

    def to_array(self) -> Any:
        """Return the solution as a NumPy array, with a 0 or 1 for each vertex in the graph's order.

        >>> import mvc
        >>> mvc.solve([("a", "b"), ("b", "c")]).to_array().tolist()
        [0, 1, 0]
        """
        import numpy as np

        if self._marks is None:
            raise InputError("this result is from a release that kept no order of the vertices")
        bits = np.frombuffer(self._marks, np.uint8)
        return np.unpackbits(bits, count=self.vertices).view(np.int8)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that `--json` prints."""
        return {
            "format_version": 1,
            **{name: getattr(self, name) for name in _PLAIN_KEYS},
            "include": list(self.include),
            "exclude": list(self.exclude),
            SOLUTION_KEYS[self.problem]: self.solution,
            "trace": [list(point) for point in self.trace],
        }

    def __repr__(self) -> str:
        weight = "" if self.weight is None else f", weight {self.weight}"
        bounds = f", optimum from {self.lower_bound} to {self.upper_bound}"
        bounds = "" if self.status == "optimal" else bounds
        notes = ", under conditions" if self.include or self.exclude else ""
        notes += "" if self.decide is None else f", decision {self.decision}"
        head = f"{self.status} {self.problem} of size {self.size}"
        return f"<mvc.Result: {head}{weight}{bounds}{notes}>"
