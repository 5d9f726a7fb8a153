"""Users' text stays text in what `bench` writes."""

import csv

import pytest

from mapfmg_ros.bench.protocol import Result, Run
from mapfmg_ros.bench.results import ResultsFile


@pytest.mark.parametrize("text", ["=1+1", "+1", "-a", "@SUM(A1)", "'=1", "''-", "'a", "a=1"])
def test_no_cell_is_a_formula_and_each_reads_back(tmp_path, text):
    run = Run(
        map=text,
        scenario=1,
        robots=1,
        goals=1,
        finish="goal",
        following=True,
        solver="hcbs",
        sat_backend="",
        seed=-1,
        time_limit=1.0,
        memory_limit=1.0,
        max_gap=0.0,
    )
    result, path = Result(status="crashed", message=text), tmp_path / "results.csv"
    ResultsFile(path).add(run, result)
    (row,) = csv.DictReader(path.read_text().splitlines())
    assert {row["map"][0], row["message"][0]}.isdisjoint("=+-@")
    assert row["seed"] == "-1"
    assert ResultsFile(path).results == {run: result}


def test_a_name_with_dollars_is_plotted():
    plots = pytest.importorskip("mapfmg_ros.report.plots")
    assert plots.success_plot({r"$\nothing$": {"hcbs": [(1, 100)]}}, "").startswith(b"\x89PNG")
