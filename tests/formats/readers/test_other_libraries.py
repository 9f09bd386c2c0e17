"""What other libraries write, read without options: the same graph, or a message that says why."""

import json
import random
import re
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

import mvc
from tests.helpers import labelled_edges

# What a file keeps of the vertices: all labels, those with edges, or places from 0 or from 1.
LABELS, ENDS, FROM_0, FROM_1, ENDS_FROM_0 = "labels", "ends", "from 0", "from 1", "ends from 0"


def as_json(convert):
    return lambda network, path: path.write_text(json.dumps(convert(network)))


def of_frame(make, method):
    return lambda network, path: getattr(make(network), method)(path)


def of_igraph(method, *arguments):
    def write(network, path):
        graph = igraph.Graph(len(network), places(network).tolist())
        if not all(isinstance(label, int) for label in network):
            graph.vs["name"] = list(map(str, network))
        if nx.is_weighted(network):
            graph.es["weight"] = [weight for *_, weight in network.edges(data="weight")]
        getattr(graph, method)(str(path), *arguments)

    return write


def to_binary(write, make):
    def written(network, path):
        with path.open("wb") as file:
            write(file, make(network))

    return written


def places(network):
    return np.array(nx.convert_node_labels_to_integers(network).edges, int).reshape(-1, 2)


def nameless_frame(network):
    return pd.DataFrame(list(network.edges))


FRAMES = {
    "edges": (nx.to_pandas_edgelist, ENDS),
    "nameless edges": (nameless_frame, ENDS),
    "matrix": (nx.to_pandas_adjacency, LABELS),
}
WRITERS = {
    **{
        f"networkx {name}": (getattr(nx, f"write_{name}"), kept)
        for kept, names in {
            LABELS: "adjlist multiline_adjlist gexf gml graphml pajek network_text",
            ENDS: "edgelist weighted_edgelist",
            FROM_0: "graph6",
        }.items()
        for name in names.split()
    },
    "networkx sparse6": (
        lambda network, path: nx.write_sparse6(nx.convert_node_labels_to_integers(network), path),
        FROM_0,
    ),
    "networkx latex": (lambda network, path: nx.write_latex(network, str(path)), LABELS),
    **{
        f"networkx {convert.__name__}": (as_json(convert), LABELS)
        for convert in (nx.node_link_data, nx.adjacency_data, nx.cytoscape_data)
    },
    **{
        f"pandas {method} of {name}": (of_frame(make, method), kept)
        for name, (make, kept) in FRAMES.items()
        for method in ("to_csv", "to_string", "to_json", "to_html", "to_latex")
    },
    "numpy matrix": (to_binary(np.savetxt, nx.to_numpy_array), FROM_0),
    "numpy edges": (to_binary(np.savetxt, places), ENDS_FROM_0),
    "numpy edge index": (to_binary(np.savetxt, lambda network: places(network).T), ENDS_FROM_0),
    "scipy sparse": (to_binary(scipy.io.mmwrite, nx.to_scipy_sparse_array), FROM_1),
    "scipy dense": (to_binary(scipy.io.mmwrite, nx.to_numpy_array), FROM_1),
    "scipy npz": (to_binary(sparse.save_npz, nx.to_scipy_sparse_array), FROM_0),
    "scipy harwell-boeing": (
        lambda network, path: scipy.io.hb_write(path, sparse.csc_array(nx.to_numpy_array(network))),
        FROM_1,
    ),
    "igraph adjacency": (of_igraph("write_adjacency"), FROM_0),
    "igraph dimacs": (of_igraph("write_dimacs", 0, 1, "weight"), FROM_1),
    "igraph dot": (of_igraph("write_dot"), LABELS),
    "igraph edgelist": (of_igraph("write_edgelist"), ENDS_FROM_0),
    "igraph gml": (of_igraph("write_gml"), FROM_0),
    "igraph graphml": (of_igraph("write_graphml"), "n"),
    "igraph leda": (of_igraph("write_leda"), LABELS),
    "igraph lgl": (of_igraph("write_lgl"), "igraph labels"),
    "igraph ncol": (of_igraph("write_ncol"), "igraph ends"),
    "igraph pajek": (of_igraph("write_pajek"), "pajek"),
}
NOT_READ = re.compile("latex|network_text|to_json|to_html|harwell|dot|leda|edge index")
NAMES_A_CAUSE = re.compile(
    r"--[a-z]+|is not read|not a node-link|web page|no graph in it|empty|quote|two ends|not valid"
)
# These texts are also other graphs as their writers keep them, so there is only a warning.
TWO_READINGS = re.compile("edge index|lgl")


