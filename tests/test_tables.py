"""Tables as spreadsheets save them, and fronts that have been through one."""

import csv
import io
import zipfile

import openpyxl
import pytest
from helpers import close

import rrap

CLEAN = "subsystem,component,reliability,cost\npump,010,0.95,1200.5\npump,Süd,0.9,2\nvalve,1.10,0.999,3\n"
SEMICOLONS = CLEAN.replace(",", ";").replace("0.", "0,")


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8", **keys):
        (tmp_path / "parts.csv").write_bytes(text.encode(encoding))
        return rrap.load(tmp_path / "parts.csv", **keys)

    return load


def test_the_clean_table(load):
    found = [(s.name, c.name, c.reliability, c.values) for s in load(CLEAN).subsystems for c in s.components]
    assert found == [
        ("pump", "010", 0.95, {"cost": 1200.5}),
        ("pump", "Süd", 0.9, {"cost": 2}),
        ("valve", "1.10", 0.999, {"cost": 3}),
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(load, encoding):
    assert load(CLEAN.replace("\n", "\r\n"), encoding) == load(CLEAN)


def test_another_code_page_is_noted_and_can_be_named(load):
    text = CLEAN.replace("Süd", "Юг")
    with pytest.warns(rrap.RrapWarning, match="Windows-1252"):
        load(text, "cp1251")
    assert load(text, "cp1251", table={"encoding": "cp1251"}) == load(text)


@pytest.mark.parametrize(
    "text",
    [
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS.replace("1200,5", "1.200,50 €"),
        SEMICOLONS.replace("1200,5", "1\xa0200,5"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , ").replace("\n", "\r"),
        CLEAN.replace("0.95", '"0,95"'),
        CLEAN.replace("1200.5", '"$1,200.50"').replace(",2\n", ",$2\n"),
        CLEAN.replace("subsystem,component,reliability,cost", " Sub-System,COMPONENT , Reliability,Cost (EUR)"),
        CLEAN.replace("0.95", "95%").replace("0.999", "99.9 %"),
        CLEAN.replace("reliability", "Reliability [%]")
        .replace("0.95", "95")
        .replace("0.999", "99.9%")
        .replace("0.9", "90"),
        "Parts list, rev. 3\n\n,,,\n" + CLEAN.replace("\nvalve", "\n,,,\n\nvalve") + ",,,\n",
        CLEAN.replace("pump,Süd", ",Süd"),
        CLEAN.replace("valve,", "valve,,,\n,"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("ü", "u\u0308"),
    ],
)
def test_forms_that_mean_the_same(load, text):
    assert load(text) == load(CLEAN)


def test_text_columns_are_noted(load):
    text = "".join(
        f"{line},{more}\n"
        for line, more in zip(CLEAN.splitlines(), ("Supplier,Notes", "Acme,", '"B, Inc.",2020', ","), strict=True)
    )
    with pytest.warns(rrap.RrapWarning, match="ignored as text: Supplier, Notes"):
        assert load(text) == load(CLEAN)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("failure_rate", "2.5E-06"),
        ("Failure rate (FIT)", "2500"),
        ("FIT", "2500"),
        ("Failure Rate (per million hours)", "2.5"),
        ("failure rate per 10^6 h", "2.5"),
        ("failure_rate [1/1e6 h]", "2.5"),
        ("Failure rate (FPMH)", "2.5"),
        ("λ (1e-6/h)", "2.5"),
        ("Failure rate (1/h)", "0.0000025"),
        ("Failure rate (%/1000 h)", "0.25"),
        ("MTBF (hours)", "400000"),
        ("MTBF (kh)", "400"),
    ],
)
def test_units_of_failure_rates(load, header, cell):
    system = load(f"subsystem,{header}\ns,{cell}\n", mission_time=4e5)
    assert rrap.evaluate(system, {"subsystems": {"s": 1}}).reliability == close(0.36787944117144233, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (CLEAN.replace(",2\n", ",\n"), r"parts.csv:3: row 3, column D \(cost\): this number is empty"),
        (CLEAN.replace(",2\n", "\n"), r"row 3, column D \(cost\): this number is empty"),
        (CLEAN.replace("0.9,", ","), r"row 3, column C \(reliability\): this number is empty"),
        (CLEAN.replace(",2\n", ",n/a\n"), "'n/a' is not a number"),
        ('subsystem,reliability,cost\na,1,"1,234"\n', "could mean 1.234 or 1234"),
        ("subsystem;reliability;cost\na;1;1.234\n", "could mean 1.234 or 1234"),
        (CLEAN.replace("0.95", "0,95"), "parts.csv:2: this row has more cells"),
        (CLEAN.replace("1200.5", "€5").replace(",2\n", ",$2\n"), "mixes € and \\$"),
        (CLEAN.replace("0.95", "95"), "write 95%"),
        (CLEAN.replace("reliability", "reliability (%)"), "1% or less"),
        (CLEAN.replace("reliability", "reliabilty"), "Did you mean 'reliability'"),
        (CLEAN.replace("reliability", "failure rate (furlongs)"), "not known"),
        (CLEAN.replace("reliability", "mtbf"), "--mission-time"),
        (CLEAN.replace("cost", "cost,Cost (USD)"), "both give 'cost'"),
        (CLEAN.replace("pump,Süd", "Pump,Süd"), "nearly the same"),
        (CLEAN.replace("pump,Süd", "pump.,Süd"), "nearly the same"),
        ("subsystem,reliability\na,0.9\nTotal,0.8\n", "row of totals"),
        (CLEAN.replace("Süd", '"Süd'), "parts.csv:3: this row cannot be read"),
        (CLEAN + "fan,,,\n", "'fan' has no component"),
        ("", "no header row"),
    ],
)
def test_errors(load, text, says):
    with pytest.raises(rrap.InputError, match=says):
        load(text)


