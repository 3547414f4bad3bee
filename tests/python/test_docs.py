"""The Python in the docs, and the gallery's requests with what was published of them."""

import json
import math
import re
from pathlib import Path

import fnvi
import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

pytestmark = pytest.mark.filterwarnings("ignore::fnvi.FnviWarning")


def run(page, client, monkeypatch):
    monkeypatch.setattr(fnvi, "Client", lambda *_: client)
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL):
        exec(block, names)
    return names


def promised(page):
    """What the comments beside a page's prints say that they print."""
    comments = re.findall(r"(?m)^ *print\(.*\) +# (.*)$", page.read_text())
    return [line for comment in comments for line in comment.split(", then ")]


@pytest.mark.parametrize("page", filter(promised, PAGES), ids=lambda page: page.name)
def test_a_worked_problem_prints_what_it_says(page, client, monkeypatch, capsys):
    run(page, client, monkeypatch)
    assert capsys.readouterr().out.splitlines() == promised(page)


def test_every_link_leads_to_a_file_and_its_heading():
    for page in PAGES:
        for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', page.read_text()):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            assert target.exists(), (page.name, link)
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if anchor else [""]
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings], (
                page.name, link)


def test_the_bibliography_has_just_the_works_that_are_cited():
    listed = set(re.findall(r"(?m)^- (\w+), .*? \((\d{4})\)", (ROOT / "docs/bibliography.md").read_text()))
    text = " ".join(" ".join(page.read_text().split()) for page in PAGES if page.name != "bibliography.md")
    name = r"(?:Van )?[A-Z][\w-]+"
    cited = re.findall(rf"(?!IAU)\b([A-Z][\w]+)(?:(?:, {name})* and (?:{name}|others))?(?:'s|\*\*|'s mushroom\*\*)? "
                       r"\(?((?:18|19|20)\d\d)\b", text)
    assert {each for each in cited if each[0] != "September"} == listed


def test_the_tutorial_shows_what_it_says(client, monkeypatch, capsys):
    names = run("docs/tutorial.md", client, monkeypatch)
    assert re.match(r"0 regular .*\n0.02 chaotic ", capsys.readouterr().out)
    first, second = names["plane"].islands[:2]
    assert first["start"]["x"] == pytest.approx(-second["start"]["x"]) and abs(first["start"]["x"]) > 0.3
    shares = names["sweep"].to_pandas().chaoticFraction
    assert shares[0] < 0.1 and [shares[1], shares[5]] == pytest.approx([1 / 3, 1 / 2], abs=0.07)
    assert Path("sweep.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_a_pages_python_runs(page, client, monkeypatch):
    assert run(page, client, monkeypatch)["result"].chaotic_fraction == pytest.approx(0.575, abs=0.02)


def test_the_clusters_are_as_the_page_on_galaxies_has_them(client, monkeypatch):
    monkeypatch.chdir(ROOT)
    clusters = run("docs/galaxies.md", client, monkeypatch)["clusters"].set_index("name")
    rows = re.findall(r"^\| ([a-z ]+) \|((?: [\d.]+ \|){5})$", (ROOT / "docs/galaxies.md").read_text(), re.MULTILINE)
    assert [name for name, _ in rows] == list(clusters.index)
    for name, numbers in rows:
        found = clusters.loc[name, ["chaoticProbability", "undecided", "rMin_p50", "rMax_p50", "heightMax_p50"]]
        assert list(found) == pytest.approx([float(each) for each in numbers.split("|")[:-1]], abs=0.1)


def test_the_fit_is_as_stable_as_the_page_on_planets_has_it(client, monkeypatch):
    names = run("docs/planets.md", client, monkeypatch)
    stated = re.search(r"(\d+) % of the draws", (ROOT / "docs/planets.md").read_text())
    assert names["fit"].stable_fraction == pytest.approx(int(stated[1]) / 100, abs=0.05)


def share(result, where):
    return (result.to_pandas().query(where)["class"] != "regular").mean()


def resonances(cells):
    """The ratios of Jupiter's period to those of the asteroids whose e grows most, if they are near a half integer."""
    ratios = (5.204 / cells.a_rock[cells.eccMax > 0.3])**1.5
    return {round(2 * ratio) / 2 if abs(2 * ratio - round(2 * ratio)) < 0.2 else ratio for ratio in ratios}


def shares(result):
    return [count / sum(result.events.values()) for count in result.events.values()]


def meets(result, **point):
    """How near its nearest connection is to that point."""
    return min(math.dist(point.values(), [each["state"][name] for name in point]) for each in result.connections)


PUBLISHED = {
    "map-2d": lambda result: result.chaotic_fraction == pytest.approx(0.47, abs=0.015),
    "sweep-henon-heiles": lambda result: (
        list(result.to_xarray().chaoticFraction.sel(energy=[1 / 12, 1 / 8, 1 / 6], method="nearest"))
        == pytest.approx([0, 0.575, 0.95], abs=0.05)),
    "basins-exits": lambda result: result.basins["boundaryEntropy"] > math.log(2) and min(shares(result)) > 0.32,
    "basins-copenhagen": lambda result: shares(result) == pytest.approx([0.5, 0.5], abs=0.02),
    "orbit-arenstorf": lambda result: result.end == pytest.approx(result.start, abs=1e-7),
    "periodic-family": lambda result: (
        [6 * each["value"] for each in result.bifurcations]
        == pytest.approx([0.811715, 0.915214, 0.969309, 0.986709], abs=1e-6)),
    "periodic-halo": lambda result: (
        [result.period, result.stability_index] == pytest.approx([2.7898493597557, 12.870946871461], rel=1e-9)),
    "equilibria-earth-moon": lambda result: (
        [each["state"]["x"] for each in result.equilibria if not each["stable"]]
        == pytest.approx([-1.00506265, 0.83691513, 1.15568217], abs=1e-8)),
    "periodic-oterma": lambda result: meets(result, x=0.957916338594066, px=0.021914973664765) < 1e-7,
    "periodic-oterma-homoclinic": lambda result: meets(result, x=-0.6160415155975, px=0) < 1e-10,
    "frequency-map": lambda result: set(result.family) == {"box"} and {"(3,-1,-1)", "(2,1,-2)"} < set(result.resonance),
    "standard-map": lambda result: (
        [each["period"] for each in result.islands[:3]] == [1, 2, 2]
        and result.islands[0]["start"] == pytest.approx({"x": math.pi, "y": 0})),
    "mushroom": lambda result: result.chaotic_fraction == pytest.approx(1 - 0.239, abs=0.06),
    "jupiter-saturn": lambda result: (
        share(result, "a_saturn > 9 and e_saturn < 0.1") == 0
        and share(result, "a_saturn < 8 and e_saturn > 0.3") > 0.9
        and share(result, "8.2 < a_saturn < 8.35 and e_saturn < 0.3") < 0.1),
    "kirkwood-gaps": lambda result: resonances(result.to_pandas()) == {3, 2.5, 2},
}


def test_the_gallery_has_just_these():
    assert re.findall(r"\.\./examples/([\w-]+)\.json", (ROOT / "docs/gallery.md").read_text()) == list(PUBLISHED)


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_request_of_the_gallery_gives_the_published_result(name, client):
    request = json.loads((ROOT / "examples" / f"{name}.json").read_text())
    kinds = {"sweep": client.sweep, "orbit": client.orbit, "periodic": client.periodic_orbit,
             "equilibria": client.equilibria}
    result = kinds.get(name.split("-")[0], client.grid)(request)
    assert PUBLISHED[name](result), dict(result)
