"""Estimate the speed of the NEON tile's inner loop with llvm-mca, on any machine."""

import re
import shutil
import subprocess
from collections.abc import Iterator

from drivers import Builds, Row, Unavailable

KERNEL = "github.com/dppmc/dppmc/dppmc/internal/linalg/dense.tileSIMD.abi0"
ITERATIONS = 1000
# LLVM's name for each core, and how many vector multiply-adds it starts in a cycle.
CORES = {
    "Neoverse V2 (Graviton 4)": ("neoverse-v2", 4),
    "Neoverse V1 (Graviton 3)": ("neoverse-v1", 4),
    "Neoverse N1 (Graviton 2)": ("neoverse-n1", 2),
}


def llvm(tool: str) -> str:
    for name in [*(f"{tool}-{version}" for version in range(40, 16, -1)), tool]:
        if shutil.which(name):
            version = re.search(r"version (\d+)", subprocess.check_output([name, "--version"], text=True))
            if version and int(version[1]) >= 17:
                return name
    raise Unavailable(f"it needs {tool} from LLVM 17 or newer (Debian: llvm-19)")


def neon_estimate(builds: Builds) -> Iterator[Row]:
    mca, objdump = llvm("llvm-mca"), llvm("llvm-objdump")
    tests = builds.build("arm64", "test -c", "./dppmc/internal/linalg/dense", GOOS="linux", GOARCH="arm64")
    flags = [f"--disassemble-symbols={KERNEL}", "--no-show-raw-insn", "--no-leading-addr"]
    listing = subprocess.check_output([objdump, *flags, tests], text=True)
    # The unrolled loop runs from its prefetches to the first branch after them.
    loop = re.findall(r"prfm\s+pldl2keep.*?b\.ge", listing, re.DOTALL)[0] + " 0\n"
    yield "Model", f"Cycles for {loop.count('fmla')} multiply-adds", "Estimated share of the peak"
    for name, (model, pipes) in CORES.items():
        command = [mca, "-mtriple=aarch64", f"-mcpu={model}", f"-iterations={ITERATIONS}"]
        report = subprocess.check_output(command, input=loop, text=True)
        cycles = int(re.findall(r"Total Cycles:\s+(\d+)", report)[0]) / ITERATIONS
        yield name, f"{cycles:.1f}", f"{loop.count('fmla') / pipes / cycles:.2f}"
