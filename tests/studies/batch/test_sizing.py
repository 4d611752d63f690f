import json

import pytest

from limbwright.core.errors import InputError
from limbwright.geometry.free_sizes import Segment
from limbwright.studies import Study, optimize
from limbwright.studies.pipeline import run_segment

CHAIN = """
import cadquery as cq
from limbwright.geometry import Assembly, Joint, Notes, Part
from limbwright.geometry.free_sizes import FreeSize, Segment, Sizing

STOCK = (4.0, 5.0, 6.0, 8.0, 10.0, 12.0, 15.0)

def link(waist, level):
    side = cq.Workplane("XZ", origin=(0, 2, level)).moveTo(8, 0)
    side = side.threePointArc((waist / 2, 40), (8, 80)).lineTo(-8, 80)
    solid = side.threePointArc((-waist / 2, 40), (-8, 0)).close().extrude(4)
    return Part(solid.val(), {"top": solid.faces(">Z").vals(), "foot": solid.faces("<Z").vals()})

def build(a=15.0, b=15.0, c=15.0, d=15.0):
    waists = {"a": a, "b": b, "c": c, "d": d}
    parts = {name: link(waist, 80 * n) for n, (name, waist) in enumerate(waists.items())}
    joints = tuple(Joint(tuple(pair), "bonded") for pair in ("ab", "bc", "cd"))
    segments = [Segment((FreeSize(n, STOCK, (n,)),), (n,), is_sized=n == "d") for n in "abd"]
    return Assembly(parts, joints, notes=Notes(sizing=Sizing(tuple(segments))))
"""
PULL, THICKNESS = 4000.0, 4.0
STRENGTHS = {"a": 250, "b": 125, "c": 250, "d": 250}


@pytest.fixture
def chain(tmp_path):
    """Four waisted links in a row, whose gentle waists raise the stress by under 4%."""
    (tmp_path / "chain.py").write_text(CHAIN)
    steel = {"youngs_modulus": 200e3, "poisson_ratio": 0, "density": 8000, "ultimate_strength": 400}
    materials = {name: steel | {"yield_strength": each} for name, each in STRENGTHS.items()}
    load = {"on": "d.top", "force": [0, 0, PULL], "through": [0, 0, 320]}
    data = {
        "model": {"script": "chain.py", "materials": materials},
        "mesh": {"size": 6},
        "support": {"on": "a.foot"},
        "case": {"name": "pull", "load": load, "buckling_modes": 0},
    }
    data["model"]["parameters"] = dict.fromkeys("abcd", 15.0)
    return Study(data, "chain", tmp_path)


def test_a_segment_carries_the_load_of_its_cut(chain):
    """A force across the top bends each waist by its own lever, though the top is cut away."""
    load = {"on": "d.top", "force": [20, 0, 0], "through": [0, 0, 320]}
    found = run_segment(chain.with_values({"case.load": load}), Segment((), ("a",)))
    assert set(found.cases["pull"].bodies) == {"a", "b"}
    heights = range(0, 81, 2)
    widths = (15 + ((z - 40) / 40) ** 2 for z in heights)
    peak = max(120 * (320 - z) / (THICKNESS * w**2) for z, w in zip(heights, widths, strict=True))
    (check,) = (each for each in found.checks if each.name == "pull: yield of a")
    assert check.value == pytest.approx(STRENGTHS["a"] / peak, rel=0.03)


def test_each_link_gets_the_first_stock_size_that_holds(chain, cluster, tmp_path):
    """They need over 4 and over 8 mm. The link that counts as sized fails, and so is searched."""
    study, store = chain.with_values({"model.parameters.d": 3.0}), tmp_path / "store"
    found = optimize(study, cluster=cluster, store=store)
    sizes = {key[-1]: value for key, value in found.values.items()}
    assert sizes == {"a": 5, "b": 10, "d": 5} and found.is_confirmed
    assert [row["status"] for row in found.history if row["mesh"] == "whole"] == ["fail", "pass"]

    block = found.save(tmp_path / "out", pictures=False)["optimization"]
    parts = {row["part"]: row for row in block["parts"]}
    assert parts["b"]["governed_by"] == "pull: yield of b" and parts["c"]["saved_g"] == 0
    # Two circular segments, each about two thirds of its chord times its rise.
    assert parts["a"]["saved_g"] == pytest.approx(2 / 3 * 80 * 10 * THICKNESS * 8e-3, rel=0.01)
    assert (tmp_path / "out" / "workshop" / "parts" / "a.pdf").is_file()
    assert Study.load(tmp_path / "out" / block["study_file"]).file.model.parameters["b"] == 10

    # As if it had been stopped: some designs are lost, one is torn, and the rest are not redone.
    lost, torn, *kept = sorted((store / "designs").iterdir())
    lost.unlink()
    torn.write_text(torn.read_text()[:100])
    written = [path.stat().st_mtime_ns for path in kept]
    assert optimize(study, cluster=cluster, store=store).values == found.values
    assert [path.stat().st_mtime_ns for path in kept] == written
    assert json.loads(torn.read_text())["margins"] and lost.is_file()


def test_the_margin_and_the_fixed_sizes_are_kept(chain, cluster, tmp_path):
    study = chain.with_values(
        {"optimize": {"margin": 60, "fixed": "B"}, "model.parameters.b": 15.5}
    )
    found = optimize(study, cluster=cluster, store=tmp_path)
    assert found.values["model.parameters.a"] == 8 and "model.parameters.b" not in found.values
    assert found.is_confirmed

    # The fixed link has 125 MPa against 65, and no size of the others can change that.
    found = optimize(study.with_values({"optimize.margin": 100}), cluster=cluster, store=tmp_path)
    assert found.result.verdict == "pass" and not found.is_confirmed
    assert any('"pull: yield of b" lacks the margin' in text for text in found.result.warnings)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"fixed": "waist"}, "no free size has this name"),
        ({"fixed": "*"}, "nothing to optimize"),
        ({"fixed": "a", "model.parameters.b": [4, 9]}, "with bounds"),
    ],
)
def test_bad_fixed_sizes(chain, tmp_path, table, message):
    with pytest.raises(InputError, match=message):
        optimize(chain.with_values({"optimize": table}), store=tmp_path)
