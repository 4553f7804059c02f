"""Tables and jobs give the same result however they were saved."""

import codecs

import numpy as np
import pytest

import bolt_tcd
from bolt_tcd.readers.tables.read import read_table
from bolt_tcd.units import FORCE
from tests.support import assess, write
from tests.support.forms import FORMS, save

every_form = pytest.mark.parametrize("form", [None, *FORMS])
HEAD = "materials: {m: {sigma0: 1000, L: 0.4}}\nassessments:\n- method: tcd\n"


@every_form
@pytest.mark.parametrize("order", [1, -1], ids=["rising", "descending"])
def test_stress_path(form, order, tmp_path):
    rows = [[step / 1e5, 1.5 - step / 64] for step in range(0, 120, 10)]
    path = save(([("distance", "m"), ("stress", "GPa")], rows[::order]), form, tmp_path)
    specimens = f"  criterion: [point, line]\n  specimens: [{{id: a, paths: {{p: {path.name}}}}}]"
    results = assess(HEAD + specimens).results
    assert list(results["sigma_eff_MPa"]) == pytest.approx([1187.5, 875]), results["message"][0]


@every_form
def test_specimen_table(form, tmp_path):
    header = [("id", ""), ("test_load", "kN"), ("path", ""), ("sigma_eff", "GPa")]
    rows = [["001", 18.75, "p", 1.25], ["NO", 0.5, "p", 0.5], ["Süd-1", 1.125, "p", 1.0]]
    results = assess(HEAD + f"  specimens: {save((header, rows), form, tmp_path).name}").results
    assert list(results["specimen"]) == ["001", "NO", "Süd-1"]
    assert list(results["load_pred_N"]) == pytest.approx([15000, 1000, 1125])


@every_form
def test_nodal_load_table(form, tmp_path):
    header = [("node", ""), *((axis, "m") for axis in "xyz"), *((f"f{a}", "kN") for a in "xyz")]
    header += [(f"m{axis}", "Nm") for axis in "xyz"]
    # 50 N/mm and 250 N·mm/mm on edges of 2 and 4 mm: 12.5 + 93.75 MPa in a 4 mm plate.
    rows = [
        [str(node), 0.0, y / 1e3, 0.0, share / 20, 0.0, 0.0, 0.0, share / 4, 0.0]
        for node, y, share in ((7, -2, 1), (8, 0, 3), (9, 4, 2))
    ]
    keys = {"thickness": 4, "normal": [0, 0, 1], "into": [1, 0, 0]}
    specimen = {"id": "a", "loads": save((header, rows), form, tmp_path).name, **keys}
    job = {"materials": {"m": {"E": 210e3}}}
    tables = assess(job | {"assessments": [{"method": "enlo-sed", "specimens": [specimen]}]})
    assert tables.exit_status == 0, tables.results["message"][0]
    assert list(tables.curves["s_enlo_MPa"]) == pytest.approx([106.25, 106.25])


@every_form
def test_a_large_table_reads_as_a_small_one_does(form, tmp_path):
    values = np.random.default_rng(0).normal(size=8000).round(6)
    rows = [[f"{i % 7:03}", value, 1e-7 + i] for i, value in enumerate(values.tolist())]
    path = save(([("weld", ""), ("fx", "kN"), ("x", "mm")], rows), form, tmp_path)
    table = read_table(path, expect=["fx"], labels=["weld"])
    np.testing.assert_allclose(table.require("fx").numbers(FORCE), 1000 * values)
    codes, names = table.require("weld").labels()
    assert (names, list(codes[:8])) == ([f"00{i}" for i in range(7)], [*range(7), 0])


JOB = HEAD + "  specimens:\n  - {id: Süd, load: 2.0D+03, paths: {p: {sigma_eff: 5000.0−1}}}\n"
PLAIN_JOB = JOB.replace("−", "-")


@pytest.mark.parametrize(
    "data",
    [
        JOB.encode(),
        codecs.BOM_UTF8 + JOB.encode(),
        JOB.encode("utf-16"),
        JOB.encode("utf-16-le"),
        PLAIN_JOB.encode("cp1252"),
        JOB.replace("\n", "\r\n").encode(),
        JOB.replace("\n", "\r").encode(),
        JOB.replace("\n", "  \n\n").encode(),
        JOB.replace("  ", "\xa0\xa0").encode(),
        JOB.replace("2.0D+03", '"2,0 kN"').encode(),
        f"# A title\n---\n{JOB}...\n".encode(),
    ],
)
def test_job_file(data, tmp_path):
    (tmp_path / "job.yaml").write_bytes(data)
    row = bolt_tcd.assess("job.yaml").results.iloc[0]
    assert (row["specimen"], row["load_pred_N"]) == ("Süd", pytest.approx(4000))


