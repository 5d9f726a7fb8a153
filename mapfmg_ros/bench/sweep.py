"""Growing the fleet, series by series, and what the runs add up to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from statistics import mean, median

from .protocol import Result, Run, Runner
from .results import ResultsFile


@dataclass(frozen=True)
class Point:
    """One fleet size over all scenarios. Seconds are of solved runs, and the gap of any plan."""

    robots: int
    runs: int
    solved: int
    median_seconds: float | None
    mean_gap: float | None
    peak_mb: float | None

    @classmethod
    def of(cls, robots: int, results: dict[Run, Result]) -> "Point":
        solved = [result for run, result in results.items() if result.solves(run)]
        seconds = [result.seconds for result in solved if result.seconds is not None]
        gaps = [result.gap for result in results.values() if result.gap is not None]
        peaks = [result.peak_mb for result in results.values() if result.peak_mb is not None]
        return cls(
            robots,
            len(results),
            len(solved),
            median(seconds) if seconds else None,
            mean(gaps) if gaps else None,
            max(peaks, default=None),
        )


@dataclass
class Series:
    """Runs that differ from `settings` in their fleet and scenario only."""

    settings: Run
    fleets: Sequence[int]
    scenarios: Sequence[int]
    points: list[Point] = field(default_factory=list)

    def runs(self, robots: int) -> list[Run]:
        return [replace(self.settings, robots=robots, scenario=n) for n in self.scenarios]

    @property
    def reach(self) -> int:
        """The most robots solved on more than half of the scenarios."""
        return max((p.robots for p in self.points if 2 * p.solved > p.runs), default=0)


def sweep(
    all_series: Sequence[Series],
    runner: Runner,
    file: ResultsFile,
    skip_larger: bool,
    on_run: Callable[[int, int, Run, Result], None],
) -> None:
    """Fill in each series' points. `on_run` hears of each new run, its number and the total."""
    done, total = 0, sum(len(series.fleets) * len(series.scenarios) for series in all_series)
    for series in all_series:
        for position, robots in enumerate(series.fleets, start=1):
            runs = series.runs(robots)
            for run in runs:
                done += 1
                if run not in file.results:
                    file.add(run, runner(run))
                    on_run(done, total, run, file.results[run])
            series.points.append(Point.of(robots, {run: file.results[run] for run in runs}))
            if skip_larger and not series.points[-1].solved:
                total -= len(series.fleets[position:]) * len(runs)
                break
