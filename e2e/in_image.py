"""Run inside the image by test_image.py: start the given Jupyter command and execute the quickstart through it."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

from server import assert_token_required, run_quickstart, serve


def compiled_packages(cache):
    return {path for path in cache.glob("*/*-d") if path.is_file() and path.read_bytes()[:7] == b"!<arch>"}


assert os.getuid() == 1000
assert Path.cwd() == Path.home() and os.access(Path.home(), os.W_OK)
assert [name for name, link in psutil.net_if_stats().items() if link.isup] == ["lo"], "there is a network"

cache = Path(subprocess.check_output(["go", "env", "GOCACHE"], text=True).strip())
warm = compiled_packages(cache)
with serve(sys.argv[1:]) as server:
    assert_token_required(server)
    seconds = run_quickstart(server)

in_a_year = time.time() + 365 * 24 * 3600
report = {
    "cell seconds": seconds,
    "packages in the image": len(warm),
    "packages that outlast a year": sum(path.stat().st_mtime > in_a_year for path in warm),
    "packages compiled": len(compiled_packages(cache) - warm),
}
print(json.dumps(report))