def point_stress(text, **keys):
    write("t.txt", text)
    path = ", ".join(f"{key}: {value}" for key, value in {"file": "t.txt", **keys}.items())
    row = assess(HEAD + f"  specimens: [{{id: a, paths: {{p: {{{path}}}}}}}]").results.iloc[0]
    return row["message"] if row["status"] == "error" else pytest.approx(row["sigma_eff_MPa"])


@pytest.mark.parametrize(
    "text",
    [
        "\tLength [m]\tValue [Pa]\n1\t0.\t5.e+008\n2\t2.e-004\t4.e+008\n3\t4.e-004\t3.e+008\n",
        "S (mm)\tX Coordinate (mm)\tY Coordinate (mm)\tEquivalent (von-Mises) Stress (MPa)\n"
        "0\t3\t0\t500\n0.2\t3.2\t0\t400\n",
        "\n                 X                 XYData-1\n\n      0.     500.\n   200.E-03   400.\n",
        "0 500\n0.2 400\n",
        "0,0;500\n0,2;400\n",
        "distance,stress\n0,500\ndistance,stress\n0.2,400\n",
    ],
)
def test_solvers_headers_and_none(text):
    assert point_stress(text) == 400


@pytest.mark.parametrize(
    ("text", "words", "settled_by", "value"),
    [
        (
            "distance\tstress\n0\t1,500\n1\t1,500\n",
            "'1,500' is ambiguous",
            {"decimal": '"."'},
            1500,
        ),
        ("distance\tstress\n0\t1,500\n1\t1,500\n", "decimal:", {"decimal": '","'}, 1.5),
        ("distance;stress\n0;1.500\n1;1.500\n", "'1.500' is ambiguous", {"decimal": '","'}, 1500),
        ("distance;stress\n0;1.500\n0,5;1.500\n", "'1.500' is ambiguous", {"decimal": '","'}, 1500),
        ("X,S11,S22\n0,1,7\n1,1,7\n", "columns: {stress: ...}", {"columns": "{stress: s22}"}, 7),
        ("X,stress,stress\n0,1,7\n1,1,7\n", "several columns", {"columns": "{stress: 3}"}, 7),
        ("1 0 7\n2 1 7\n", "no header", {"columns": "{distance: 2, stress: 3}"}, 7),
    ],
)
def test_what_is_ambiguous_names_the_key_that_settles_it(text, words, settled_by, value):
    assert words in point_stress(text)
    assert point_stress(text, **settled_by) == value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "distance,stress\n0,500\n0.1,\n0.2,400\n",
            "t.txt:3: column 'stress': a number is missing",
        ),
        ("distance,stress\n0,500\n0.1,NaN\n0.2,400\n", "t.txt:3: column 'stress': 'NaN'"),
        ("distance,stress\n0,500\n0.1,inf\n0.2,400\n", "t.txt:3: column 'stress': 'inf'"),
        ("distance,stress\n0,500\n0,1,450\n0,2,400\n", "t.txt:3: this row has 3 cells"),
        ("distance,stress\n0,500\n0.2,400\nMax,500\n", "t.txt:4: column 'distance': 'Max'"),
        ("distance,stress\n0,n/a\n0.1,450\n0.2,400\n", "t.txt:2: column 'stress': 'n/a'"),
        ("0,n/a\n0.1,450\n0.2,400\n", "t.txt:1: "),
        ('distance,stress\n0,"500\n0.1,450\n0.2,400\n', "t.txt:2: a quotation mark is not closed"),
        ("distance [kN],stress\n0,500\n0.2,400\n", "'kN' is not a unit of length"),
        ("distance,strain [%]\n0,500\n0.2,400\n", "'%' is not a unit of stress"),
    ],
)
def test_no_row_is_dropped_silently(text, words):
    assert words in point_stress(text)


@pytest.mark.parametrize("cell", ["nan", "inf", "", "1,5,2", "x"])
def test_a_bad_cell_deep_in_a_large_table(cell):
    rows = [f"{i / 1000}\t500.25" for i in range(20_000)]
    rows[15_000] = f"15.0\t{cell}"
    assert "t.txt:15002: column 'stress'" in point_stress("distance\tstress\n" + "\n".join(rows))


@pytest.mark.parametrize(("name", "page"), [("Образец", "cp1251"), ("テストA", "cp932")])
def test_another_code_page_is_not_taken_for_windows_1252(name, page, tmp_path):
    (tmp_path / "s.csv").write_bytes(f"id,path,sigma_eff\n{name},p,500\n".encode(page))
    with pytest.raises(bolt_tcd.JobError, match=r"s\.csv:2: .* encoding:"):
        assess(HEAD + "  specimens: s.csv")
    results = assess(HEAD + f"  specimens: {{file: s.csv, encoding: {page}}}").results
    assert results["specimen"][0] == name


@pytest.mark.parametrize("header", ["", "load\n", "A title\nload\n"])
def test_one_column_keeps_every_number(header):
    table = read_table(write("t.txt", header + "1\n2\n1\n-3.5\n"), expect=["load", "1"])
    assert list(table.column(0).numbers()) == [1, 2, 1, -3.5]
