"""Keep what does not depend on this tree's library, keyed by its inputs."""

import json
from collections.abc import Callable
from typing import Any

from contest.runs import fingerprint
from contest.worker import ROOT, Problem, digest, store

CACHE = ROOT / ".tools" / "cache" / "uq"


def cached(p: Problem, key: tuple[object, ...], compute: Callable[[], dict[str, Any]]) -> Any:
    path = CACHE / f"{digest(fingerprint(p), key)}.json"
    if not path.exists():
        store(path, compute())
    return json.loads(path.read_text())
