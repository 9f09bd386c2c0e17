"""GraphML, GML and GEXF, through NetworkX."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

from mvc.formats.parsed import Parsed, warn_of_direction
from mvc.formats.text.decoded import Text
from mvc.formats.text.rows import typed_label
from mvc.graph import Graph
from mvc.graph.objects.pairs import from_pairs


def read_markup(text: Text, format: str) -> Parsed:
    content = text.data[text.start :].decode()
    try:
        with warnings.catch_warnings(action="ignore"):
            network = _parse_gml(content) if format == "gml" else _parse_xml(content, format)
    except MemoryError:
        raise
    except Exception as error:  # NetworkX meets damage with errors of every kind
        closing = r"\]" if format == "gml" else f"</{format}>"
        ends_early = "" if re.search(rf"{closing}\s*$", content[-200:]) else "cut short, or "
        raise text.error(f"{ends_early}not valid {format}: {error}") from None
    text.check_size(len(network), network.number_of_edges())
    if network.is_directed():
        warn_of_direction(text)
    graph = from_pairs(network.edges(), network)
    labels = tuple(typed_label(str(label)) for label in network)
    if len(set(labels)) < len(labels):
        raise text.error("two nodes have the same label")
    attributes = [data for _, data in network.nodes(data=True)]
    defaults = network.graph.get("node_default", {})
    names = {name for data in (*attributes, defaults) for name in data} - {"label", "id"}
    weights = {name: [data.get(name, defaults.get(name)) for data in attributes] for name in names}
    weighted = any("weight" in data for *_, data in network.edges(data=True))
    return Parsed(graph.with_labels(labels), weights, weighted)


def _parse_xml(content: str, format: str) -> Any:
    import networkx as nx

    # The text is UTF-8 by now, whatever it declares. Line numbers stay as they were.
    content = re.sub(r"<\?xml\s[^>]*\?>", "", content, count=1)
    # XML allows blanks around a truth value, and NetworkX does not.
    truth = r"(?i)>(?=\s|\w+\s)(\s*)(true|false|[01])(\s*)</(data|default)"
    data = io.BytesIO(re.sub(truth, r"\1>\2</\4\3", content).encode())
    return nx.read_graphml(data) if format == "graphml" else nx.read_gexf(data)


def _parse_gml(content: str) -> Any:
    import networkx as nx

    if not re.search(r"\bmultigraph\s+[01]", content):  # or a repeated edge is an error
        content = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", content, count=1)
    network = nx.parse_gml(content, label=None)
    labels = dict(network.nodes(data="label"))
    usable = None not in labels.values() and len(set(map(str, labels.values()))) == len(labels)
    return nx.relabel_nodes(network, labels) if usable else network


def write_markup(graph: Graph, format: str) -> Iterator[bytes]:
    import networkx as nx

    network = graph.with_labels(tuple(map(str, graph.labels))).to_networkx()
    content = io.BytesIO()
    getattr(nx, f"write_{format}")(network, content)
    yield content.getvalue()
