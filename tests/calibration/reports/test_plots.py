from xml.etree import ElementTree

from calibration.formats import read_certificate
from calibration.proficiency import Result, evaluate
from calibration.reports.rounds import plots
from tests.support import points_csv


def is_svg(data):
    return ElementTree.fromstring(data).tag == "{http://www.w3.org/2000/svg}svg"


def test_plots_survive_odd_names_and_points_without_a_reference():
    name = r"$\bad$ <b>"
    evaluation = evaluate(
        [
            *(Result(participant=p, anemometer=name, slope=1, offset=0, U7=0.1) for p in (name, "L2", "L3")),
            Result(participant=name, anemometer="lone", slope=1, offset=0),
        ]
    )
    assert is_svg(plots.verdict_plot(evaluation, [name]))
    assert is_svg(plots.deviation_plot(evaluation, name))
    assert b"No reference value" in plots.deviation_plot(evaluation, "lone")
    assert is_svg(plots.participant_plot(evaluation, evaluation.score_of(name)))


def test_a_plot_is_the_same_bytes_each_time():
    certificate = read_certificate(points_csv()).certificate
    assert plots.residual_plot(certificate) == plots.residual_plot(certificate)
