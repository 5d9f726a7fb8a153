"""From a plan in which robots follow each other to one in which they leave a gap.

Robots pass each vertex in the same order as before, each as soon as it has been empty for a step.
That always ends unless a closed ring of robots moved at once.
"""

import numpy as np
from numpy.typing import NDArray


def without_following(states: NDArray[np.int32]) -> NDArray[np.int32]:
    """From [step, robot, (vertex, phase, busy)] to [step, robot] vertices."""
    # An action is a move or a step of service. Other waits are dropped.
    acts = np.ones(states.shape[:2], dtype=bool)
    acts[1:] = (states[1:] != states[:-1]).any(axis=2)
    robot, step = np.nonzero(acts.T)
    vertex = states[step, robot, 0]
    arrives = (step == 0) | (vertex != np.roll(vertex, 1))

    arrivals = np.flatnonzero(arrives)
    arrivals = arrivals[
        np.argsort(vertex[arrivals].astype(np.int64) * len(states) + step[arrivals])
    ]
    turn = np.zeros(len(vertex), dtype=np.intp)  # how many must have left the vertex first
    turn[arrivals] = np.arange(len(arrivals)) - np.searchsorted(vertex[arrivals], vertex[arrivals])

    at = np.flatnonzero(step == 0)
    last = np.append(at[1:], len(step)) - 1
    departures = np.zeros(vertex.max() + 1, dtype=np.intp)
    paths = [vertex[at]]
    while len(active := np.flatnonzero(at < last)):
        wanted = at[active] + 1
        going = active[~arrives[wanted] | (turn[wanted] == departures[vertex[wanted]])]
        assert len(going), "a ring of robots moved at once"
        departures[vertex[at[going]]] += arrives[at[going] + 1]
        at[going] += 1
        paths.append(vertex[at])
    return np.array(paths)
