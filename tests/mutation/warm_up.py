"""What would take longest in each forked process is done once, as a test, before the first fork.

No PDF is made: Typst's threads would not outlast a fork.
"""

import io

from matplotlib.figure import Figure
from scipy import special

from calibration.classification.conditions import Conditions
from calibration.classification.index import classify
from tests.calibration.classification.support import COSINE
from tests.workshop import Workshop
from tests.world import World


def test_warm_up_science(request):
    special.stdtrit(1, 0.5)
    if any("classification" in str(item.path) for item in request.session.items):
        classify(COSINE, "S", own=Conditions(speed=(4, 5)), seeds=1)  # Loads the compiled loop.
    load_fonts()


def test_warm_up_site(db, settings, tmp_path):
    settings.HOME = tmp_path
    world = World().plan().open()
    shop = Workshop(world)
    assert shop.look(shop.perform()).calibration
    assert world.browser("lab").get(world.url()).status_code == 200
    assert world.api("lab").get(world.api_url()).status_code == 200
    load_fonts()


def load_fonts():
    figure = Figure()
    figure.subplots().set_title("Fonts")
    figure.savefig(io.BytesIO(), format="svg")
