"""Build and run the Go halves of speed.py."""

import json
import os
import re
import resource
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "d1635f7"

Timer = Callable[[], list[float]]
Row = tuple[str, ...]


class Unavailable(Exception):
    """A part of the benchmark needs something that this machine lacks."""


@dataclass
class Report:
    seconds: list[float]
    bytes: int
    samples: list[list[float]]


def environment(cores: int, off: str = "") -> dict[str, str]:
    """`off` names a CPU feature to hide."""
    return os.environ | {"GOMAXPROCS": str(cores), "GODEBUG": f"cpu.{off}=off" if off else ""}


@dataclass
class Driver:
    path: Path

    def run(self, task: str, n: int, d: int, count: int, cores: int = 2, cap: int = 0) -> Report:
        """`cap` limits the address space in bytes."""
        output = subprocess.check_output(
            [self.path, task, str(n), str(d), str(count)],
            env=environment(cores),
            preexec_fn=partial(resource.setrlimit, resource.RLIMIT_AS, (cap, cap)) if cap else None,
        )
        fields = json.loads(output)
        return Report(fields["seconds"], fields["bytes"], fields.get("samples", []))

    def timer(self, task: str, n: int, d: int, count: int, cores: int = 2) -> Timer:
        return lambda: self.run(task, n, d, count, cores).seconds


@dataclass
class Product:
    """The benchmark of the internal matrix product, with one kernel."""

    tests: Path
    off: str = ""

    def run(self, n: int, count: int, cores: int) -> tuple[str, float]:
        """Return the kernel's name and the mean time."""
        flags = ["-test.run=^$", f"-test.bench=Mul/^{n}$", f"-test.benchtime={count}x"]
        output = subprocess.check_output([self.tests, *flags], env=environment(cores, self.off), text=True)
        [(kernel, nanoseconds)] = re.findall(r"/kernel=(\S+?)(?:-\d)?\s+\d+\s+([\d.]+) ns/op", output)
        return kernel, float(nanoseconds) * 1e-9

    def timer(self, count: int, cores: int) -> Timer:
        return lambda: [self.run(1000, count, cores)[1]]


@dataclass
class Builds:
    """Each program is built when a part first asks for it."""

    folder: Path

    def build(self, name: str, command: str, package: str, root: Path = ROOT, **variables: str) -> Path:
        path = self.folder / name
        subprocess.run(["go", *command.split(), "-o", path, package], cwd=root, env=os.environ | variables, check=True)
        return path

    @cached_property
    def current(self) -> Driver:
        return Driver(self.build("measure", "build", "./bench/cmd/measure"))

    @cached_property
    def released(self) -> Driver:
        try:
            archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT, stderr=subprocess.DEVNULL)
        except (OSError, subprocess.CalledProcessError):
            raise Unavailable(f"it builds commit {RELEASE} from git's history, which this copy lacks") from None
        source = self.folder / RELEASE
        source.mkdir()
        subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
        return Driver(self.build("released", "build", "./dppmc/internal/cmd/measure", source))

    @cached_property
    def products(self) -> dict[str, Product]:
        """The kernels that this processor runs, widest first."""
        tests = self.build("dense", "test -c", "./dppmc/internal/linalg/dense")
        portable = self.build("portable", "test -c -tags purego", "./dppmc/internal/linalg/dense")
        kernels: dict[str, Product] = {}
        for product in Product(tests), Product(tests, off="avx512f"), Product(portable):
            kernels.setdefault(product.run(100, 1, 1)[0], product)
        return kernels
