"""`tcd inspect`, `tcd export`, and a mesh with a table as a result."""

import json
from pathlib import Path

import numpy as np
import pytest

from bolt_tcd.errors import InputError
from bolt_tcd.readers.registry import ReadOptions, open_result
from bolt_tcd.units import unit_system
from tests.support import FIXTURES, assess, tcd, write
from tests.support.meshes import grid_mesh, write_vtu

SHAPES, NOTCH = FIXTURES / "calculix/shapes.frd", FIXTURES / "calculix/notch_sharp.frd"
FORCES = "element,node,fx,fy,fz,mx,my,mz\n1,1,1,2,3,4,5,6\n1,2,-1,-2,-3,,,\n"


@pytest.fixture
def square():
    mesh = grid_mesh("quad8", (1, 1, 1))
    return Path(write_vtu("mesh.vtu", mesh, np.zeros(len(mesh.points)), "unused"))


def test_inspect():
    found = json.loads(tcd("inspect", SHAPES, "--format", "json").stdout)
    assert found["element_types"]["wedge15"] == 2
    assert found["bounding_box"][0] == [0, 0, 0]
    assert found["materials"][1] == {"id": 2, "name": "C3D20", "elements": 1}
    assert "2 (step 2, increment 1, time 2): stress" in tcd("inspect", SHAPES).stdout


def test_export_of_one_step_and_material():
    table = tcd("export", SHAPES, "--what", "stress", "--step", 1, "--material", 2).table
    assert ",".join(table) == "node,x,y,z,sxx,syy,szz,sxy,syz,sxz"
    assert list(table["node"]) == list(range(9, 29))
    assert list(table.iloc[0, 4:]) == pytest.approx([10, 20, 30, 40, 50, 60], rel=1e-4)
    assert ",".join(tcd("export", SHAPES, "--what", "nodes").table) == "node,x,y,z"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["stress", "--step", 3], "the steps are: 1 (step 1"),
        (["stress", "--step", 0], "there is no step 0"),
        (["stress", "--material", 9], "the materials are: 1, 2, 3, 4, 5, 6"),
        (["nodes", "--elements", "X"], "the element sets are: C3D8"),
        (["nodal-forces"], "which holds: stress"),
    ],
)
def test_what_is_missing_is_answered_with_what_there_is(flags, words):
    call = tcd("export", SHAPES, "--what", *flags)
    assert (call.status, call.stdout, call.stderr.count("\n")) == (2, "", 1)
    assert words in call.stderr
    assert "shapes.frd" in call.stderr


def test_exported_stress_with_the_mesh_gives_the_same_assessment():
    write("stress.csv", tcd("export", NOTCH, "--what", "stress").stdout)
    specimens = [
        {"id": "a", "result": str(NOTCH)},
        {"id": "b", "result": "stress.csv", "mesh": str(NOTCH)},
    ]
    keys = {"method": "tcd", "units": "mm-N", "paths": {"p": {"origin": [0, 0, 0]}}}
    job = {
        "materials": {"m": {"sigma0": 500, "L": 0.4}},
        "assessments": [keys | {"specimens": specimens}],
    }
    first, second = assess(job).results["sigma_eff_MPa"]
    assert first == pytest.approx(second, rel=1e-12)


def test_nodal_forces_pass_through_unchanged(square):
    write("forces.csv", FORCES)
    assert tcd("export", "forces.csv", "--mesh", square, "--what", "nodal-forces").stdout == FORCES


def test_corner_values_in_stated_units(square):
    corners = open_result(square).mesh.blocks[0].nodes[0, :4] + 1
    rows = "".join(
        f"{node},{value},0,0\n" for node, value in zip(corners, (1, 3, 3, 1), strict=True)
    )
    path = write("stress.csv", "Node,S11 [ksi],S22 [ksi],S12 [ksi]\n" + rows)
    result = open_result(path, square, options=ReadOptions(units=unit_system("in-lbf")))
    assert result.stress()[:, 0] == pytest.approx(1000 + 2000 * result.mesh.points[:, 0])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("node,sxx,syy,sxy\n1,1,1,1\n99,1,1,1\n", "t.csv:3: column 'node': the mesh has no '99'"),
        (
            "node,sxx,syy,sxy\n1,1,1,1\n1,2,1,1\n",
            "t.csv:3: column 'node': this node is listed twice",
        ),
        ("node,x,y,sxx,syy,sxy\n1,5,0,1,1,1\n", "at (5, 0, 0) here and at (0, 0, 0) in the mesh"),
        ("node,sxx,syy\n1,1,1\n", "there is no column 'sxy'"),
        ("node,sxx,syy,sxy\n1,1,NaN,1\n", "'NaN' is not a number"),
    ],
)
def test_a_table_that_does_not_fit_its_mesh(square, text, words):
    with pytest.raises(InputError) as caught:
        open_result(write("t.csv", text), square).stress()
    assert words in str(caught.value)


def test_the_jobs_decimal_comma_gives_way_to_a_result_tables_points(square):
    write(
        "t.csv", "node\tsxx\tsyy\tsxy\n" + "".join(f"{n}\t0.0\t985.321\t0.0\n" for n in range(1, 9))
    )
    keys = {
        "method": "tcd",
        "result": "t.csv",
        "mesh": str(square),
        "paths": {"p": {"origin": [0, 0.5]}},
    }
    specimens = [{"id": "a"}, {"id": "b", "result_decimal": ","}]
    job = {"units": "mm-N", "decimal": ",", "materials": {"m": {"sigma0": 500, "L": 0.4}}}
    rows = assess(job | {"assessments": [keys | {"specimens": specimens}]}).results
    assert rows["sigma_eff_MPa"][0] == pytest.approx(985.321), rows["message"][0]
    assert "ambiguous" in rows["message"][1] and "result_decimal:" in rows["message"][1]
