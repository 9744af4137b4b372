"""Mutation testing: put one-line faults into the code, and list those that no test notices. See docs/mutation.md."""

import argparse
import hashlib
import math
import os
import subprocess
import sys
from pathlib import Path

from tests.mutation.results import Results
from tests.mutation.scope import AREAS, ROOT

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Threads do not outlast a fork.

QUIET = ["-qq", "--tb=no", "--capture=no", "--assert=plain", "-p", "no:cacheprovider", "-p", "no:xdist"]


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    parser.add_argument("paths", nargs="*", help="files or folders to mutate; all, if none is given")
    parser.add_argument("--area", choices=[area.name for area in AREAS], help="mutate this area alone")
    parser.add_argument(
        "--share", type=float, default=1, help="try the site's safeguards and this share of the rest"
    )
    parser.add_argument(
        "--seconds", type=float, default=math.inf, help="give a mutant the tests that fit into this time"
    )
    parser.add_argument("--tests", nargs="+", help="the tests to use, in place of the area's")
    parser.add_argument("-k", default="", help="narrows the tests, as in pytest")
    parser.add_argument("--report", action="store_true", help="only print what is known")
    return parser.parse_args()


def main():
    options = arguments()
    os.chdir(ROOT)
    files = {area: area.files() for area in AREAS if options.area in (None, area.name)}
    every = [path for paths in files.values() for path in paths]
    if outside := [each for each in options.paths if not any(path.startswith(each) for path in every)]:
        raise SystemExit(f"This is not in the scope of tests/mutation/scope.py: {', '.join(outside)}")
    wanted = tuple(options.paths or [""])
    chosen = {area: paths for area in files if (paths := [p for p in files[area] if p.startswith(wanted)])}
    for area, paths in chosen.items():
        if len(chosen) == 1:
            mutate(area, paths, options)
        else:  # pytest runs only once in a process.
            own = [each for each in sys.argv[1:] if each not in options.paths]
            command = [sys.executable, "-m", "tests.mutation", *paths, "--area", area.name, *own]
            if status := subprocess.call(command):
                raise SystemExit(status)


def mutate(area, paths, options):
    scope = area.files()
    state = hashlib.sha256(b"".join(Path(path).read_bytes() for path in scope)).hexdigest()[:12]
    results = Results(ROOT / ".mutation_cache" / f"{area.name}-{state}")
    if not options.report:
        import pytest

        from tests.mutation.runner import WARM_UP, Runner

        tests = [f"{WARM_UP}::test_warm_up_{area.name}", *(options.tests or area.tests.split())]
        narrowed = f"test_warm_up or ({options.k})" if options.k else ""
        runner = Runner(scope, paths, results, options)
        if status := pytest.main([*tests, "-k", narrowed, *QUIET], plugins=[runner]):
            raise SystemExit(status)
    results.report(paths)


main()
