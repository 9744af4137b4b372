"""`make bench`: `measnet-cal fit` as a whole process on a real PDF certificate, beside the same certificate as JSON."""

import os
import sys
import timeit
from functools import partial

from tests.support import ROOT, run

TARGET = 3


def main():
    folder = ROOT / os.environ.get("MEASNET_TEST_DATA", "../shared/data") / "certificates"
    if not folder.is_dir():
        sys.exit("This benchmark needs the third-party certificates (set MEASNET_TEST_DATA).")
    names = ("windguard-specimen.pdf", "iea43-sample.json")
    jobs = [partial(run, "measnet-cal", "fit", folder / name, check=True) for name in names]
    turns = [[timeit.timeit(job, number=1) for job in jobs] for _ in range(8)]
    pdf, json = map(min, zip(*turns, strict=True))
    outcome = "met" if pdf / json <= TARGET else "MISSED"
    print(
        f"measnet-cal fit: PDF {pdf:.2f} s, JSON {json:.2f} s: {pdf / json:.1f} ×, target {TARGET}: {outcome}"
    )
    sys.exit(outcome != "met")


if __name__ == "__main__":
    main()
