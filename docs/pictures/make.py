"""Makes the manual's pictures anew: ``python docs/pictures/make.py [URL]``.

page.png is a screenshot that the browser tests leave in artifacts/screenshots, as manifolds-flow.png.
"""

import re
import sys
import tempfile
from contextlib import chdir
from functools import cache
from pathlib import Path
from typing import Any
from unittest.mock import patch

import fnvi

HERE = Path(__file__).resolve().parent
WIDTH = 760
IN_A_ROW = {"width": 1520}

# Each picture's example, its file, and any options.
PICTURES: dict[str, tuple[str, str, dict[str, Any]]] = {
    "basins-copenhagen": ("basins-copenhagen", "map", {}),
    "basins-exits": ("basins-exits", "map", {}),
    "descriptor": ("descriptor", "ld-gradient", {}),
    "equilibria": ("equilibria-earth-moon", "equilibria", {}),
    "frequency-map": ("frequency-map", "frequency-map", {}),
    "islands": ("islands", "islands", {}),
    "jupiter-saturn": ("jupiter-saturn", "megno", {}),
    "kirkwood-gaps": ("kirkwood-gaps", "eccMax", {}),
    "map": ("map-2d", "map", {}),
    "mushroom": ("mushroom", "section", {}),
    "observe-heightMax": ("observe-milky-way", "heightMax", {}),
    "observe-rMin": ("observe-milky-way", "rMin", {}),
    "orbit-arenstorf": ("orbit-arenstorf", "orbit", {"panel": 1}),
    "orbit-mushroom": ("orbit-mushroom", "orbit", IN_A_ROW),
    "oterma": ("periodic-oterma", "connections", {}),
    "oterma-homoclinic": ("periodic-oterma-homoclinic", "connections", {}),
    "periodic-family": ("periodic-family", "family", IN_A_ROW),
    "periodic-halo": ("periodic-halo", "family", IN_A_ROW),
    "standard-map": ("standard-map", "islands", {}),
    "sweep-henon-heiles": ("sweep-henon-heiles", "sweep", {}),
    "tangle": ("periodic-driven", "manifolds", {}),
}


def from_the_examples(client: fnvi.Client) -> None:
    kinds = {"sweep": client.sweep, "orbit": client.orbit, "periodic": client.periodic_orbit,
             "equilibria": client.equilibria}

    @cache
    def run(example: str) -> fnvi.Result:
        return kinds.get(example.split("-")[0], client.grid)(HERE.parents[1] / "examples" / f"{example}.json")

    for name, (example, file, options) in PICTURES.items():
        run(example).save(f"{file}.png", HERE / f"{name}.png", **{"width": WIDTH, **options})


def from_the_tutorial(client: fnvi.Client) -> None:
    names: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as folder, chdir(folder), patch("fnvi.Client", lambda: client):
        for block in re.findall(r"```python\n(.*?)```", (HERE.parent / "tutorial.md").read_text(), re.DOTALL):
            exec(block, names)
    names["plane"].save("islands.png", HERE / "tutorial-islands.png", width=WIDTH)
    names["sweep"].save("sweep.png", HERE / "tutorial-sweep.png",
                        width="8.6cm", title="", notes=False, x_label="M_{BH}", y_min=0)


if __name__ == "__main__":
    with fnvi.Client(*sys.argv[1:]) as connected:
        from_the_examples(connected)
        from_the_tutorial(connected)
