"""GraphML, GML and GEXF, through NetworkX."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from typing import Any
from xml.etree import ElementTree

from mvc.errors import InputError
from mvc.formats.parsed import Parsed, warn_of_direction, with_attributes
from mvc.formats.text.decoded import Text
from mvc.formats.text.rows import typed_label
from mvc.graph import Graph
from mvc.graph.pairs import from_pairs

_CONTAINERS = ("graph", "nodes", "edges")
# A text, a comment, a key, or else a number with an exponent and without a point.
_GML_EXPONENT = re.compile(r'"[^"]*"|#.*|[A-Za-z_]\w*|\.\d*|(\d+)(?=[eE][-+]?\d)')


def read_markup(text: Text) -> Parsed:
    format = text.facts["format"]
    content = text.data[text.start :].decode()
    try:
        with warnings.catch_warnings(action="ignore"):
            network = _parse_gml(content) if format == "gml" else _parse_xml(text, content, format)
    except (MemoryError, InputError):
        raise
    except Exception as error:  # NetworkX meets damage with errors of every kind
        closing = r"\]" if format == "gml" else f"</{format}>"
        ends_early = "" if re.search(rf"{closing}\s*$", content[-200:]) else "cut short, or "
        raise text.error(f"{ends_early}not valid {format}: {error}") from None
    text.check_size(len(network), network.number_of_edges())
    if network.is_directed():
        warn_of_direction(text)
    edge_defaults = network.graph.get("edge_default", {})
    edge_data = (
        [edge_defaults | data for *_, data in network.edges(data=True)] if text.where else []
    )
    picked = text.where.pick_data(edge_data, text.warn) if text.where else None
    graph = from_pairs(network.edges(), network, picked)
    labels = tuple(typed_label(str(label)) for label in network)
    if len(set(labels)) < len(labels):
        raise text.error("two nodes have the same label")
    attributes = [data for _, data in network.nodes(data=True)]
    defaults = network.graph.get("node_default", {})
    names = {name for data in (*attributes, defaults) for name in data}
    values = {name: [data.get(name, defaults.get(name)) for data in attributes] for name in names}
    weights = {name: values[name] for name in names - {"label", "id"}}
    weighted = any("weight" in data for *_, data in network.edges(data=True))
    return with_attributes(text, Parsed(graph.with_labels(labels), weights, weighted), values)


def _parse_xml(text: Text, content: str, format: str) -> Any:
    import networkx as nx

    # The text is UTF-8 by now, whatever it declares. Line numbers stay as they were.
    content = re.sub(r"<\?xml\s[^>]*\?>", "", content, count=1)
    if any(len(re.findall(rf"<(?:\w+:)?{it}[\s>/]", content)) > 1 for it in _CONTAINERS):
        content = _flattened(text, content, format)
    # XML allows blanks around a truth value, and NetworkX does not.
    truth = r"(?i)>(?=\s|\w+\s)(\s*)(true|false|[01])(\s*)</((?:\w+:)?(?:data|default))"
    data = io.BytesIO(re.sub(truth, r"\1>\2</\4\3", content).encode())
    return nx.read_graphml(data) if format == "graphml" else nx.read_gexf(data)


def _flattened(text: Text, content: str, format: str) -> str:
    """Move all nodes and edges to the top, because NetworkX passes over most of the others."""

    def named(elements: Iterable[ElementTree.Element], name: str) -> list[ElementTree.Element]:
        return [each for each in elements if each.tag.rpartition("}")[2] == name]

    root = ElementTree.fromstring(content)
    graphs = named(root, "graph")
    if len(graphs) != 1:
        raise text.error(f"it holds {len(graphs)} graphs; save each in a file of its own")
    graph, space = graphs[0], graphs[0].tag.removesuffix("graph")
    if named(graph.iter(), "hyperedge"):
        raise text.error("it has hyperedges, which are not read")
    nodes, edges = (list(graph.iter(space + name)) for name in ("node", "edge"))
    groups = (node.get("id") for node in nodes if node.find(f".//{space}node") is not None)
    if group := next(groups, None):
        text.warn(
            f"the node {group!r} has others inside it; all count as vertices, and it is "
            "joined to them only where an edge says so"
        )
    for parent in (graph, *nodes, *edges):
        parent.attrib.pop("yfiles.foldertype", None)
        parent[:] = [
            it for it in parent if it.tag.removeprefix(space) not in (*_CONTAINERS, "node", "edge")
        ]
    for name, items in (("nodes", nodes), ("edges", edges)):
        (ElementTree.SubElement(graph, space + name) if format == "gexf" else graph).extend(items)
    return ElementTree.tostring(root, "unicode")


def _parse_gml(content: str) -> Any:
    import networkx as nx

    if not re.search(r"\bmultigraph\s+[01]", content):  # or a repeated edge is an error
        content = re.sub(r"(?m)^(\s*graph\s*\[)", r"\1 multigraph 1 ", content, count=1)
    if re.search(r"(?<![\w.])\d+[eE][-+]?\d", content):  # NetworkX would take 2e-05 for 2
        content = _GML_EXPONENT.sub(lambda it: f"{it[1]}.0" if it[1] else it[0], content)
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
