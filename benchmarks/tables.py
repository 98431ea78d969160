"""That the time to read a workbook grows in proportion to its rows, whatever its layout."""

import tempfile
from pathlib import Path

import openpyxl
from common import finish, report, timed
from openpyxl.worksheet.cell_range import CellRange

import rrap

TARGET = 12
ROUNDS = 3


def written(rows, path, laid_out):
    """Subsystems of three components. Laid out, each has two merged ranges and a subtotal."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["Subsystem", "Description", "MTBF (h)", "Unit price", "Weight (kg)", "Max units"])
    height = 4 if laid_out else 3
    for top in range(2, rows + 2, height):
        sheet.append([f"s{top}", "A", 40_000 + top, 30.5, 4, 3])
        sheet.append([None, "B", 30_000 + top, 18, 6])
        sheet.append([None, "C", 20_000 + top, 11, 7])
        if laid_out:
            sheet.append([None, None, None, 59.5, 17])
            # merge_cells would compare each range with all the others.
            sheet.merged_cells.ranges.update(CellRange(f"{column}{top}:{column}{top + 2}") for column in "AF")
    book.save(path)
    return path


def mean_time(path, repeats):
    return timed(lambda: [rrap.load(path, mission_time=1000) for _ in range(repeats)])[1] / repeats


def shortest_times(small, large):
    """The two take turns of about equal length, so that a busy spell of the machine slows them alike."""
    rounds = [(mean_time(small, 10), mean_time(large, 1)) for _ in range(ROUNDS)]
    return [min(times) for times in zip(*rounds, strict=True)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for what, laid_out in (("a plain workbook", False), ("a workbook with merged cells and subtotals", True)):
            paths = [written(rows, Path(folder, f"{rows}.xlsx"), laid_out) for rows in (1000, 10_000)]
            small, large = shortest_times(*paths)
            figures = f"{large:.2f} s, {large / small:.1f} times that of 1,000 (target {TARGET})"
            report(f"reading 10,000 rows of {what}", figures, large <= TARGET * small)
    finish()
