"""Time and peak memory of one large plan: python benchmarks/scale.py MAP ROBOTS GOALS

MovingAI's scenarios end at 1,000 robots, so starts and goals are drawn from the map's free cells.
"""

import random
import resource
import time
from pathlib import Path

import numpy as np
import typer

from mapfmg_ros import Problem, Task, load_map, solve


def main(
    map_file: Path,
    robots: int,
    goals: int,
    time_limit: float = 5.0,
    memory_limit: float = 2000.0,
    places: int = typer.Option(0, help="Draw the goals from this many cells. 0 is all."),
    turn_duration: float = typer.Option(0.0, help="Steps for a quarter turn."),
    threads: int = typer.Option(0, help="Cores to keep busy. 0 is all."),
) -> None:
    """Stop at the first plan, which is what the limits decide on."""
    graph, draw = load_map(map_file), random.Random(0)
    cells = graph.places(np.arange(graph.size))
    pool = draw.sample(cells, places) if places else cells
    starts = draw.sample(cells, robots)
    tasks = [Task(f"r{n}", start, draw.sample(pool, goals)) for n, start in enumerate(starts)]
    problem = Problem(graph, tasks, turn_duration=turn_duration)
    began = time.process_time()
    plan = solve(
        problem, "auto", time_limit, max_gap=1e3, memory_limit=memory_limit, threads=threads
    )
    seconds = time.process_time() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6
    gap = f"gap {plan.cost / max(plan.lower_bound, 1) - 1:.1%}" if plan.cost else plan.message
    spent = f"{plan.seconds:.1f} s, {seconds:.1f} s of CPU, peak {peak:.0f} MB"
    print(f"{robots} x {goals}: {plan.status}, {gap}; {spent}")


if __name__ == "__main__":
    typer.run(main)
