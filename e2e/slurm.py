"""A one-node Slurm cluster on the loopback address, whose files all lie in one folder."""

import os
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from checkout import run

# The node claims four processors whatever it has. MaxArraySize keeps its default.
CONFIG = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={controller_port}
SlurmdPort={node_port}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs=4
PartitionName=all Nodes={host} Default=YES
"""


def wait_until(what: str, done: Callable[[], object], seconds: float = 600) -> None:
    deadline = time.monotonic() + seconds
    while not done():
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.2)


def free_ports() -> tuple[int, int]:
    with socket.create_server(("127.0.0.1", 0)) as first, socket.create_server(("127.0.0.1", 0)) as second:
        return first.getsockname()[1], second.getsockname()[1]


@contextmanager
def daemon(*command: str, env: dict[str, str]) -> Iterator[None]:
    """Run a daemon in the foreground, so that pytest shows its log if a test fails."""
    with subprocess.Popen(command, env=env, stdin=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.terminate()
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()


@contextmanager
def cluster() -> Iterator[Path]:
    """Start the cluster, and give the value of SLURM_CONF that leads to it."""
    assert os.geteuid() == 0, "slurmd needs root"
    host = socket.gethostname().split(".")[0]
    # The daemons bind to what the host's name resolves to.
    assert socket.gethostbyname(host) == "127.0.0.1", f"{host} must resolve to 127.0.0.1, as /etc/hosts can say"
    with ExitStack() as stack:
        # pytest's own folders have names too long for a socket.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm")))
        folder.chmod(0o755)  # MUNGE wants its socket within everyone's reach.
        config, key, (controller_port, node_port) = folder / "slurm.conf", folder / "munge.key", free_ports()
        config.write_text(CONFIG.format(host=host, folder=folder, controller_port=controller_port, node_port=node_port))
        (folder / "spool").mkdir()
        key.touch(0o600)
        key.write_bytes(os.urandom(128))
        env = {"PATH": os.environ["PATH"], "SLURM_CONF": str(config)}

        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        stack.enter_context(daemon("munged", "--foreground", f"--socket={folder}/munge.socket", *files, env=env))
        wait_until("MUNGE listens", (folder / "munge.socket").exists, 30)
        stack.enter_context(daemon("slurmctld", "-D", env=env))
        stack.enter_context(daemon("slurmd", "-D", env=env))
        wait_until("the node is idle", lambda: run("sinfo", "--noheader", "--format=%T", env=env) == "idle\n", 60)
        try:
            yield config
        finally:
            run("scancel", "--partition=all", env=env)
            wait_until("no job is left", lambda: not run("squeue", "--noheader", env=env), 90)