def test_an_ambiguous_number_is_settled_by_its_column_or_an_option(load):
    def first_cost(text, **keys):
        return load(text, **keys).subsystems[0].components[0].values["cost"]

    assert first_cost(SEMICOLONS.replace("1200,5", "1,234").replace(";2\n", ";2,5\n")) == 1.234
    assert first_cost(CLEAN.replace("1200.5", '"1,234"'), table={"decimal": "point"}) == 1234
    assert first_cost(CLEAN.replace("1200.5", "1.234")) == 1.234


def test_lifetimes_settings_and_uncertainty(tmp_path):
    (tmp_path / "parts.csv").write_text(
        "subsystem,component,lifetime,shape,scale,reliability,cost,standby cost,max units,error factor\n"
        "pump,A,Weibull,1.5,600,,3,1,4,3\npump,B,,,,0.9,2,,,\n"
    )
    (tmp_path / "p.yaml").write_text("mission_time: 9\ntable: parts.csv\nsubsystems: [{name: pump, redundancy: mixed}]")
    first = {
        "name": "A",
        "lifetime": {"type": "weibull", "shape": 1.5, "scale": 600},
        "cost": 3,
        "standby": {"cost": 1},
        "uncertainty": {"error_factor": 3},
    }
    pump = {
        "name": "pump",
        "redundancy": "mixed",
        "max_units": 4,
        "components": [first, {"name": "B", "reliability": 0.9, "cost": 2}],
    }
    assert rrap.load(tmp_path / "p.yaml") == rrap.build(mission_time=9, subsystems=[pump])


