"""The League of Robot Runners' 2024 game: its files, its robots and its tasks."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from mapfmg_ros.model.errors import InvalidInputError
from mapfmg_ros.model.grid_graph import GridGraph

FORWARD, RIGHT, LEFT, WAIT = b"FRCW"


class Game:
    """Places are vertices. `facing` counts quarter turns anticlockwise from east."""

    def __init__(
        self, graph: GridGraph, starts: list[int], tasks: list[list[int]], pool: int
    ) -> None:
        self.graph, self._tasks, self._pool = graph, tasks, pool
        self._firsts = np.array([errands[0] for errands in tasks], dtype=np.int32)
        self.at = np.array(starts, dtype=np.int32)
        self.facing, self.done = np.zeros_like(self.at), np.zeros_like(self.at)
        self.task = np.full_like(self.at, -1)
        self._bound_for = np.full_like(self.at, -1)
        self.unassigned = set(range(pool))
        self.step = self.finished = 0
        self._actions: list[np.ndarray] = []
        self._events: list[tuple[int, int, int, int]] = []

    def errands(self, task: int) -> list[int]:
        return self._tasks[task % len(self._tasks)]

    def first_errands(self, tasks: Sequence[int]) -> np.ndarray:
        return self._firsts.take(tasks, mode="wrap")

    def errands_left(self, robot: int) -> list[int]:
        return self.errands(self.task[robot])[self.done[robot] :] if self.task[robot] >= 0 else []

    def assign(self, robots: np.ndarray, tasks: Mapping[int, int]) -> None:
        """These robots, which have begun no task, give theirs up and take those in `tasks`."""
        self.unassigned.update(task for task in self.task[robots].tolist() if task >= 0)
        self.task[robots] = self._bound_for[robots] = -1
        for robot, task in tasks.items():
            self.unassigned.remove(task)
            self.task[robot], self._bound_for[robot] = task, self.errands(task)[0]

    def lose_steps(self, count: int) -> None:
        """All robots wait, and do no errand."""
        self.step += count
        self._actions += [np.full(len(self.at), WAIT, dtype=np.uint8)] * count

    def advance(self, actions: np.ndarray) -> list[int]:
        """Play one step, and return the robots that have done an errand in it."""
        self.step += 1
        self._actions.append(actions.astype(np.uint8))
        self.facing = (self.facing + (actions == LEFT) - (actions == RIGHT)) % 4
        moves, graph = actions == FORWARD, self.graph
        rows = graph.rows[self.at] + moves * np.array([0, -1, 0, 1])[self.facing]
        columns = graph.columns[self.at] + moves * np.array([1, 0, -1, 0])[self.facing]
        self.at = graph.index[rows, columns]
        arrived: list[int] = np.flatnonzero(self.at == self._bound_for).tolist()
        for robot in arrived:
            self.done[robot] += 1
            self._events.append((self.step, robot, int(self.task[robot]), int(self.done[robot])))
            self._bound_for[robot] = [*self.errands_left(robot), -1][0]
            if self._bound_for[robot] < 0:
                self.unassigned.add(self._pool + self.finished)
                self.task[robot], self.done[robot], self.finished = -1, 0, self.finished + 1
        return arrived

    def result(self) -> dict[str, Any]:
        paths = [",".join(row.tobytes().decode()) for row in np.array(self._actions).T]
        return {"numTaskFinished": self.finished, "actualPaths": paths, "events": self._events}


def load_game(path: Path) -> Game:
    try:
        instance = json.loads(path.read_text())
        rows = (path.parent / instance["mapFile"]).read_text().split()[7:]
        graph = GridGraph(np.array([[sign not in "@T" for sign in row] for row in rows]))
        vertices = {cell: v for cell, v in enumerate(graph.index.ravel().tolist()) if v >= 0}
        agents, tasks = (
            [[vertices[cell] for cell in row] for row in _rows(path.parent / instance[key])]
            for key in ("agentFile", "taskFile")
        )
        robots = instance["teamSize"]
        starts = [row[0] for row in agents[:robots]]
        if not (tasks and starts) or len(set(starts)) < robots:
            raise ValueError(f"it needs tasks, and {robots} different starts")
        return Game(graph, starts, tasks, int(instance["numTasksReveal"] * robots))
    except KeyError as error:
        raise InvalidInputError(f"{path}: it lacks the key or the free cell {error}") from None
    except (ValueError, TypeError) as error:
        raise InvalidInputError(f"{path}: not an instance of the League: {error}") from None


def _rows(path: Path) -> list[list[int]]:
    """The lines after the count."""
    lines = [line for line in path.read_text().splitlines() if line.strip() and line[0] != "#"]
    return [[int(cell) for cell in line.split(",")] for line in lines[1:]]
