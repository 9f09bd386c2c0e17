"""A graph that rules can edit in place, with their work queues and the log that undoes them."""

import numpy as np

from mvc.compiled.arrays import Ints, Longs, Mask, Vertices
from mvc.compiled.bits import hashed, place_in
from mvc.compiled.jit import step, view
from mvc.compiled.state import State
from mvc.graph import Graph

# The marks of a certificate's steps. That of a clique is `CLIQUE` less its price.
DROP, JOIN, CLIQUE = -1, -2, -3
MOST_LINKS = 12  # rounds of the search for an unconfined vertex; untuned

_LONG_ROW = 128  # reading one takes as long as a miss in the cache
_HUB_DEGREE, _ENTRIES_PER_TURN = 1000, 8  # untuned
_HUB_PAIRS = 1 << 12  # untuned


class Queue(State):
    """A queue of vertices, first in and first out, that holds each at most once."""

    ring: Vertices
    holds: Mask
    head: int = 0
    waiting: int = 0


class Reducer(State):
    """A graph that the rules edit in place.

    Row v is `pool[start[v]:][:length[v]]`. Removed vertices linger in it until it is tidied.
    `hub_pairs` is a hash table that may lose entries. It holds twice the key of a pair of vertices
    with long rows, plus one if they are adjacent.

    `steps` has room only if a certificate is wanted. A step there is a mark and then its vertices.
    """

    pool: Vertices
    start: Longs
    length: Ints
    capacity: Ints
    degree: Ints
    weight: Longs
    alive: Mask
    in_cover: Mask
    mark: Longs
    examined_at: Longs
    measured_at: Longs
    hub_pairs: Longs
    scratch: Vertices
    log: Vertices
    steps: Longs
    links: Vertices
    cheap: Queue
    costly: Queue
    rules: int
    thorough: int  # whether vertices of degree above 2 are examined
    weighted: int
    pool_used: int
    remaining: int
    numbered: int  # the next new vertex
    log_used: int = 0
    steps_used: int = 0
    link_count: int = 0
    offset: int = 0
    stamp: int = 0
    turns: int = 1 << 40  # as if every vertex had waited long

    def has_work(self) -> bool:
        return bool(self.costly.waiting + self.cheap.waiting)


def new_queue(count: int) -> Queue:
    return Queue(ring=np.empty(count, np.uint32), holds=np.zeros(count, np.bool_))


def new_reducer(
    graph: Graph, rules: int, *, thorough: bool = True, extra: int = 0, keeps_steps: bool = False
) -> Reducer:
    """Return a reducer for this graph, with room for `extra` new vertices."""
    count, slots = graph.vertex_count + extra, len(graph.targets) + 16 * extra
    # Room that is never written costs no memory. A rule that finds none left is skipped.
    pool = np.empty(4 * slots + 4096, np.uint32)
    pool[: len(graph.targets)] = graph.targets
    degrees = np.pad(graph.degrees.astype(np.int32), (0, extra))
    return Reducer(
        pool=pool,
        start=np.pad(graph.offsets[:-1], (0, extra)),
        length=degrees.copy(),
        capacity=degrees.copy(),
        degree=degrees,
        weight=np.pad(graph.csr.weights, (0, extra)),
        alive=np.arange(count) < graph.vertex_count,
        in_cover=np.zeros(count, np.bool_),
        mark=np.zeros(count, np.int64),
        examined_at=np.zeros(count, np.int64),
        measured_at=np.zeros(count, np.int64),
        hub_pairs=np.full(_HUB_PAIRS if slots > 4 * _LONG_ROW else 1, -1),
        scratch=np.empty(count, np.uint32),
        log=np.empty(slots + 6 * count + 4096, np.uint32),
        # Half of it holds all that one vertex's rules can write.
        steps=np.empty(8 * count + 100_000 if keeps_steps else 0, np.int64),
        links=np.empty(2 * MOST_LINKS, np.uint32),
        cheap=new_queue(count),
        costly=new_queue(count),
        rules=rules,
        thorough=thorough,
        weighted=graph.weights is not None,
        pool_used=len(graph.targets),
        remaining=graph.vertex_count,
        numbered=graph.vertex_count,
    )


def take_steps(graph: Reducer, names: Longs) -> bytes:
    """Return the steps since the last call as text, in which vertex v is `names[v]`."""
    entries, graph.steps_used = graph.steps[: graph.steps_used], 0
    named = np.where(entries < 0, entries, names[np.maximum(entries, 0)]).tolist()
    words = {DROP: "\ndrop", JOIN: "\njoin"}
    text = [f" {it}" if it > 0 else words.get(it) or f"\nclique {CLIQUE - it}" for it in named]
    return "".join([*text, "\n"])[1:].encode()


@step
def push(queue: Queue, vertex: int) -> None:
    if not queue.holds[vertex]:
        queue.holds[vertex] = True
        place = queue.head + queue.waiting
        queue.ring[place - len(queue.ring) if place >= len(queue.ring) else place] = vertex
        queue.waiting += 1


@step
def pop(queue: Queue) -> int:
    vertex = queue.ring[queue.head]
    queue.head = queue.head + 1 if queue.head + 1 < len(queue.ring) else 0
    queue.waiting -= 1
    queue.holds[vertex] = False
    return int(vertex)


@view
def row(graph: Reducer, vertex: int) -> Vertices:
    """Return a vertex's neighbours, mixed with removed ones unless `tidy` was just called."""
    return graph.pool[graph.start[vertex] : graph.start[vertex] + graph.length[vertex]]


