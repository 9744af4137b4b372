"""The ranges of a scope of accreditation: their number, their gaps and the speeds that they miss."""

from calibration.tunnel.capability import Capability, check_range, scope_faults


def scope(*ranges):
    return [Capability(lowest=low, highest=high, U=0.05) for low, high in ranges]


def test_a_scope_has_up_to_20_ranges():
    found = [list(scope_faults(scope(*((n, n + 1) for n in range(count))))) for count in (20, 21)]
    assert found == [[], ["Give up to 20 ranges."]]


def test_speeds_over_half_a_metre_per_second_from_every_range_are_named_in_order():
    check = check_range(scope((4, 8), (12, 16)), [16.51, 16.5, 10, 3.5])
    assert check.limit == "4 to 8 m/s, 12 to 16 m/s"
    assert check.remark == "Not covered by the accreditation: 10.0, 16.5 m/s."
