"""Many weld lines from one CSV, against pandas reading that file."""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd

import bolt_tcd
from benchmarks.support import against_target, best_times, markdown_table, run_process

WELDS, SEGMENTS, CASES = 1000, 100, 10
JOBS = {
    "enlo-sed": "materials: {steel: {E: 210 GPa}}\nassessments:\n- {method: enlo-sed, specimens: "
    "[{id: all, loads: toe.csv, thickness: 4, normal: [0, 0, 1], into: [1, 0, 0]}]}",
    "tfa": "assessments:\n- {method: tfa, curve: FAT36, specimens: "
    "[{id: all, toe: toe.csv, root: root.csv, throat: 5, normal: [0, 0, 1]}]}",
}


def write_loads(path, welds, x, moments):
    """Unevenly spaced lines, every other one of them curved, under random loads."""
    random = np.random.default_rng(0)
    y = np.cumsum(random.uniform(1, 3, SEGMENTS + 1))
    loads = random.normal(size=(CASES, SEGMENTS + 1, 6)) * 20 + [100, 0, 100, 0, 400, 0]
    names = ["fx", "fy", "fz", "mx", "my", "mz"][: 6 if moments else 3]
    blocks = [
        [
            f"LC{case},{node + 1},{x + bend * (1 - np.cos(y[node] / 15)):.6g},{y[node]:.6g},0,"
            + ",".join(f"{value:.6g}" for value in loads[case, node, : len(names)])
            for case in range(CASES)
            for node in range(SEGMENTS + 1)
        ]
        for bend in (0, 10)
    ]
    with path.open("w") as file:
        file.write(",".join(["weld", "case", "node", *"xyz", *names]) + "\n")
        for weld in range(welds):
            file.write(f"W{weld}," + f"\nW{weld},".join(blocks[weld % 2]) + "\n")


def prepare(folder, method, welds):
    """Two callables: the assessment, and pandas reading the same files."""
    folder.mkdir()
    write_loads(folder / "toe.csv", welds, 7, moments=method == "enlo-sed")
    if method == "tfa":
        write_loads(folder / "root.csv", welds, 0, moments=False)
    (folder / "job.yaml").write_text(JOBS[method])

    def assess():
        tables = bolt_tcd.assess(folder / "job.yaml")
        assert tables.exit_status == 0 and len(tables.results) == welds * CASES
        assert len(tables.curves) == welds * CASES * SEGMENTS

    return assess, lambda: [pd.read_csv(path) for path in folder.glob("*.csv")]


def peak_memory(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def section():
    rows = []
    with tempfile.TemporaryDirectory() as name:
        for method in JOBS:
            assess, read = prepare(Path(name) / method, method, WELDS)
            tenth, _ = prepare(Path(name) / f"{method}-tenth", method, WELDS // 10)
            ours, theirs, small = best_times(assess, read, tenth)
            cpu = best_times(assess, read, clock=time.process_time)
            most, least = peak_memory(assess) / 1e6, peak_memory(tenth) / 1e6
            for what, own, other, unit, target in (
                ("time, against `pandas.read_csv`", ours, theirs, "s", 3),
                ("CPU time, against the same", *cpu, "s", 3),
                ("time, against a tenth of the welds", ours, small, "s", 12),
                ("memory, against a tenth of the welds", most, least, "MB", 12),
            ):
                figures = f"{own:.3g} {unit}", f"{other:.3g} {unit}"
                rows.append((f"`{method}`: {what}", *figures, *against_target(own / other, target)))
        command = sys.executable, "-m", "bolt_tcd", "assess", "--quiet", "--out", f"{name}/out"
        whole = run_process(*command, f"{name}/enlo-sed/job.yaml")
    return (
        "## Weld lines\n\n"
        f"`bolt_tcd.assess` on {WELDS} lines of {SEGMENTS} segments under {CASES} load cases, half "
        "of them curved: from reading the synthetic loads to having every table, curves included, "
        "in memory. Writing the output folder is not counted. `enlo-sed` reads one CSV and `tfa` "
        "two. Memory is the peak that `tracemalloc` sees, and times are the best of five, by the "
        "wall clock unless they say CPU. Both pandas and the assessment use several "
        "cores, but a smaller part of the assessment can, so the first ratio may be higher on a "
        "machine with more of them.\n\n"
        + markdown_table(("Measure", "bolt_tcd", "Against", "Ratio", "Target", "Met"), rows)
        + "\n\nThe whole `tcd assess` command for `enlo-sed`, which also writes the million rows "
        f"of curves, the workbook and the report, takes {whole.seconds:.2g} s and "
        f"{whole.peak_bytes / 1e6:.0f} MB."
    )


if __name__ == "__main__":
    print(section())
