"""Tables in workbooks and archives."""

import datetime
import gzip
import io
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
from test_tables import CLEAN, SCORE, error_on, score

HEADER = ["lag_ms", "rate_hz", "pairs", "change", "sem"]
ROWS = [[10, 20, 60, 0.25, 0.05], [-12.5, 1, 50, -0.5, 0.125]]
OTHER = [HEADER, [10, 1, 60, 0.1, 0.1]]


@pytest.fixture
def clean(hebbline):
    return score(hebbline, CLEAN)


def save(hebbline, change=lambda book: None, **sheets):
    """Writes lab.xlsx, after `change` has seen the workbook."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    change(book)
    book.save(hebbline.folder / "lab.xlsx")


def packed(members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as opened:
        for name, content in members.items():
            opened.writestr(name, content)
    return archive.getvalue()


def rewrite(hebbline, edit):
    """Passes the text of the first sheet of lab.xlsx through `edit`."""
    path = hebbline.folder / "lab.xlsx"
    with zipfile.ZipFile(path) as opened:
        members = {name: opened.read(name).decode() for name in opened.namelist()}
    members["xl/worksheets/sheet1.xml"] = edit(members["xl/worksheets/sheet1.xml"])
    path.write_bytes(packed(members))


def test_a_sheet_as_people_lay_it_out(hebbline, clean):
    with xlsxwriter.Workbook(hebbline.folder / "lab.xlsx") as book:
        book.add_worksheet("Notes").write_row("A1", ["Bath", 32])
        sheet = book.add_worksheet("Timing window")
        percent, unit = (book.add_format({"num_format": code}) for code in ["0.0%", '0.0" ms"'])
        sheet.merge_range("B2:G2", "Experiments of 2024")
        sheet.merge_range("B4:B5", "# of pairings")
        sheet.write_rich_string("C4", "Δ", book.add_format({"italic": True}), "t", "\n(ms)")
        sheet.write_row("D4", ["Rate (Hz)", "EPSP change (%)", None, "Drug"])
        sheet.write_row("E5", ["Mean", "SEM"])
        for row, (lag, rate, pairs, change, sem) in enumerate(ROWS, start=5):
            sheet.write(row, 1, pairs)
            sheet.write(row, 2, lag, unit)
            sheet.write_string(row, 3, str(rate))
            sheet.write_formula(row, 4, f"={change}*1", percent, change)
            sheet.write(row, 5, sem, percent)
        sheet.merge_range("G6:G7", "none")
        sheet.write("J7", 'a "remark"\tin the margin')
    assert error_on(hebbline, "lab.xlsx") == clean
    assert error_on(hebbline, "lab.xlsx:timing window", "--where", "drug=none") == clean
    assert "lab.xlsx" not in hebbline(*SCORE, "lab.xlsx", "--quiet").stderr


def test_of_several_sheets_that_fit_one_must_be_named(hebbline, clean):
    save(
        hebbline,
        Control=[HEADER, *ROWS],
        APV=[row[:4] for row in OTHER],
        Plan=[HEADER[:3], [5, 1, 60]],
    )
    message = hebbline.refusal(*SCORE, "lab.xlsx")
    assert "'Control', 'APV'. Name one, as in 'lab.xlsx:Control'" in message
    assert error_on(hebbline, "lab.xlsx:Control") == clean
    assert "Did you mean 'Control'" in hebbline.refusal(*SCORE, "lab.xlsx:Contrl")
    assert "no column change" in hebbline.refusal(*SCORE, "lab.xlsx:Plan")


def test_a_hidden_sheet_is_read_only_by_name(hebbline, clean):
    save(
        hebbline,
        lambda book: setattr(book["Old"], "sheet_state", "hidden"),
        New=[HEADER, *ROWS],
        Old=OTHER,
    )
    assert error_on(hebbline, "lab.xlsx") == clean != error_on(hebbline, "lab.xlsx:Old")


@pytest.mark.parametrize(
    "mark",
    [
        lambda book: setattr(book["A"].row_dimensions[3], "hidden", True),
        lambda book: setattr(book["A"]["D3"], "font", openpyxl.styles.Font(strike=True)),
    ],
)
def test_a_row_that_is_hidden_or_struck_through_gets_a_warning(hebbline, mark):
    save(hebbline, mark, A=[HEADER, *ROWS])
    assert "row 3 is hidden or struck" in hebbline(*SCORE, "lab.xlsx", "--quiet").stderr


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (datetime.date(2024, 1, 5), "'2024-01-05'"),
        (datetime.time(0, 15), "'00:15:00'"),
        (True, "'TRUE'"),
        ("#REF!", "'#REF!'"),
        ("=1/4", "no stored result"),
    ],
)
def test_what_only_excel_takes_for_a_number_is_refused(hebbline, cell, words):
    save(hebbline, A=[["Title"], [], HEADER, [10, 20, 60, cell, 0.05]])
    message = hebbline.refusal(*SCORE, "lab.xlsx")
    assert "'lab.xlsx:A', row 4" in message
    assert words in message


@pytest.mark.parametrize("result", ["result.json", "result.h5"])
def test_a_result_carries_its_workbook(hebbline, result):
    save(hebbline, A=[HEADER, *ROWS], B=OTHER)
    arguments = [*SCORE, "lab.xlsx:A", "--where", "lag_ms=10"]
    first = hebbline.text(*arguments)
    hebbline.text(*arguments, "-o", result)
    (hebbline.folder / "lab.xlsx").unlink()
    assert hebbline.text("run", result) == first


def test_a_posterior_carries_the_rows_that_were_picked(hebbline):
    rows = [[lag, 1, 60, 3 / lag, 0.05] for lag in [-20, -10, 10, 20, 40]]
    save(hebbline, A=[HEADER, *rows], B=OTHER)
    learn = "--rule pair --effort 0.05 --data lab.xlsx:A --where lag_ms!=40".split()
    hebbline.text("fit", *learn, "--posterior", "-o", "posterior.toml")
    (direct,) = hebbline.rows("predict", *learn, "--at", "lab.xlsx:B")
    (hebbline.folder / "lab.xlsx").unlink()
    forecast = "predict --rule posterior.toml --protocol pairing --sem 0.1".split()
    (stored,) = hebbline.rows(
        *forecast, "--set", "lag_ms=10", "--set", "rate_hz=1", "--set", "pairs=60"
    )
    assert float(stored["novelty"]) == pytest.approx(float(direct["novelty"]))
    assert float(stored["dw"]) == pytest.approx(float(direct["dw"]), abs=0.02)


def test_a_spreadsheet_of_libreoffice(hebbline, clean):
    def cell(value, kind="float", more=""):
        if isinstance(value, str):
            note = "<o:annotation><x:p>unsure</x:p></o:annotation>"
            return f'<t:table-cell o:value-type="string">{note}<x:p>{value}</x:p></t:table-cell>'
        return f'<t:table-cell o:value-type="{kind}" o:value="{value}" {more}/>'

    rest = '<t:table-cell t:number-columns-repeated="16000"/>'
    rows = [
        "".join(map(cell, [*HEADER[:3], "change<x:s/><x:span>(%)</x:span>", "sem"])),
        *(
            "".join([*map(cell, row[:3]), *(cell(x, "percentage") for x in row[3:])])
            for row in ROWS
        ),
    ]
    body = "".join(f"<t:table-row>{row}{rest}</t:table-row>" for row in rows)
    body += f'<t:table-row t:number-rows-repeated="1048000">{rest}</t:table-row>'
    content = (
        '<o:document-content xmlns:o="o" xmlns:t="t" xmlns:x="x"><o:body><o:spreadsheet>'
        f'<t:table t:name="A">{body}</t:table></o:spreadsheet></o:body></o:document-content>'
    )
    (hebbline.folder / "lab.ods").write_bytes(packed({"mimetype": "", "content.xml": content}))
    assert error_on(hebbline, "lab.ods") == error_on(hebbline, "lab.ods:A") == clean


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(CLEAN.encode()),
        gzip.compress(CLEAN[:40].encode()) + gzip.compress(CLEAN[40:].encode()),
        packed({"mine.csv": CLEAN, "__MACOSX/._mine.csv": "x"}),
    ],
    ids=["gzip", "joined", "zip"],
)
def test_packed_text(hebbline, clean, content):
    (hebbline.folder / "packed.bin").write_bytes(content)
    assert error_on(hebbline, "packed.bin") == clean
    (hebbline.folder / "packed.bin").write_bytes(content[:-9])
    assert "cut short" in hebbline.refusal(*SCORE, "packed.bin")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(600), "Save As > .xlsx"),
        (packed({"a.csv": CLEAN, "b.csv": CLEAN}), "no .xlsx or .ods workbook"),
        (CLEAN.encode(), "has no sheets"),
    ],
    ids=["xls", "archive", "text"],
)
def test_what_is_no_workbook_gets_a_remedy(hebbline, content, words):
    (hebbline.folder / "lab.xls").write_bytes(content)
    assert words in hebbline.refusal(*SCORE, "lab.xls:A")


def far_cells(text):
    rows = "".join(f'<row><c r="XFD{row}"><v>1</v></c></row>' for row in range(4, 2000))
    return text.replace("</sheetData>", rows + "</sheetData>")


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda text: text[:-20], "damaged"),
        (lambda text: text.replace('r="A2"', 'r="A99999999"'), "beyond the edge"),
        (far_cells, "256 MiB"),
    ],
)
def test_a_damaged_or_boundless_sheet_is_refused(hebbline, edit, words):
    save(hebbline, A=[HEADER, *ROWS])
    rewrite(hebbline, edit)
    assert words in hebbline.refusal(*SCORE, "lab.xlsx")


@pytest.mark.parametrize(("stated", "words"), [(300 << 20, "256 MiB"), (10, "damaged")])
def test_a_part_is_held_to_the_limit_and_to_its_stated_size(hebbline, stated, words):
    save(hebbline, A=[HEADER, *ROWS])
    path = hebbline.folder / "lab.xlsx"
    content = bytearray(path.read_bytes())
    # In the central directory the unpacked size stands 22 bytes before the name.
    struct.pack_into("<I", content, content.rindex(b"xl/worksheets/sheet1.xml") - 22, stated)
    path.write_bytes(content)
    assert words in hebbline.refusal(*SCORE, "lab.xlsx")
