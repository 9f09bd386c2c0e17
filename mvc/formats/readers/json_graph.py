"""JSON: lists of nodes and links, as NetworkX, D3 and Cytoscape write them, or a plain container.

NetworkX's reader cannot serve: it takes a link to an unknown id for a new vertex, and D3's links
name their nodes by place.
"""

import json
import re
from collections.abc import Hashable
from typing import Any

from mvc.formats.column_names import named_ends
from mvc.formats.parsed import Parsed, warn_of_direction, with_attributes
from mvc.formats.readers.arrays import read_object
from mvc.formats.text.decoded import Text
from mvc.formats.text.rows import typed_label
from mvc.graph.labels import hint
from mvc.graph.pairs import from_pairs

_COMMENTS = re.compile(rb"(?m)\A\s*/\*(?s:.*?)\*/|^[ \t]*(?://|[#%]).*")  # no text spans lines
_PARTS = {"nodes", "links", "edges", "adjacency", "elements", "vertices"}
_COUNT = "num_nodes"
_COUNTS = (_COUNT, "n", "nodes_num", "num_vertices", "n_nodes", "node_count", "vertex_count")
_ID_KEYS = ("id", "key", "name", "label")


def read_json(text: Text) -> Parsed:
    content = _load(text)
    if isinstance(content, list) and len(content) == 1 and is_graph(content[0]):
        (content,) = content
    if isinstance(content, list) and content and all(map(is_graph, content)):
        raise text.error("this list holds several graphs; for `mvc batch`, put one on each line")
    if is_graph(content) and "edge_index" in content:
        return read_object(
            text, {_COUNT if key in _COUNTS else key: it for key, it in content.items()}
        )
    if is_graph(content) and not {"nodes", "elements"} & content.keys():
        content = _with_nodes(text, content)
    if isinstance(content, dict) and list(content) in (["edges"], ["links"]):
        (content,) = content.values()
    if isinstance(content, dict) and not _PARTS.isdisjoint(content):
        return _read_node_link(text, content)
    if not (content and isinstance(content, dict | list)):
        raise text.error("there is no graph in it")
    if _holds_nameless_columns(content) and not text.options.columns:
        cause = "this JSON may hold a table's columns, as pandas writes them, or neighbours"
        raise text.error(f"{cause}; pass --columns for a table, and write neighbours as lists")
    if text.options.label_name is not None:
        raise text.error("its vertices have no names for --label-name")
    try:
        return read_object(text, _typed(content))
    except RecursionError:
        raise text.error("this JSON is nested too deeply for a graph") from None


def is_graph(value: Any) -> bool:
    """Tell whether a JSON value is plainly a whole graph, and not one edge or vertex."""
    if not isinstance(value, dict):
        return False
    lists = (value[key] for key in ("links", "edges", "adjacency", "edge_index") if key in value)
    return isinstance(value.get("elements"), dict) or any(
        isinstance(it, list) and all(isinstance(edge, list | dict) for edge in it) for it in lists
    )


def _with_nodes(text: Text, content: dict[str, Any]) -> dict[str, Any]:
    """Return a list of edges with the vertices that a count beside it declares, if any."""
    key = next((it for it in ("edges", "links") if it in content), None)
    count = next((content[it] for it in _COUNTS if type(content.get(it)) is int), None)
    if key is None or "vertices" in content:
        return content
    if count is None:
        return {key: content[key]}
    text.check_size(count)
    ends = {end for *pair, _ in _links(text, content[key], None) for end in map(_label, pair)}
    first = int(count in ends and 0 not in ends)
    return {"nodes": list(range(first, first + count)), key: content[key]}


def _holds_nameless_columns(content: Any) -> bool:
    """Whether each key has a cell for the same rows, and these are no matrix."""
    if not isinstance(content, dict) or not all(isinstance(it, dict) for it in content.values()):
        return False
    rows = {frozenset(column) for column in content.values()}
    is_matrix = rows == {frozenset(content)} and len(content) > 2
    return len(rows) == 1 and not (is_matrix or named_ends(list(content)))


