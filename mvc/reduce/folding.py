"""Rules that contract a neighbourhood: degree 2, and twins of degree 3."""

from mvc.compiled.jit import step
from mvc.reduce.reducer import (
    CLIQUE,
    JOIN,
    Reducer,
    adjacent,
    connect,
    defer_to,
    defer_to_neighbors,
    has_room,
    mark_neighbors,
    note,
    note_step,
    remove,
    revisit,
    room_needed,
    row,
    spare,
    tidy,
)

_MOST_TWIN_CANDIDATES = 256  # untuned


@step
def _inherit_neighbors(graph: Reducer, heir: int, donor: int) -> None:
    tidy(graph, donor)
    # Marking a hub's whole row for a few new neighbours would take quadratic time in all.
    is_hub = graph.degree[heir] > 16 * graph.degree[donor] + 64
    stamp = -1 if is_hub else mark_neighbors(graph, heir)
    for other in row(graph, donor):
        if not (adjacent(graph, heir, other) if is_hub else graph.mark[other] == stamp):
            connect(graph, heir, other)


@step
def _note_shift(graph: Reducer, center: int, heir: int, donor: int, price: int) -> None:
    """Write the certificate's steps for a fold in which one vertex takes over another's edges."""
    note_step(graph, JOIN, heir, center)
    note(graph, donor)
    note_step(graph, CLIQUE - price, center, donor)


@step
def _fold(graph: Reducer, center: int, twin: int) -> bool:
    """Merge the independent neighbours of `center`: the cover has either all of them, or none.

    `twin` shares the fate of `center`, and is `center` itself if there is no twin.
    """
    heir, degrees, needed = -1, 0, 0
    for other in row(graph, center):
        if heir < 0 or graph.degree[other] > graph.degree[heir]:
            heir = other
    for other in row(graph, center):
        if other != heir:
            degrees += graph.degree[other]
            needed += room_needed(graph, other, 1)
    if not has_room(graph, needed + room_needed(graph, center, degrees), 0):
        return False

    paid = graph.weight[center]
    remove(graph, center)
    if twin != center:
        paid += graph.weight[twin]
        defer_to(graph, twin, heir)
        remove(graph, twin)
    for other in row(graph, center):
        if other != heir:
            _note_shift(graph, center, heir, other, graph.weight[other])
            if paid > graph.weight[other]:
                note_step(graph, CLIQUE - (paid - graph.weight[other]), center, heir)
            _inherit_neighbors(graph, heir, other)
            graph.weight[heir] += graph.weight[other]
            defer_to(graph, other, center)
            remove(graph, other)
    defer_to(graph, center, heir)
    graph.weight[heir] -= paid
    graph.offset += paid
    revisit(graph, heir)
    return True


@step
def _shift(graph: Reducer, center: int, light: int, heavy: int) -> bool:
    """Drop a vertex between a lighter and a heavier one: sparing `light` now spares `heavy` too."""
    needed = room_needed(graph, heavy, 1) + room_needed(graph, center, graph.degree[heavy])
    if not has_room(graph, needed, graph.degree[heavy]):
        return False
    _note_shift(graph, center, light, heavy, graph.weight[center])
    defer_to_neighbors(graph, heavy)
    defer_to_neighbors(graph, center)
    remove(graph, center)
    _inherit_neighbors(graph, light, heavy)
    graph.weight[heavy] -= graph.weight[center]
    graph.offset += graph.weight[center]
    return True


@step
def fold_degree_two(graph: Reducer, vertex: int) -> bool:
    """Fold a vertex of degree 2, and tell whether that was possible.

    The neighbours together must outweigh `vertex`.
    """
    light, heavy = row(graph, vertex)[0], row(graph, vertex)[1]
    if graph.weight[light] > graph.weight[heavy]:
        light, heavy = heavy, light
    if graph.weight[vertex] < graph.weight[light] or adjacent(graph, light, heavy):
        return False
    if graph.weight[vertex] >= graph.weight[heavy]:
        return _fold(graph, vertex, vertex)
    return _shift(graph, vertex, light, heavy)


@step
def _find_twin(graph: Reducer, vertex: int) -> int:
    """Return another vertex with the same neighbours, or `vertex` itself."""
    stamp = mark_neighbors(graph, vertex)
    quietest = row(graph, vertex)[0]
    for other in row(graph, vertex):
        if graph.degree[other] < graph.degree[quietest]:
            quietest = other
    if graph.degree[quietest] <= _MOST_TWIN_CANDIDATES:
        tidy(graph, quietest)
        for twin in row(graph, quietest):
            if twin != vertex and graph.degree[twin] == graph.degree[vertex]:
                shared = 0
                for other in row(graph, twin):
                    shared += graph.mark[other] == stamp
                if shared == graph.degree[vertex]:
                    return int(twin)
    return vertex


@step
def fold_twins(graph: Reducer, vertex: int) -> bool:
    """Fold a vertex of degree 3 with its twin, if they outweigh any two of their neighbours."""
    twin = _find_twin(graph, vertex)
    own = graph.weight[vertex] + (graph.weight[twin] if twin != vertex else 0)
    first, second, third = row(graph, vertex)[0], row(graph, vertex)[1], row(graph, vertex)[2]
    total = graph.weight[first] + graph.weight[second] + graph.weight[third]
    if own < total - min(graph.weight[first], graph.weight[second], graph.weight[third]):
        return False
    if own < total and not (
        adjacent(graph, first, second)
        or adjacent(graph, first, third)
        or adjacent(graph, second, third)
    ):
        return _fold(graph, vertex, twin)
    spare(graph, vertex)
    return True
