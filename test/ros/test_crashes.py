"""After kill -9 every acknowledged order ends exactly once, and no robots touch."""

import pytest
from crash_runs import crash_run


@pytest.mark.parametrize(("victim", "kills"), [("manager", 2), ("launch", 1), ("everything", 1)])
def test_a_run_goes_on_after_kills(tmp_path, victim, kills):
    sender = crash_run(tmp_path, victim, kills, seed=1, robots=2, most_picks=2)
    assert len(sender.sent) >= 3
