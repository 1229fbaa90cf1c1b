"""A simulator in another language fills a design file under GNU parallel, as docs/files.md says."""

import csv
import math
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from checkout import MODULE, run, user_environment
from tools import ROOT

pytestmark = pytest.mark.parallel

_, PAGE = (ROOT / "docs/files.md").read_text().split("## A simulator in another language")
(MAIN,) = re.findall(r"```go\n(.*?)```", PAGE, re.DOTALL)
(SIMULATOR,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
ROW, WRITE, RUN_AND_READ, _ = re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL)

# The mean of cos(z·u) over a normal z is exp(−u²/2), and u is uniform on [0, 1].
TRUTH = math.sqrt(math.pi / 2) * math.erf(1 / math.sqrt(2))


def test_the_page_survives_failed_jobs(tmp_path):
    env = user_environment(GOWORK="off", PARALLEL_HOME=tmp_path)
    # A version manager's shim for python3 would take most of each job's time.
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    (tmp_path / "main.go").write_text(MAIN)
    (tmp_path / "row.sh").write_text(ROW)
    run("go", "mod", "init", "example.com/study", cwd=tmp_path, env=env)
    run("go", "mod", "edit", f"-require={MODULE}@v0.0.0", f"-replace={MODULE}={ROOT}", cwd=tmp_path, env=env)
    run("go", "mod", "tidy", cwd=tmp_path, env=env)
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
