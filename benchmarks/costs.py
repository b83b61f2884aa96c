"""What Bifurcata costs on its own: growth with the size of a job, and the wait for a first answer."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import jobs
from maps import MAPS

HERE = Path(__file__).parent
#: Prints how far a job raises the peak of resident memory, and the size of its result, in MB.
MEMORY = """
import sys, jobs, maps
def peak():
    return next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM")) / 1e3
job = jobs.JOBS[sys.argv[1]](maps.MAPS["hassell_varley"], 10)
open("/proc/self/clear_refs", "w").write("5")
before, result = peak(), job.ours()
fields = {"": result} if hasattr(result, "nbytes") else getattr(result, "__dict__", result)
size = sum(array.nbytes for array in fields.values()) / 1024e3
print(f"memory grows by {peak() - before:.0f} MB for a result of {size:.0f} MB")
"""
IMPORT = """
import time, numpy
began = time.perf_counter()
from bifurcata.generated import hassell_varley
print(time.perf_counter() - began)
"""


def scale(race):
    for name in ("lyapunov", "diagram", "taylor", "newton"):
        small, large = race([jobs.JOBS[name](MAPS["hassell_varley"], size).ours for size in (1, 10)], 5)
        memory = _python("-c", MEMORY, name) if sys.platform == "linux" else ""
        print(f"scale    {name:15}ten times the size takes {large / small:.1f} times as long; {memory}")


def start_up():
    print(f"start-up import beyond NumPy: {1e3 * min(float(_python('-c', IMPORT)) for _ in range(7)):.0f} ms")
    print(f"start-up bifurcata --help: {min(_command('--help')[0] for _ in range(7)):.2f} s")
    for path in sorted(HERE.glob("models/*.toml")):
        with tempfile.TemporaryDirectory() as cache:
            (seconds, memory), *later = (_command("analyze", path, BIFURCATA_CACHE=cache) for _ in range(4))
        print(
            f"start-up analyze {path.name}: {seconds:.1f} s and {memory:.0f} MB, then {min(later)[0]:.2f} s"
        )


def _python(*words):
    return subprocess.run(
        [sys.executable, *words], cwd=HERE, check=True, stdout=subprocess.PIPE, text=True
    ).stdout.strip()


def _command(*words, **variables):
    """The time of a command, and the peak memory of its largest process."""
    began, command = time.perf_counter(), [sys.executable, "-m", "bifurcata", *words]
    process = subprocess.Popen(command, env=os.environ | variables, stdout=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - began, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