def _typed(value: Any) -> Any:
    """Return the label that a key stands for.

    A key is always a text in JSON, so "7" is the vertex 7, as in any other file.
    """
    if isinstance(value, dict):
        return {typed_label(key): _typed(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_typed, value))
    return typed_label(value) if isinstance(value, str) else value


def _read_node_link(text: Text, content: dict[str, Any]) -> Parsed:
    parts = content.get("elements", content)
    kinds = [
        key for key in ("links", "edges", "adjacency") if isinstance(parts, dict) and key in parts
    ]
    if (
        not parts
        or len(kinds) != 1
        or not all(isinstance(parts.get(it), list) for it in ("nodes", *kinds))
    ):
        raise text.error('this JSON is not a node-link graph, with the lists "nodes" and "links"')
    nodes = [_fields(node) if isinstance(node, dict) else {"id": node} for node in parts["nodes"]]
    key = next((key for key in _ID_KEYS if all(key in node for node in nodes)), None)
    labels = [_label(node[key]) for node in nodes] if key else list(range(len(nodes)))
    if len(set(labels)) < len(labels):
        raise text.error(f"two nodes have the same {key}")
    links = _links(text, parts[kinds[0]], labels if kinds == ["adjacency"] else None)
    text.check_size(len(nodes), len(links))
    pairs = [(_label(tail), _label(head)) for tail, head, _ in links]
    by_place = all(type(end) is int and 0 <= end < len(nodes) for *ends, _ in links for end in ends)
    unknown_labels = {end for pair in pairs for end in pair}.difference(labels)
    named = not key or all(isinstance(node[key], str) for node in nodes)
    if by_place and named and (unknown_labels or key != "id"):
        pairs, unknown_labels = [(labels[tail], labels[head]) for tail, head, _ in links], set()
    if unknown_labels:
        unknown_label = min(unknown_labels, key=str)
        cause = f"a link names {unknown_label!r}, which is not among the nodes"
        raise text.error(cause + hint([unknown_label], labels))
    if content.get("directed"):
        warn_of_direction(text)
    names = {name for node in nodes for name in node} - {key}
    weights = {name: [node.get(name) for node in nodes] for name in names}
    data = [each for *_, each in links]
    graph = from_pairs(pairs, labels, text.where.pick_data(data, text.warn) if text.where else None)
    weighted = any("weight" in it if isinstance(it, dict) else it is not None for it in data)
    return with_attributes(text, Parsed(graph, weights, weighted), weights | {key or "id": labels})


def _load(text: Text) -> Any:
    """Return the one value, or a list of the values of JSON Lines."""
    data = _COMMENTS.sub(b"", text.data[text.start :])
    try:
        try:
            return json.loads(data)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        return json.loads(
            b"[%b]" % re.sub(rb"\s*\n\s*(?=\S)", lambda it: b"," + it[0], data.strip())
        )
    except (ValueError, RecursionError) as error:
        whole = text.data.rstrip().endswith((b"}", b"]"))
        raise text.error(f"{'' if whole else 'cut short, or '}not valid JSON: {error}") from None


def _fields(item: dict[str, Any]) -> dict[str, Any]:
    """Return a node's or an edge's fields, which Cytoscape keeps under "data"."""
    return {**item["data"], **item} if isinstance(item.get("data"), dict) else item


def _label(value: Any) -> Hashable:
    return typed_label(str(tuple(value) if isinstance(value, list) else value))


def _links(text: Text, items: list[Any], owners: list[Any] | None) -> list[tuple[Any, Any, Any]]:
    """Return each edge's ends, and its fields or value. With `owners`, items are neighbours."""
    try:
        if owners is not None:
            lists = zip(owners, items, strict=True)
            return [(owner, it["id"], it) for owner, row in lists for it in row]
        if all(isinstance(item, list) and len(item) in (2, 3) for item in items):
            return [(item[0], item[1], [*item, None][2]) for item in items]
        links = list(map(_fields, items))
        keys = list(links[0])
        tail, head = (keys[at] for at in named_ends(keys) or ())
        return [(link[tail], link[head], link) for link in links]
    except (TypeError, ValueError, KeyError, AttributeError):
        raise text.error('each link needs a "source" and a "target"') from None
