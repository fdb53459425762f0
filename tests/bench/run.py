"""Runs each bench_*.py in this folder, or those named, and prints its rows as Markdown."""
import importlib
import os
import sys

AREAS = ("depth", "hard", "files", "formats", "live", "field", "sites", "minimax", "clearance",
         "picture", "capacity", "rules", "median", "center", "allocation", "huff", "anywhere",
         "roads", "covering", "tracts", "page")

# These pin an older, slower BLAS kernel, which would hold the peers back.
for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(name, None)


def main(wanted: list[str]) -> None:
    for area in wanted or AREAS:
        module = importlib.import_module(f"bench_{area}")
        print(f"\n## {(module.__doc__ or area).splitlines()[0].rstrip('.')}\n")
        print("| Work | Measured | Against | Ratio |")
        print("| --- " * 4 + "|")
        for row in module.rows():
            print(row.markdown(), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
