"""A known round under random symbols, languages, column orders, shapes and encodings."""

import random
from collections import Counter

import pytest

from calibration.errors import InputError
from calibration.formats import read_round
from tests.calibration.formats.comparisons.writing import FIGURES, SHAPES, Writer, planted_round

SEEDS = range(250)


def by_name(results):
    return {
        (each.participant, each.anemometer, name): getattr(each, name)
        for each in results
        for name in (*FIGURES, "contributes")
    }


def is_read(seed, *, with_picks):
    """Return the shape, and whether the file was read. If it was, it must have given the planted round."""
    chance = random.Random(seed)
    truth = planted_round(chance)
    writer = Writer(chance, truth)
    data = writer.file()
    try:
        results = read_round(data, columns=writer.picks if with_picks else None).results
    except InputError:
        return writer.shape, False
    assert by_name(results) == pytest.approx(by_name(truth)), f"seed {seed}"
    return writer.shape, True


@pytest.mark.parametrize(
    ("with_picks", "share"), [(False, 0.25), (True, 1.0)], ids=["as it is", "with picks"]
)
def test_the_result_is_the_truth_or_a_refusal(with_picks, share):
    """Six files in ten have a heading or an entry that only a pick can explain."""
    outcomes = Counter(is_read(seed, with_picks=with_picks) for seed in SEEDS)
    read = {
        shape: outcomes[shape, True] / (outcomes[shape, True] + outcomes[shape, False]) for shape in SHAPES
    }
    assert min(read.values()) >= share, read
