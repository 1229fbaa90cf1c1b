"""The blocks of docs/files.md and docs/simulators.md, and a folder in which to run them."""

import math
import os
import re
import sys
from pathlib import Path

from checkout import MODULE, run, user_environment
from tools import ROOT


def blocks(page: str, heading: str, language: str) -> list[str]:
    """Return a page's blocks of code in a language, from a heading on."""
    _, text = (ROOT / "docs" / page).read_text().split(f"\n## {heading}\n")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


(DESIGN_MAIN,) = blocks("files.md", "A simulator in another language", "go")
(SIMULATOR,) = blocks("files.md", "A simulator in another language", "python")
ROW, WRITE, RUN_AND_READ = blocks("files.md", "A simulator in another language", "sh")
(PROGRAM_MAIN,) = blocks("simulators.md", "Calling a program", "go")
BUILD_AND_RUN, ADAPTIVE_JOB, ARRAY_JOB, READ_PARTS, ADD_FAILED = blocks("simulators.md", "Calling a program", "sh")

# The mean of cos(z·u) over a normal z is exp(−u²/2), and u is uniform on [0, 1].
TRUTH = math.sqrt(math.pi / 2) * math.erf(1 / math.sqrt(2))


def make_study(folder: Path, main: str, **more: object) -> dict[str, str]:
    """Make a module with the pages' files, and return the environment to run it in."""
    env = user_environment(GOWORK="off", **more)
    # A version manager's shim for python3 would take most of each job's time.
    env["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{env['PATH']}"
    for name, text in {"main.go": main, "row.sh": ROW, "simulator.py": SIMULATOR}.items():
        (folder / name).write_text(text)
    run("go", "mod", "init", "example.com/study", cwd=folder, env=env)
    run("go", "mod", "edit", f"-require={MODULE}@v0.0.0", f"-replace={MODULE}={ROOT}", cwd=folder, env=env)
    run("go", "mod", "tidy", cwd=folder, env=env)
    return env


def interval_in(printed: str) -> tuple[float, float]:
    """Return a printed result's interval, or four standard errors to each side if it has none."""
    if ends := re.match(r"\S+, 95% interval \[(\S+), (\S+)\]", printed):
        return float(ends[1]), float(ends[2])
    value, _, error = printed.split()[:3]
    return float(value) - 4 * float(error), float(value) + 4 * float(error)
