"""What would take longest in each forked process is done once, as a test, before the first fork."""

import io

from matplotlib.figure import Figure

from tests.workshop import Workshop
from tests.world import World


def test_warm_up(db, settings, tmp_path, request):
    """No PDF is made: Typst's threads would not outlast a fork."""
    settings.HOME = tmp_path
    world = World().plan().open()
    shop = Workshop(world)
    assert shop.look(shop.perform()).calibration
    assert world.browser("lab").get(world.url()).status_code == 200
    assert world.api("lab").get(world.api_url()).status_code == 200
    if any("classification" in str(item.path) for item in request.session.items):
        shop.rotor()  # Loads the compiled loop.
    figure = Figure()
    figure.subplots().set_title("Fonts")
    figure.savefig(io.BytesIO(), format="svg")
