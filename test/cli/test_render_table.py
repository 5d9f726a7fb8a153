"""`render` opens a table of locations."""

import subprocess
import sys


def test_a_table_of_locations_opens_in_its_encoding(tmp_path):
    pages = []
    for encoding in ("utf-8", "cp932"):
        (tmp_path / "places.csv").write_text("name,type,x,y\nボルト,pick,3,3.6\n", encoding)
        command = [sys.executable, "-m", "mapfmg_ros.cli.main", "render", tmp_path / "places.csv"]
        command += ["--encoding", encoding, "--output", tmp_path / "page.html"]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=False)
        assert (done.returncode, done.stderr) == (0, "")
        pages.append((tmp_path / "page.html").read_bytes())
    assert pages[0] == pages[1]
