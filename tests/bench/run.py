"""Runs each bench_*.py in this folder, or those named, and prints its rows as Markdown."""
import importlib
import os
import sys
from pathlib import Path

# These pin an older, slower BLAS kernel, which would hold the peers back.
for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(name, None)


def main(wanted: list[str]) -> None:
    files = sorted(Path(__file__).parent.glob("bench_*.py"))
    for area in wanted or [file.stem.removeprefix("bench_") for file in files]:
        module = importlib.import_module(f"bench_{area}")
        print(f"\n### {(module.__doc__ or area).splitlines()[0].rstrip('.')}\n")
        print("| Work | Measured | Against | Ratio | Target | Met |")
        print("| --- " * 6 + "|")
        for row in module.rows():
            print(row.markdown(), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
