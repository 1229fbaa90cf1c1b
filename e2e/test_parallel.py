"""A simulator in another language fills a design file under GNU parallel, as docs/files.md says."""

import csv
import re
import subprocess

import pytest

from checkout import run
from recipes import DESIGN_MAIN, RUN_AND_READ, SIMULATOR, TRUTH, WRITE, make_study

pytestmark = pytest.mark.parallel


def test_the_page_survives_failed_jobs(tmp_path):
    env = make_study(tmp_path, DESIGN_MAIN, PARALLEL_HOME=tmp_path)
    run("sh", "-ec", WRITE, cwd=tmp_path, env=env)
    with (tmp_path / "nodes.csv").open() as file:
        nodes = list(csv.DictReader(file))
    assert len(nodes) == 200 and {node["value"] for node in nodes} == {""}

    (tmp_path / "simulator.py").write_text("import sys\nassert float(sys.argv[2]) < 0.9\n" + SIMULATOR)
    broken = subprocess.run(
        ["sh", "-c", RUN_AND_READ], cwd=tmp_path, env=env, capture_output=True, text=True, timeout=600, check=False
    )
    failed = next(node["node"] for node in nodes if float(node["x1"]) >= 0.9)
    assert broken.returncode != 0 and f"node {failed}, written in row {int(failed) + 2}, is missing" in broken.stderr

    # A row that was run twice would be refused as repeated.
    (tmp_path / "simulator.py").write_text(SIMULATOR)
    printed = run("sh", "-ec", RUN_AND_READ, cwd=tmp_path, env=env)
    value, error = map(float, re.fullmatch(r"(\S+) ± (\S+) \(200 evaluations\)\n", printed).groups())
    assert abs(value - TRUTH) < 4 * error < 1e-5
