"""Workbooks laid out as engineers keep them. All names and figures are invented."""

from openpyxl import Workbook

INVENTED = "All names and figures are invented"


def workbook(rows, merged=(), formats=None):
    """One sheet of `rows`, with merged ranges, and number formats by column letter."""
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for letter, number_format in (formats or {}).items():
        for cell in book.active[letter]:
            cell.number_format = number_format
    return book


def prediction():
    """A part stress prediction: factors, unit and total rates, and a subtotal for each board."""
    rows = [
        ["Reliability prediction, part stress method: 28 V converter"],
        [INVENTED],
        ["Environment:", "GF", None, "Ambient:", "40 °C"],
        [],
        ["Ref Des", "Part type", "Qty", "λb", "πT", "πQ", "πE", "λp (FPMH)", "Total λ (FPMH)", "% of total"],
        ["Input board"],
        ["D1-D4", "Rectifier diode", 4, 0.003, 2.0, 2.5, 6, 0.09, 0.36, 0.18],
        ["C1, C2", "Capacitor", 2, 0.01, 1.5, 3.0, 2, 0.09, 0.18, 0.09],
        ["L1", "Choke", 1, 0.005, 2.0, 1.0, 6, 0.06, 0.06, 0.03],
        [None, "Subtotal", 7, None, None, None, None, None, 0.6, 0.3],
        ["Switching board"],
        ["Q1, Q2", "Transistor", 2, 0.012, 2.5, 2.5, 6, 0.45, 0.9, 0.45],
        ["U1", "Controller", 1, 0.05, 2.0, 2.0, 2, 0.4, 0.4, 0.2],
        ["C3-C7", "Capacitor", 5, 0.002, 2.0, 2.5, 2, 0.02, 0.1, 0.05],
        [None, "Subtotal", 8, None, None, None, None, None, 1.4, 0.7],
        [],
        [None, "Total failure rate", 15, None, None, None, None, None, 2.0, 1.0],
        [None, "MTBF (hours)", None, None, None, None, None, None, 500000],
    ]
    return workbook(rows, ["A1:J1", "A6:J6", "A11:J11"], {"J": "0.0%"})


def gas_compression():
    """An equipment list with tags, sparing, and lower, mean and upper rates under one merged header."""
    rows = [
        ["Gas compression train: RAM input data"],
        [INVENTED],
        [],
        ["Tag No.", "Equipment", "Configuration", "Failure rate (per 10⁶ h)", None, None, "Cost (kUSD)", "Remarks"],
        [None, None, None, "Lower", "Mean", "Upper"],
        ["20-VG-001", "Suction scrubber", "1 x 100%", 2.1, 9.5, 21, 180],
        ["20-KA-001A/B", "Compressor", "2 x 100%", 30, 110, 240, 2400, "Note 1"],
        ["20-HA-001A/B/C", "Aftercooler", "3 x 50%", 4, 18, 41, 260],
        ["20-PT-011A/B/C", "Pressure transmitter", "2oo3", 0.5, 3.2, 8, 4.5],
        ["20-PA-002A/B", "Lube oil pump", "2x100%", 12, 48, 105, 35],
        [],
        ["Note 1: critical failures only, driver included."],
    ]
    return workbook(rows, ["A1:H1", "A4:A5", "B4:B5", "C4:C5", "D4:F4", "G4:G5", "H4:H5"])


def rolling_stock():
    """Failures by distance: the mission is a distance too."""
    rows = [
        [None, "Three-car unit: service reliability"],
        [None, INVENTED],
        [],
        [None, "System", "Equipment", "No. per train", "MDBF (km)", "Unit cost (€)"],
        [None, "Traction", "Inverter", 2, 2400000, 58000],
        [None, None, "Motor", 8, 12000000, 14500],
        [None, "Brakes", "Brake control unit", 3, 4500000, 9200],
        [None, None, "Compressor", 1, 1500000, 11800],
        [None, "Doors", "Door set", 12, 6000000, 7400],
    ]
    return workbook(rows, ["B1:F1", "B5:B6", "B7:B8"], {"E": "#,##0", "F": '#,##0 "€"'})


def avionics():
    """A reliability budget behind a cover sheet, with active and dormant rates."""
    rows = [
        ["Platform reliability budget"],
        ["Mission life (years)", 15],
        [],
        ["Unit", "Redundancy scheme", "Redundancy type", "λ ON (FIT)", "λ OFF (FIT)", "Unit mass (kg)", "Power (W)"],
        ["Computer", "1/2", "cold", 1200, 0, 4.5, 18],
        ["Receiver", "1/2", "hot", 800, None, 1.2, 6],
        ["Transmitter", "1/2", "warm", 1500, 150, 1.8, 32],
        ["Reaction wheel", "3/4", "hot", 500, None, 5.0, 20],
        ["Harness", "1/1", "none", 20, None, 14, 0],
    ]
    book = workbook(rows, ["A1:G1"])
    book.active.title = "Budget"
    cover = book.create_sheet("Cover", 0)
    cover.append(["Platform reliability budget, issue 2"])
    cover.append([INVENTED])
    return book