@step
def tidy(graph: Reducer, vertex: int) -> None:
    if graph.length[vertex] > graph.degree[vertex]:
        place = graph.start[vertex]
        for other in row(graph, vertex):
            graph.pool[place] = other
            place += graph.alive[other]
        graph.length[vertex] = graph.degree[vertex]


@step
def revisit(graph: Reducer, vertex: int) -> None:
    if graph.degree[vertex] <= 2:
        push(graph.cheap, vertex)
    if graph.thorough:
        push(graph.costly, vertex)


@step
def remove(graph: Reducer, vertex: int) -> None:
    graph.alive[vertex] = False
    graph.remaining -= 1
    for other in row(graph, vertex):
        if graph.alive[other]:
            graph.degree[other] -= 1
            revisit(graph, other)


@step
def note(graph: Reducer, entry: int) -> None:
    """Add a mark or a vertex to the certificate's steps, if those are wanted."""
    if len(graph.steps):
        graph.steps[graph.steps_used] = entry
        graph.steps_used += 1


@step
def note_step(graph: Reducer, mark: int, first: int, second: int) -> None:
    note(graph, mark)
    note(graph, first)
    note(graph, second)


@step
def take(graph: Reducer, vertex: int) -> None:
    """Put a vertex into the cover."""
    graph.in_cover[vertex] = True
    graph.offset += graph.weight[vertex]
    remove(graph, vertex)


@step
def spare(graph: Reducer, vertex: int) -> None:
    """Leave a vertex out of the cover, which puts its neighbours in."""
    for other in row(graph, vertex):
        if graph.alive[other]:
            take(graph, other)
    remove(graph, vertex)


@step
def mark_neighbors(graph: Reducer, vertex: int) -> int:
    """Give the neighbours a mark that nothing else has, and return it."""
    tidy(graph, vertex)
    graph.stamp += 1
    for other in row(graph, vertex):
        graph.mark[other] = graph.stamp
    return int(graph.stamp)


@step
def _pair(graph: Reducer, first: int, second: int) -> tuple[int, int]:
    """Return the key of a pair of vertices, and its place in `hub_pairs`."""
    key = min(first, second) << 31 | max(first, second)
    return key, place_in(len(graph.hub_pairs), hashed(key, 0))


@step
def adjacent(graph: Reducer, first: int, second: int) -> bool:
    """Tell whether two vertices that are both alive share an edge."""
    if graph.length[first] > graph.length[second]:
        first, second = second, first
    key, place = _pair(graph, first, second)
    is_long = graph.length[first] > _LONG_ROW
    if is_long and graph.hub_pairs[place] >> 1 == key:
        return bool(graph.hub_pairs[place] & 1)
    found = False
    for other in row(graph, first):
        found |= other == second
    if is_long:
        graph.hub_pairs[place] = 2 * key + found
    return found


@step
def is_too_soon(graph: Reducer, read_at: Longs, vertex: int) -> bool:
    """Tell whether a hub's row was read too recently to be read again.

    A hub comes up whenever a neighbour changes, and reading its row each time is quadratic.
    """
    if graph.length[vertex] > _HUB_DEGREE:
        if _ENTRIES_PER_TURN * (graph.turns - read_at[vertex]) < graph.length[vertex]:
            return True
        read_at[vertex] = graph.turns
    return False


@step
def room_needed(graph: Reducer, vertex: int, added: int) -> int:
    """Bound the pool space it takes to give each neighbour of `vertex` `added` more edges."""
    if is_too_soon(graph, graph.measured_at, vertex):
        return len(graph.pool)
    needed = 0
    for other in row(graph, vertex):
        if graph.alive[other] and graph.length[other] + added > graph.capacity[other]:
            # A row doubles when it moves, so all its moves take at most twice the last.
            needed += 4 * (graph.degree[other] + added) + 8
    return needed


@step
def has_room(graph: Reducer, in_pool: int, in_log: int) -> bool:
    pool_fits = graph.pool_used + in_pool <= len(graph.pool)
    return bool(pool_fits and graph.log_used + in_log + 32 <= len(graph.log))


@step
def _append(graph: Reducer, vertex: int, other: int) -> None:
    if graph.length[vertex] == graph.capacity[vertex]:
        tidy(graph, vertex)
        if 2 * graph.length[vertex] >= graph.capacity[vertex]:
            moved = graph.pool_used
            for index in range(graph.length[vertex]):
                graph.pool[moved + index] = graph.pool[graph.start[vertex] + index]
            graph.start[vertex] = moved
            graph.capacity[vertex] = 2 * graph.length[vertex] + 4
            graph.pool_used += graph.capacity[vertex]
    graph.pool[graph.start[vertex] + graph.length[vertex]] = other
    graph.length[vertex] += 1
    graph.degree[vertex] += 1


@step
def connect(graph: Reducer, first: int, second: int) -> None:
    graph.hub_pairs[_pair(graph, first, second)[1]] = -1
    _append(graph, first, second)
    _append(graph, second, first)
    revisit(graph, first)
    revisit(graph, second)


@step
def log_word(graph: Reducer, word: int) -> None:
    graph.log[graph.log_used] = word
    graph.log_used += 1


@step
def defer_to(graph: Reducer, vertex: int, other: int) -> None:
    """Log that `vertex` is in the cover exactly if `other` is not."""
    log_word(graph, other)
    log_word(graph, 1)
    log_word(graph, vertex)


@step
def defer_to_neighbors(graph: Reducer, vertex: int) -> None:
    """Log that `vertex` is in the cover exactly if one of its present neighbours is not."""
    tidy(graph, vertex)
    for other in row(graph, vertex):
        log_word(graph, other)
    log_word(graph, graph.degree[vertex])
    log_word(graph, vertex)