def test_a_workbook(load, tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "parts.xlsx"
    book.active.append(["Cover sheet"])
    sheet = book.create_sheet("Parts")
    rows = [
        ["Parts"],
        [],
        [None, "Subsystem", "Component", "Reliability (%)", "Cost"],
        [None, "pump", 10, 0.95, 1200.5],
    ]
    for row in (*rows, [None, None, "Süd", 90, 2], [None, "valve", "1.10", "99,9 %", 3]):
        sheet.append(row)
    sheet["C4"].number_format, sheet["D4"].number_format = "000", "0.0%"
    sheet.merge_cells("B4:B5")
    book.save(path)
    assert rrap.load(path) == load(CLEAN)
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(rrap.InputError, match="--sheet"):
        rrap.load(path)
    assert rrap.load(path, table={"sheet": "Parts"}) == load(CLEAN)


def test_a_workbook_that_is_damaged_or_a_bomb(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "parts.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", "0" * 2_000_000)
    with pytest.raises(rrap.InputError, match="not a readable xlsx"):
        rrap.load(path)
    monkeypatch.setattr("rrap.read.tables.grid.MAX_UNPACKED_BYTES", 10**6)
    with pytest.raises(rrap.InputError, match="limit of 1 MB"):
        rrap.load(path)


def test_optimize_with_no_yaml(cli, tmp_path):
    (tmp_path / "parts.csv").write_text(SEMICOLONS, "cp1252")
    assert cli("optimize", "parts.csv", "--max", "cost=10", "--json").json["points"] == 3
    result = cli("evaluate", "parts.csv", "parts.front.csv", "--row", 3, "--json").json
    assert (result["reliability"], result["resources"]) == (close(0.999**2), {"cost": 9})


AWKWARD = [
    "=1+1",
    "+A",
    "-x",
    "@home",
    "'quoted",
    "010",
    "cost",
    "proven",
    'a "b", c; =d',
    "2 x A + 1 x B | standby",
    "ü>",
]


@pytest.fixture(scope="module")
def awkward():
    components = [{"name": name, "reliability": 0.9, "cost": 1, "=mass": -1} for name in AWKWARD]
    subsystems = [
        {"name": name, "components": [c], "max_units": 2} for name, c in zip(AWKWARD, components, strict=True)
    ]
    subsystems[0]["components"] = [{**components[0], "reliability": {"min": 0.5, "max": 0.98765}}]
    return rrap.optimize(rrap.build(subsystems=subsystems, defaults={"redundancy": ["active", "mixed"]}), generations=2)


def test_names_stay_text_and_read_back(awkward, tmp_path):
    rrap.write_csv(awkward, path := tmp_path / "front.csv")
    header, *rows = csv.reader(io.StringIO(path.read_text("utf-8")))
    assert len(set(header)) == len(header)
    assert not any(cell.startswith(tuple("=+-@")) for cell in header + [cell for row in rows for cell in row[4:]])
    for row in (1, len(awkward)):
        assert rrap.evaluate(awkward.system, path, row=row).design == awkward.designs[row - 1]


@pytest.mark.parametrize(("delimiter", "encoding"), [(";", "cp1252"), ("\t", "utf-16"), (None, None)])
def test_a_front_that_a_spreadsheet_saved_again(awkward, tmp_path, delimiter, encoding):
    rrap.write_csv(awkward, path := tmp_path / "front.csv")

    def retyped(cell):
        try:
            return f"{float(cell):.15G}".replace(".", ",") if delimiter else float(cell)
        except ValueError:
            return cell.removeprefix("'") if delimiter else cell

    rows = [list(map(retyped, row)) for row in csv.reader(io.StringIO(path.read_text("utf-8")))]
    if delimiter:
        with open(path, "w", encoding=encoding, newline="") as file:
            csv.writer(file, delimiter=delimiter).writerows(rows)
    else:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(path := tmp_path / "front.xlsx")
    assert rrap.evaluate(awkward.system, path, row=2).unreliability == close(awkward.unreliability[1], rel=1e-12)


@pytest.mark.parametrize(
    "keys",
    [
        {"resources": {"cost": "5 * n"}},
        {"subsystems": [{"name": "b", "components": [{"name": "u", "reliability": 0.9, "price": 1}]}]},
    ],
)
def test_a_price_stays_a_price_where_the_problem_needs_that(load, keys):
    assert load("subsystem,reliability,price\na,0.9,2\n", **keys).subsystems[0].components[0].values == {"price": 2}
