import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from imported_samples import EXAMPLES, GML, TERMINALS, loaded, same, written
from sympy import Rational

import symrel as sr

RING = (EXAMPLES / "ring.graphml").read_text()
NODES = ["S", "T", "变压器", 'a "b" & <c>']
EDGES = st.lists(st.tuples(*[st.sampled_from(NODES)] * 2, st.integers(1, 9)), max_size=7)


@settings(max_examples=20)
@given(EDGES, st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]))
def test_what_networkx_writes_is_the_network_it_held(tmp_path_factory, edges, kind):
    graph = kind()
    graph.add_nodes_from(NODES)
    graph.nodes["变压器"]["availability"] = 0.75
    graph.add_edges_from((a, b, {"availability": tenths / 10}) for a, b, tenths in edges)
    folder = tmp_path_factory.getbasetemp()
    nx.write_graphml(graph, folder / "g.graphml")
    nx.write_gml(graph, folder / "g.gml")
    for number, (*_, data) in enumerate([*graph.edges(data=True), *graph.nodes(data=True)]):
        if data:
            data["component"] = sr.Component(number, availability=data.pop("availability"))
    expected = sr.Network(graph, **TERMINALS).availability()
    for name in ("g.graphml", "g.gml"):
        assert sr.load(folder / name, **TERMINALS).availability() == expected


def test_graphml_defaults_and_gml_labels_give_one_model(tmp_path):
    ring = loaded(tmp_path, "ring.xml", RING.replace("\n", "\n<!-- <a> -->", 1), **TERMINALS)
    assert [link.component.data["failure_rate"] * 4 for link in ring.links] == [2, 2, 5]
    assert same(loaded(tmp_path, "ring.gml", GML, sources=1, sinks="T"), ring)


def test_graphml_may_nest_mix_directions_and_be_drawn_in_yed(tmp_path):
    text = """<g:graphml xmlns:g="urn:g" xmlns:y="urn:y"><g:key id="d" for="node"/>
    <g:graph edgedefault="directed">
      <g:edge source="n0" target="n1::a" sourceport="p"/>
      <g:node id="n0"><g:port name="p"/>
        <g:data key="d"><y:ShapeNode><y:NodeLabel>S</y:NodeLabel></y:ShapeNode></g:data></g:node>
      <g:node id="n1"><g:graph edgedefault="undirected">
        <g:node id="n1::a"/><g:node id="T"/><g:edge source="T" target="n1::a"/>
      </g:graph></g:node>
      <g:edge source="T" target="n0"/><g:edge source="T" target="n0" directed="false"/>
    </g:graph></g:graphml>"""
    model = loaded(
        tmp_path, "g.graphml", text, reliability={"edge": {"availability": 0.5}}, **TERMINALS
    )
    assert model.availability() == 1 - Rational(3, 4) / 2


def test_a_declared_encoding_and_the_latin_1_of_gml_are_followed(tmp_path):
    text = RING.replace("UTF-8", "Shift_JIS").replace('"A"', '"表"')
    assert "表" in sr.load(written(tmp_path, "g.graphml", text, "shift_jis"), **TERMINALS).nodes
    text = GML.replace('"A"', '"K&ouml;ln é"')
    assert "Köln é" in sr.load(written(tmp_path, "g.gml", text, "latin-1"), **TERMINALS).nodes


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("g.graphml", RING.replace('<node id="A"/>', "<hyperedge/>"), ":7: <hyperedge> is not"),
        ("g.graphml", RING.replace('id="A"', 'id="S"'), ":7: two nodes have the id 'S'"),
        ("g.graphml", RING.replace('target="A"', 'target="Z"'), ":9: an edge ends at 'Z'"),
        ("g.graphml", RING.replace(' edgedefault="undirected"', ""), ":5: .*'edgedefault'"),
        ("g.graphml", RING.replace('data key="f"', 'data key="z"'), ":11: no <key> has the id"),
        ("g.graphml", RING.replace("mttr_h", "mttr"), ":9: 'mttr': '10' needs a unit"),
        ("g.graphml", RING.replace("failure_rate", "failure_rte"), ":9: .*looks like the failure"),
        ("g.graphml", RING.replace("</graph>", "</graph><graph/>"), ":12: a second graph"),
        ("g.graphml", RING.replace("</graph>", ""), ":13: not valid XML"),
        ("g.gml", GML[:-2], ":2: a list opens here"),
        ("g.gml", GML.replace('"c"', '"c'), ":8: a quote opens here"),
        ("g.gml", GML.replace("source 2 ", ""), ":7: an edge needs a source"),
        ("g.gml", GML.replace("1.25", "1.25 failure_rate 2"), ":8: .*cannot read"),
    ],
)
def test_what_the_formats_forbid_is_refused_at_its_line(name, text, message, tmp_path):
    with pytest.raises(sr.ModelError, match=name + message):
        loaded(tmp_path, name, text, **TERMINALS)
