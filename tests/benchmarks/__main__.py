"""Runs every benchmark, one at a time. Each also runs alone, as `python -m tests.benchmarks.NAME`."""

import subprocess
import sys

for name in ("geometry", "wire", "footprint", "api", "trend", "trip", "kills", "soak"):
    print(f"\n{name}", flush=True)
    subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"], check=True)
