"""The lightest cover of a bipartite graph, as a minimum cut, in whole numbers.

Each vertex has two roles: it sends its `excess` to its neighbours, and takes in up to its `room`.
Giving it both roles poses the LP of any graph; giving it one, or none, picks a bipartite subgraph.
The method is push and relabel, two pushes at a time (Ahuja, Orlin, Stein and Tarjan, 1994).
"""

import numpy as np

from mvc.compiled.arrays import Ints, Longs, Mask, Vertices
from mvc.compiled.bits import signed
from mvc.compiled.jit import compiled, step
from mvc.compiled.state import State
from mvc.graph import Graph
from mvc.graph.csr import Csr, mirror_slots, neighbors, slots
from mvc.reduce.reducer import Queue, new_queue, pop, push

_FAR = 1 << 30
_READS_PER_SLOT = 2  # in relabelling, before measuring all distances anew is the cheaper way


class Flow(State):
    """The state of a push-relabel search for a maximum flow.

    `inflow` has a place for each slot of a taker's row. Distances are to a taker with room. A
    vertex's cursor is the first slot that may still lead downhill, so a hub's row is read once for
    each distance that it has, and not once for each push.
    """

    graph: Csr
    mirror: Vertices
    inflow: Longs
    excess: Longs
    room: Longs
    sender_distance: Ints
    taker_distance: Ints
    sender_cursor: Vertices
    taker_cursor: Vertices
    active: Queue
    reached: Vertices
    finished: int = 0
    slots_read: int = 0


def new_flow(graph: Graph, sent: Longs, taken: Longs) -> Flow:
    count = graph.vertex_count
    return Flow(
        graph=graph.csr,
        mirror=mirror_slots(graph.csr),
        inflow=np.zeros(len(graph.targets), np.int64),
        excess=sent.copy(),
        room=taken.copy(),
        sender_distance=np.zeros(count, np.int32),
        taker_distance=np.zeros(count, np.int32),
        sender_cursor=np.empty(count, np.uint32),
        taker_cursor=np.empty(count, np.uint32),
        active=new_queue(count),
        reached=np.empty(count, np.uint32),
    )


def lightest_cover(flow: Flow) -> tuple[Mask, Mask]:
    """Return the senders and the takers in a lightest cover, once the flow is `finished`."""
    return flow.sender_distance < _FAR, flow.taker_distance >= _FAR


@step
def _measure(flow: Flow) -> None:
    count = done = 0
    for vertex in range(len(flow.room)):
        flow.sender_distance[vertex] = _FAR
        flow.taker_distance[vertex] = 0 if flow.room[vertex] else _FAR
        flow.sender_cursor[vertex] = flow.taker_cursor[vertex] = flow.graph.offsets[vertex]
        flow.reached[count] = vertex
        count += flow.room[vertex] > 0
    while done < count:
        taker = flow.reached[done]
        done += 1
        for sender in neighbors(flow.graph, taker):
            if flow.sender_distance[sender] == _FAR:
                flow.sender_distance[sender] = flow.taker_distance[taker] + 1
                if flow.excess[sender]:
                    push(flow.active, sender)
                for slot in range(*slots(flow.graph, sender)):
                    other = flow.graph.targets[slot]
                    if flow.taker_distance[other] == _FAR and flow.inflow[flow.mirror[slot]]:
                        flow.taker_distance[other] = flow.sender_distance[sender] + 1
                        flow.reached[count] = other
                        count += 1


@step
def _is_downhill(start: int, goal: int) -> bool:
    return goal < start or start == _FAR


@step
def _give_back(flow: Flow, taker: int, amount: int) -> None:
    """Send back the flow that a vertex cannot take, to the senders nearest to other room."""
    first, end = slots(flow.graph, taker)
    slot = flow.taker_cursor[taker] + 0
    while amount:
        if slot == end:
            nearest = _FAR
            flow.slots_read += int(end - first)
            for each in range(first, end):
                if flow.inflow[each]:
                    nearest = min(nearest, flow.sender_distance[flow.graph.targets[each]])
            flow.taker_distance[taker], slot = min(nearest + 1, _FAR), first + 0
        sender = flow.graph.targets[slot]
        if flow.inflow[slot] and _is_downhill(
            flow.taker_distance[taker], flow.sender_distance[sender]
        ):
            returned = min(amount, flow.inflow[slot])
            flow.inflow[slot] -= returned
            flow.excess[sender] += returned
            amount -= returned
            push(flow.active, sender)
        slot += amount > 0
    flow.taker_cursor[taker] = slot


@step
def _send(flow: Flow, sender: int) -> None:
    first, end = slots(flow.graph, sender)
    route, distance = signed(flow.sender_cursor[sender]), flow.sender_distance[sender]
    while route < end and flow.taker_distance[flow.graph.targets[route]] >= distance:
        route += 1
    if route == end:
        nearest = _FAR
        flow.slots_read += int(end - first)
        for slot in range(first, end):
            if flow.taker_distance[flow.graph.targets[slot]] < nearest:
                nearest, route = flow.taker_distance[flow.graph.targets[slot]], slot + 0
        flow.sender_distance[sender] = min(nearest + 1, _FAR)
    flow.sender_cursor[sender] = route
    if route < end:
        taker, amount = flow.graph.targets[route], flow.excess[sender]
        kept = min(amount, flow.room[taker])
        flow.excess[sender] = 0
        flow.inflow[flow.mirror[route]] += amount
        flow.room[taker] -= kept
        _give_back(flow, taker, amount - kept)


@compiled
def augment(flow: Flow, quota: int) -> int:
    """Make up to `quota` steps towards a maximum flow, each in linear time. Return how many.

    A step measures all distances, and then pushes. Two hubs can raise each other's distance
    without end, reading a whole row each time, so those reads end a step too.
    """
    for made in range(quota):
        while flow.active.waiting:
            pop(flow.active)
        _measure(flow)
        if not flow.active.waiting:
            flow.finished = 1
            return made
        flow.slots_read = 0
        for _ in range(len(flow.room)):
            if not flow.active.waiting or flow.slots_read > _READS_PER_SLOT * len(flow.inflow):
                break
            _send(flow, pop(flow.active))
    return quota
