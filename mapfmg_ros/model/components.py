"""Which vertices of a graph hang together."""

import numpy as np
from numpy.typing import NDArray

Labels = NDArray[np.intp]


def components(size: int, edges: NDArray[np.integer]) -> Labels:
    """For each vertex, the lowest vertex of its connected component.

    Not scipy's, whose import takes twenty times as long as building a large roadmap.
    """
    labels = np.arange(size)
    while len(edges := edges[labels[edges[:, 0]] != labels[edges[:, 1]]]):
        first, second = labels[edges.T]
        np.minimum.at(labels, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(shortcut := labels[labels], labels):
            labels = shortcut
    return labels
