"""Mutation testing: put one-line faults into the code, and list those that no test notices. See docs/mutation.md."""

import argparse
import hashlib
import math
import os
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # Threads do not outlast a fork.

ROOT = Path(__file__).parents[2]
SCOPE = """
    measnet_pt/*/services/*.py measnet_pt/*/queries.py measnet_pt/accounts/guards.py
    measnet_pt/rounds/access.py measnet_pt/rounds/queries/*.py measnet_pt/laboratory/calibration_workflow.py
    calibration/proficiency/*.py calibration/tunnel/**/*.py calibration/channels/*.py calibration/field/*.py
    calibration/classification/**/*.py calibration/regression.py calibration/air.py calibration/certificate_checks.py
    calibration/certificate.py calibration/limit_comparison.py calibration/procedure_requirements.py
    calibration/studies/adoption.py calibration/studies/kinds/*.py
""".split()  # noqa: SIM905
COMPILED = "calibration/classification/kernel.py"
"""Numba runs its own copy of this code."""
TESTS = ["tests/calibration", "tests/measnet_pt", "--ignore=tests/measnet_pt/operation"]


def arguments():
    parser = argparse.ArgumentParser(prog="python -m tests.mutation", description=__doc__)
    parser.add_argument("paths", nargs="*", help="files or folders to mutate; all, if none is given")
    parser.add_argument(
        "--share", type=float, default=1, help="try the site's safeguards and this share of the rest"
    )
    parser.add_argument(
        "--seconds", type=float, default=math.inf, help="start no more tests on a mutant after this time"
    )
    parser.add_argument("--tests", nargs="+", default=TESTS, help="the tests to use")
    parser.add_argument("-k", default="", help="narrows the tests, as in pytest")
    parser.add_argument("--report", action="store_true", help="only print what is known")
    return parser.parse_args()


def main():
    import pytest

    from tests.mutation.results import Results
    from tests.mutation.runner import WARM_UP, Runner

    options = arguments()
    os.chdir(ROOT)
    scope = sorted({path.as_posix() for pattern in SCOPE for path in Path().glob(pattern)} - {COMPILED})
    paths = [path for path in scope if path.startswith(tuple(options.paths or [""]))]
    if not paths:
        raise SystemExit(f"None of this is in the scope, which is: {' '.join(SCOPE)}")
    state = hashlib.sha256(b"".join(Path(path).read_bytes() for path in scope)).hexdigest()[:12]
    results = Results(ROOT / ".mutation_cache" / state)
    if not options.report:
        quiet = [
            "-qq",
            "--tb=no",
            "--capture=no",
            "--assert=plain",
            "-p",
            "no:cacheprovider",
            "-p",
            "no:xdist",
        ]
        runner = Runner(scope, paths, results, options)
        narrowed = f"test_warm_up or ({options.k})" if options.k else ""
        if status := pytest.main([WARM_UP, *options.tests, "-k", narrowed, *quiet], plugins=[runner]):
            raise SystemExit(status)
    results.report(paths)


main()
