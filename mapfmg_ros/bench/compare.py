"""Our exact solvers against a peer's variants, on the runs of one sweep."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import geometric_mean

from .peers import PEERS, Peer
from .protocol import EXACT_SOLVERS, Result, Run
from .sweep import Series

LEAST_PEER_SECONDS = 0.25  # quicker instances say little about the search


@dataclass
class Comparison:
    """`reaches` is by goal count and then map: our series, and the peer's best variant's."""

    solver: str
    peer: Peer
    reaches: dict[int, dict[str, tuple[Series, Series]]] = field(default_factory=dict)
    speed_ratios: list[float] = field(default_factory=list)
    only_ours: int = 0
    only_peer: int = 0

    def reach_ratios(self, goals: int) -> list[float]:
        """A map on which the peer reaches no fleet has no ratio."""
        return [a.reach / b.reach for a, b in self.reaches[goals].values() if b.reach]


def mean_ratio(ratios: Sequence[float]) -> float | None:
    if not ratios:
        return None
    return geometric_mean(ratios) if all(ratios) else 0.0


def compare(all_series: Sequence[Series]) -> list[Comparison]:
    found: dict[tuple[str, str], Comparison] = {}
    for ours, peer, variants in _pairings(all_series):
        run = ours.settings
        comparison = found.setdefault((run.solver, peer.name), Comparison(run.solver, peer))
        best = max(variants, key=lambda series: series.reach)
        comparison.reaches.setdefault(run.goals, {})[run.map] = ours, best
        for made, result in ours.results.items():
            _count(comparison, result, _results(variants, made))
    return list(found.values())


def missing_runs(all_series: Sequence[Series]) -> Iterator[tuple[Series, Run]]:
    """What the ratios still need, as series visit different fleets. Make each before the next.

    We run whatever a peer solved, and a peer's time counts only once every variant has tried.
    """
    for ours, _, variants in _pairings(all_series):
        for run in [run for series in variants for run in series.results]:
            for series in (*variants, ours):
                fastest = _fastest(_results(variants, run))
                if fastest is None or (series is not ours and fastest < LEAST_PEER_SECONDS):
                    continue
                if (wanted := _same_instance(series, run)) not in series.results:
                    yield series, wanted


def cost_disagreements(all_series: Sequence[Series]) -> dict[Run, dict[str, int | None]]:
    """The optimal cost by solver, where they differ. None is a claim that there is no plan."""
    costs: dict[Run, dict[str, int | None]] = {}
    for series in all_series:
        for run, result in series.results.items():
            if result.status in ("optimal", "infeasible"):
                instance = replace(run, solver="", sat_backend="")
                costs.setdefault(instance, {})[run.solver] = result.cost
    return {run: claims for run, claims in costs.items() if len(set(claims.values())) > 1}


def _pairings(all_series: Sequence[Series]) -> Iterator[tuple[Series, Peer, list[Series]]]:
    panels: dict[tuple[str, int], dict[str, Series]] = {}
    for series in all_series:
        run = series.settings
        panels.setdefault((run.map, run.goals), {})[run.solver] = series
    for panel in panels.values():
        for peer in PEERS:
            if variants := [panel[name] for name in peer.variants if name in panel]:
                yield from ((panel[s], peer, variants) for s in EXACT_SOLVERS if s in panel)


def _same_instance(series: Series, run: Run) -> Run:
    return replace(series.settings, robots=run.robots, scenario=run.scenario)


def _results(variants: Sequence[Series], run: Run) -> list[Result]:
    found = (series.results.get(_same_instance(series, run)) for series in variants)
    return [result for result in found if result is not None]


def _fastest(results: Sequence[Result]) -> float | None:
    times = (r.seconds for r in results if r.status == "optimal" and r.seconds is not None)
    return min(times, default=None)


def _count(comparison: Comparison, ours: Result, theirs: Sequence[Result]) -> None:
    fastest = _fastest(theirs)
    if ours.status != "optimal":
        comparison.only_peer += fastest is not None
    elif fastest is None:
        comparison.only_ours += any(result.status == "timeout" for result in theirs)
    elif fastest >= LEAST_PEER_SECONDS and ours.seconds:
        comparison.speed_ratios.append(fastest / ours.seconds)
