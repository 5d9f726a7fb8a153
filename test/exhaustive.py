"""An oracle for small grid problems, written from the rules alone and sharing no solver code."""

import heapq
import itertools
import json
import random
from pathlib import Path

from mapfmg_ros import Goal, Problem, Task
from mapfmg_ros.formats.problem_file import problem_from_dict

FINISHES = ("anywhere", "goal", "start", "point")


def small_cases():
    """Problems with their optimum, or None where there is no plan."""
    lines = (Path(__file__).parent / "data/small-cases.jsonl").read_text().splitlines()
    return [(problem_from_dict(c["problem"], Path()), c["cost"]) for c in map(json.loads, lines)]


def free_cells(rows):
    return [(x, y) for y, row in enumerate(rows) for x, cell in enumerate(row) if cell == "."]


def random_tasks(rng, rows, robots, most_goals, finishes=FINISHES, plain=False):
    cells = free_cells(rows)
    tasks = []
    for number, start in enumerate(rng.sample(cells, robots)):
        goals = [
            Goal(rng.choice(cells))
            if plain
            else Goal(rng.choice(cells), rng.choice((0, 0, 1)), rng.choice((0, 0, 0, 1, 2, 3)))
            for _ in range(rng.randint(int(plain), most_goals))
        ]
        finish = rng.choice(finishes)
        finish = rng.choice(cells) if finish == "point" else finish
        tasks.append(Task(f"r{number}", start, goals, finish=finish))
    return tasks


def random_case(seed, finishes=FINISHES):
    rng = random.Random(seed)
    width, height = rng.choice([(3, 3), (4, 2), (4, 3), (5, 2)])
    walls = rng.sample(range(width * height), rng.randint(0, 2))
    cells = "".join("@" if cell in walls else "." for cell in range(width * height))
    rows = [cells[y * width : (y + 1) * width] for y in range(height)]
    robots = rng.choice((2, 2, 3))
    tasks = random_tasks(rng, rows, robots, 5 - robots, finishes)
    following = rng.random() < 0.5
    return rows, Problem.from_grid(rows, tasks, following=following)


class Robot:
    """Its state is (cell, goals served, steps stood towards the goal here, parked)."""

    def __init__(self, task, cells):
        self.task, self.cells, self.dwells = task, cells, {}
        for goal in task.goals:
            key = (goal.stage, goal.at)
            self.dwells[key] = self.dwells.get(key, 0) + (goal.dwell or 0)
        last = [at for stage, at in self.dwells if stage == max(self.dwells)[0]]
        rules = {"anywhere": cells, "start": [task.start], "goal": last or [task.start]}
        self.ends = rules.get(task.finish, [task.finish])

    def serve(self, cell, served, stood):
        while left := self.dwells.keys() - served:
            goal = (min(left)[0], cell)
            if goal not in left:
                break
            if stood < self.dwells[goal]:
                return cell, served, stood, False
            served, stood = served | {goal}, 0
        return cell, served, 0, False

    def may_stop(self, state):
        return len(state[1]) == len(self.dwells) and state[0] in self.ends

    def steps(self, state):
        (x, y), served, stood, parked = state
        free = self.task.finish == "anywhere" and self.may_stop(state)
        if self.may_stop(state) and not free:
            yield ((x, y), served, 0, True), 0
        if not parked:
            yield self.serve((x, y), served, stood + 1), int(not free)
            for cell in {(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)} & self.cells:
                yield self.serve(cell, served, 0), int(not free)


def collides(before, after, following):
    return any(
        after[i] == after[j] or (after[i] == before[j] and (not following or after[j] == before[i]))
        for i, j in itertools.permutations(range(len(after)), 2)
    )


def optimum(rows, problem):
    """Dijkstra over the joint state. None if there is no plan."""
    robots = [Robot(task, set(free_cells(rows))) for task in problem.robots]
    start = tuple(robot.serve(robot.task.start, frozenset(), 0) for robot in robots)
    order, best, frontier = itertools.count(), {start: 0}, [(0, -1, start)]
    while frontier:
        cost, _, states = heapq.heappop(frontier)
        if all(map(Robot.may_stop, robots, states)):
            return cost
        if cost > best[states]:
            continue
        before = [state[0] for state in states]
        for choice in itertools.product(*map(Robot.steps, robots, states)):
            after, prices = zip(*choice, strict=True)
            total = cost + sum(prices)
            if total < best.get(after, total + 1) and not collides(
                before, [state[0] for state in after], problem.following
            ):
                best[after] = total
                heapq.heappush(frontier, (total, next(order), after))
    return None
