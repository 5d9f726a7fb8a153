import networkx as nx
import numpy as np
import pytest

from mapfmg_ros.model.components import components


@pytest.mark.parametrize("edges", [0, 100, 200, 600])
def test_components_agree_with_networkx(edges):
    graph = nx.gnm_random_graph(300, edges, seed=edges)
    labels = components(300, np.array(graph.edges, dtype=np.int32).reshape(-1, 2))
    assert labels.tolist() == [min(nx.node_connected_component(graph, v)) for v in range(300)]
