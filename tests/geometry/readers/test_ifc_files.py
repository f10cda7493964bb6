"""IFC files that cannot be used, and the way in through `read_plan`."""

import sys

import pytest

from geometry.building.building import Building
from geometry.readers import read_plan
from geometry.readers.ifc.reader import read_ifc
from geometry.support.errors import InputError
from tests.geometry.readers.ifc_models import HALL, Draft, bungalow, house


def without_line(text, word):
    lines = text.splitlines(keepends=True)
    lines.remove(next(line for line in lines if word in line))
    return "".join(lines)


def test_read_plan_gives_a_building(tmp_path):
    building = read_plan(house().write(tmp_path))
    assert isinstance(building, Building)
    assert (building.name, building.parts) == ("model.ifc", ["ground", "floor 1", "stair"])


@pytest.mark.parametrize(
    "argument", [{"units": "mm"}, {"exits": ["door"]}, {"layers": {"walls": "A"}}]
)
def test_the_flags_for_drawings_are_refused(argument, tmp_path):
    with pytest.raises(InputError, match="not apply"):
        read_plan(bungalow().write(tmp_path), **argument)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: "", "does not start as an IFC file"),
        (lambda text: "<html>Not found</html>", "does not start as an IFC file"),
        (lambda text: text[: len(text) // 2], "cut short"),
        (lambda text: text.replace("'IFC4'", "'IFC9'"), "cannot be read"),
        (lambda text: without_line(text, "IFCPOLYLINE"), "damaged"),
        (lambda text: without_line(text, "IFCWALL("), "damaged"),
        (lambda text: text.replace("IFCSLAB(", "IFCSLOB("), "damaged"),
        (lambda text: text.replace("$,.METRE.", ".MILLI.,.METRE."), "unit of length"),
    ],
)
def test_a_damaged_file_is_refused(damage, message, tmp_path):
    path = bungalow().write(tmp_path)
    path.write_text(damage(path.read_text()))
    with pytest.raises(InputError, match=message):
        read_ifc(path)


def test_a_model_with_no_spaces_is_refused(tmp_path):
    draft = Draft()
    draft.storey("ground", 0, {"": HALL})
    with pytest.raises(InputError, match=r"no space \(IfcSpace\)"):
        draft.read(tmp_path)


def test_a_model_with_no_outer_door_is_refused(tmp_path):
    draft = Draft()
    draft.storey("ground", 0, {"hall": HALL})
    with pytest.raises(InputError, match="has no exit"):
        draft.read(tmp_path)


def test_without_ifcopenshell_the_message_says_how_to_get_it(tmp_path, monkeypatch):
    path = bungalow().write(tmp_path)
    monkeypatch.setitem(sys.modules, "ifcopenshell", None)
    with pytest.raises(InputError, match=r"crowdfem\[ifc\]"):
        read_ifc(path)