def random_network(seed):
    rng = random.Random(seed)
    count = rng.choice([2, 3, 3, 4, 4, 5, 6, 9, 30])
    network = nx.gnp_random_graph(count, rng.choice([0.2, 0.5, 0.8, 1]), seed=seed)
    if seed % 7 == 6 and count > 3:
        network.add_edge(*[rng.randrange(count)] * 2)
    if seed % 3 == 2:
        choices = rng.choice([[1, 2, 3], [0.5, 2.25]])
        nx.set_edge_attributes(network, {it: rng.choice(choices) for it in network.edges}, "weight")
    spell = rng.choice(
        [int, int, lambda at: at + 1, lambda at: 7 * at + 3, "v{}".format, "São Paulo {}".format]
        + [lambda at: divmod(at, 3)] * (seed % 2)
    )
    return nx.relabel_nodes(network, spell)


def kept_of(network, kept):
    """The vertices and edges that the file holds, with labels as text."""
    named = not all(isinstance(label, int) for label in network)
    if kept.startswith("igraph") or kept == "pajek":
        numbered = {"igraph labels": FROM_0, "igraph ends": ENDS_FROM_0, "pajek": FROM_1}[kept]
        kept = (ENDS if kept == "igraph ends" else LABELS) if named else numbered
    name = {
        label: str(label) if kept in (LABELS, ENDS) else f"{'n' * (kept == 'n')}{at}"
        for at, label in enumerate(network, kept == FROM_1)
    }
    edges = {frozenset(map(name.get, edge)) for edge in network.edges}
    return set().union(*edges) if kept in (ENDS, ENDS_FROM_0) else set(name.values()), edges


def outcome(writer, seed, path):
    """Return "same", "refused" or "warned", or None if the library cannot write this graph."""
    write, kept = WRITERS[writer]
    network = random_network(seed)
    if writer == "networkx graph6":  # which has no loops
        network.remove_edges_from(list(nx.selfloop_edges(network)))
    try:
        with warnings.catch_warnings(action="ignore"):
            write(network, path)
    except (nx.NetworkXException, igraph.InternalError, TypeError, ValueError, KeyError):
        return None
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            graph = mvc.read(path, weight=False)
    except mvc.InputError as error:
        message = str(error)
    else:
        # GML's writer leaves the blank out of a tuple.
        def shown(label):
            return re.sub(r",(?=\d)", ", ", str(label))

        edges = {frozenset(map(shown, edge)) for edge in labelled_edges(graph)}
        if (set(map(shown, graph.labels)), edges) == kept_of(network, kept):
            return "same"
        said = " ".join(str(each.message) for each in caught)
        two_readings = TWO_READINGS.search(writer) and re.search("edge-index|--format lgl", said)
        two_edges = writer == "numpy edge index" and network.number_of_edges() == 2
        assert two_readings or two_edges, (seed, path.read_bytes()[:300], said)
        return "warned"
    assert NAMES_A_CAUSE.search(message), (seed, message)
    return "refused"


@pytest.mark.parametrize("writer", WRITERS)
def test_never_another_graph(writer, tmp_path):
    seeds = range(6 if NOT_READ.search(writer) else 24)
    outcomes = [it for seed in seeds if (it := outcome(writer, seed, tmp_path / "graph"))]
    assert outcomes
    assert NOT_READ.search(writer) or 2 * outcomes.count("same") > len(outcomes), outcomes
