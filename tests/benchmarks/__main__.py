"""Runs every benchmark, one at a time. Each also runs alone, as `python -m tests.benchmarks.NAME`."""

import subprocess
import sys

TIMED = ("trip", "deaf_links", "wire", "footprint", "api", "trend", "books", "logs", "gather", "geometry")
COUNTED = ("fills", "mutations", "bounds", "weeks", "losses", "tables", "kills", "soak", "month")

for name in (*TIMED, *COUNTED):
    print(f"\n{name}", flush=True)
    subprocess.run([sys.executable, "-m", f"tests.benchmarks.{name}"], check=True)
