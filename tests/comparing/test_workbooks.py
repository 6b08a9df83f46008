"""What a workbook holds that its CSV would not: sheets, formulas, formats and hidden parts."""

import datetime
import re
import struct
import sys
import tracemalloc
import zipfile
from math import inf
from pathlib import Path

import openpyxl
import pytest

from scalcg.inputs.extras import MissingExtraError
from scalcg.tablereader.sheet import UNSAVED
from scalcg.tablereader.workbooks import _sheet, read_workbook
from scalcg.tablereader.workbooks.tabs import Cell, Tab
from tests.comparing.spreadsheets import WRITERS, Days, Error, Far, Formula, record

HEAD = ["problem", "A", "B"]
TABLE = "problem,A\np,1"
UNCHECKED = "an error cell looks empty"

every_format = pytest.mark.parametrize("suffix", WRITERS)
every_format_of_excel = pytest.mark.parametrize("suffix", [".xlsx", ".xlsb", ".xls"])


def timeouts(last):
    return [["solver", "problem", "time", "timeout"], ["A", "p", 1.0, 0.0], ["B", "p", 2.0, last]]


def rewritten(name, old, new):
    """A copy of a zipped workbook, with a piece of its XML replaced."""
    with zipfile.ZipFile(name) as source, zipfile.ZipFile(f"new-{name}", "w") as copy:
        contents = {member: source.read(member) for member in source.namelist()}
        contents = {member: content.replace(b" />", b"/>") for member, content in contents.items()}
        assert any(old.encode() in content for content in contents.values())
        for member, content in contents.items():
            copy.writestr(member, content.replace(old.encode(), new.encode()))
    return {f"new-{name}": None}


def cells_of(book):
    file = Path(*book)
    return [line.cells for line in read_workbook(file, file.read_bytes(), [])[0].lines]


@every_format
def test_sheets_are_listed_and_chosen(costs, workbook, suffix):
    book = workbook(f"b{suffix}", FR="problem,time\np,1.234", PRP="problem,time\np,2")
    with pytest.raises(ValueError, match="has the sheets 'FR', 'PRP'; choose with --sheet"):
        costs(book)
    with pytest.raises(ValueError, match="no sheet 'HS'; it has 'FR', 'PRP'"):
        costs(book, "--sheet HS")
    assert costs(book, "--sheet fr --sheet PRP --decimal ,") == {"FR": [1.234], "PRP": [2]}
    assert costs(workbook(f"HS{suffix}", a="", b="problem,time\np,3")) == {"HS": [3]}


def test_merged_cells(costs, workbook):
    text = "Problem,n,A,,B\n,,IT,NF,IT,NF\np,10,1,2,3,4\n,20,5,6,F"
    book = openpyxl.load_workbook(*workbook("b.xlsx", s=text))
    for cells in ("A1:A2", "B1:B2", "C1:D1", "E1:F1", "A3:A4", "E4:F4"):
        book.active.merge_cells(cells)
    book.save("b.xlsx")
    assert costs({"b.xlsx": None}, "--cost NF") == {"A": [2, 6], "B": [4, inf]}


@every_format
def test_a_workbook_cut_short(costs, workbook, suffix):
    content = Path(*workbook(f"b{suffix}", s="problem,A\np,1")).read_bytes()
    with pytest.raises(ValueError, match="cannot be read"):
        costs({f"c{suffix}": content[: len(content) // 3]})


@every_format
def test_an_error_is_never_empty(costs, workbook, suffix):
    book = workbook(f"b{suffix}", s=timeouts(Error()))
    with pytest.raises(ValueError, match="row 3: timeout holds the error #VALUE!"):
        costs(book)
    assert costs(book, "--failure '#VALUE!'") == {"A": [1], "B": [inf]}
    assert costs(book, "--ignore timeout") == {"A": [1], "B": [2]}
    assert "errors in: D3" in costs.said[0]
    assert costs(workbook(f"b{suffix}", s=[HEAD, ["p", 1.0, Error()]])) == {"A": [1], "B": [inf]}
    assert "1 failure, marked by '#VALUE!'" in costs.said[0]
    sizes = [["problem", "n", "A"], ["p", 5.0, 1.0], [None, Error(), 2.0]]
    with pytest.raises(ValueError, match="row 3: n holds the error #VALUE!"):
        costs(workbook(f"b{suffix}", s=sizes))


@every_format
def test_a_formula_with_no_saved_value_is_never_empty(costs, workbook, suffix):
    for options in ("", "--success 0"):
        with pytest.raises(ValueError, match="row 3: timeout is a formula with no saved value"):
            costs(workbook(f"b{suffix}", s=timeouts(Formula())), options)
    with pytest.raises(ValueError, match="row 2: B is a formula with no saved value"):
        costs(workbook(f"b{suffix}", s=[HEAD, ["p", 1.0, Formula()]]), "--missing-failed")
    totals = [HEAD, ["p", 1.0, 2.0], ["Total", Formula(), Formula()]]
    assert costs(workbook(f"b{suffix}", s=totals)) == {"A": [1], "B": [2]}
    assert re.search("with no saved value,? in: B3, C3", costs.said[0])


@pytest.mark.parametrize("stand_in", ["0", ""])
def test_stand_ins_are_refused_only_if_they_are_most_of_the_formulas(stand_in):
    def first_row(*columns):
        cells = [
            Cell(row, column, text, is_formula=True)
            for column, texts in enumerate(columns, 1)
            for row, text in enumerate(texts, 1)
        ]
        return _sheet(Path("b"), Tab("s", False, cells.__iter__), "b").lines[0].cells

    assert first_row([stand_in] * 2, ["today", stand_in]) == (UNSAVED, "today")
    assert first_row([stand_in] * 2, ["1", "2"]) == (stand_in, "1")
    assert first_row([stand_in, stand_in, "5"], ["1"]) == (stand_in, "1")


def test_a_formula_gives_its_saved_value(costs, workbook):
    [name] = workbook("b.xlsx", s=[HEAD, ["p", 3, Formula()]])
    assert costs(rewritten(name, "<v/>", "<v>6</v>")) == {"A": [3], "B": [6]}
    zero = rewritten(name, "<v/>", "<v>0</v>")
    with pytest.raises(ValueError, match="no saved value"):  # As XlsxWriter leaves a formula.
        costs(zero)
    with pytest.raises(ValueError, match=r"all saved as 0.*force a recalculation"):
        costs(rewritten(*zero, 'fullCalcOnLoad="1"', ""))  # As LibreOffice saves that again.
    false = rewritten(*zero, '<c r="C2"', '<c r="C2" t="b"')
    assert cells_of(false)[1] == ("p", "3", "False")


@every_format
@pytest.mark.parametrize("shown", ["h:mm:ss", "[h]:mm:ss", "mm:ss.000", "[s]"])
def test_a_duration_keeps_its_value(costs, workbook, suffix, shown):
    seconds = [0.0004, 90, 86_400, 90_000]
    rows = [[f"p{k}", Days(value / 86_400, shown)] for k, value in enumerate(seconds)]
    assert costs(workbook(f"b{suffix}", s=[HEAD[:2], *rows])) == {"A": seconds}


@every_format_of_excel
def test_only_a_format_of_time_makes_a_duration(costs, workbook, suffix):
    for shown in ('0.0 "s"', r"0.0\ \s", "[Red]0.00E+00", "General"):
        assert costs(workbook(f"b{suffix}", s=[HEAD[:2], ["p", Days(2.5, shown)]])) == {"A": [2.5]}
    for shown in ("d-mmm", "m/d/yy h:mm", "h:mm"):
        with pytest.raises(ValueError, match=r"sheet 's', row 2: A '2001-12-30' .* but a date"):
            costs(workbook(f"b{suffix}", s=[HEAD[:2], ["p", Days(37_255, shown)]]))


@every_format
def test_what_is_hidden_is_mentioned(costs, workbook, suffix):
    hide = {"sheets": ["old"], "rows": [3], "columns": [3]}
    book = workbook(f"b{suffix}", hide, s="problem,A,B\np,1,2\nq,3,4", old=TABLE)
    assert costs(book) == {"A": [1, 3], "B": [2, 4]}
    assert costs.said[0].endswith(
        "hidden rows read like the rest: 3; hidden columns read like the rest: C; "
        "hidden sheets not read (see --sheet): 'old'"
    )
    book = workbook(f"b{suffix}", hide, s="", old=TABLE)
    with pytest.raises(
        ValueError, match="empty but for what is hidden: 'old'; choose with --sheet"
    ):
        costs(book)
    assert costs(book, "--sheet old") == {"A": [1]}


@every_format
def test_a_stray_cell_is_refused_cheaply_and_only_if_its_sheet_is_read(costs, workbook, suffix):
    sheets = {"good": TABLE, "stray": [HEAD, [Far(65_536, 256)]]}
    book = workbook(f"b{suffix}", **sheets)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match="5,000,000 cells in sheet 'stray', as far as IV65536"):
            costs(book, "--sheet stray")
        assert tracemalloc.get_traced_memory()[1] < 40e6
    finally:
        tracemalloc.stop()
    with pytest.raises(ValueError, match="choose with --sheet"):
        costs(book)
    assert costs(book, "--sheet good") == {"A": [1]}
    assert costs(workbook(f"b{suffix}", {"sheets": ["stray"]}, **sheets)) == {"A": [1]}


def test_formatting_far_away_is_harmless(costs, workbook):
    book = openpyxl.load_workbook(*workbook("b.xlsx", s=TABLE))
    book.active["XFD1000"].number_format = "0.0"
    book.save("b.xlsx")
    assert costs({"b.xlsx": None}) == {"A": [1]}


def test_a_value_repeated_to_the_edge_is_refused(costs, workbook):
    filled = '-repeated="9" office:value-type="float" office:value="1"'
    with pytest.raises(ValueError, match="limit of 5,000,000 cells"):
        costs(rewritten(*workbook("b.ods", s="a"), '-repeated="1024"', filled))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (' r="B2"', ""),
        ('<row r="2"', "<row"),
        ("<t>A</t>", "<r><t>A</t></r><r><t>_x000D_</t></r><rPh><t>reading</t></rPh>"),
        ('Target="/xl/worksheets', 'Target="worksheets'),
        ("schemas.openxmlformats.org/spreadsheetml/2006", "purl.oclc.org/ooxml/spreadsheetml"),
        ('</row><row r="2">', ""),
        ("<t>A</t>", "<t>_x0041_</t>"),
    ],
)
def test_xlsx_as_other_programs_spell_it(costs, workbook, old, new):
    assert costs(rewritten(*workbook("b.xlsx", s=TABLE), old, new)) == {"A": [1]}
    assert UNCHECKED not in costs.said[0]


def test_ods_text_keeps_its_spaces_and_drops_its_comment(costs, workbook):
    comment = "<office:annotation><text:p>slow</text:p></office:annotation>"
    spaced = f"{comment}<text:p>A<text:s/><text:span>B</text:span>C</text:p>"
    assert costs(rewritten(*workbook("b.ods", s=TABLE), "<text:p>A</text:p>", spaced)) == {
        "A BC": [1]
    }


@pytest.mark.parametrize(
    ("cell", "text"),
    [
        ('t="n"><v>fail</v>', "fail"),
        ('t="str"><v>a_x000D__x03B2__xD835__xDF0F_</v>', "a \u03b2\U0001d70f"),
        ('t="d"><v>00:01:30.5</v>', "90.5"),
        ('t="d"><v>2020-01-02T03:04:05</v>', "2020-01-02 03:04:05"),
    ],
)
def test_a_cell_of_xlsx(costs, workbook, cell, text):
    book = rewritten(*workbook("b.xlsx", s=TABLE), 't="n"><v>1</v>', cell)
    assert cells_of(book)[1] == ("p", text)


@every_format_of_excel
def test_formats_at_the_edge_between_dates_and_durations(costs, workbook, suffix):
    row = [Days(400, "[h]:mm:ss"), Days(1.5, "d hh:mm"), Days(0.5, "m/d/yy h:mm")]
    row += [Days(2.5, "0.0;-0.0;d"), Days(37_255.25, "m/d/yy h:mm")]
    assert cells_of(workbook(f"b{suffix}", s=[row])) == [
        ("34560000", "129600", "43200", "2.5", "2001-12-30 06:00:00")
    ]


def test_dates_from_1904(costs):
    book = openpyxl.Workbook()
    book.epoch = datetime.datetime(1904, 1, 1)
    book.active.append([datetime.date(2020, 1, 2), datetime.time(0, 1, 30), True])
    book.save("b.xlsx")
    assert cells_of(["b.xlsx"]) == [("2020-01-02", "90", "True")]


@pytest.mark.parametrize(
    ("cell", "texts"),
    [
        (' office:value="7.25"><text:p>7</text:p>', ["7.25"]),
        (' office:value="7" table:number-columns-repeated="2">', ["7", "7"]),
        (' office:date-value="2020-01-02T03:04:05">', ["2020-01-02 03:04:05"]),
        ("><text:h>a</text:h><text:list><text:p>b</text:p></text:list>", ["a b"]),
        ("><text:p>a<office:annotation><text:p>b</text:p></office:annotation></text:p>", ["a"]),
        (' office:value="7"><frame><table:table><table:table-row/></table:table></frame>', ["7"]),
    ],
)
def test_a_cell_of_ods(costs, workbook, cell, texts):
    old = ' office:value-type="string"><text:p>p</text:p>'
    book = rewritten(*workbook("b.ods", s=TABLE), old, cell)
    assert cells_of(book) == [("problem", "A"), (*texts, "1")]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("b.xlsx", "<t>p</t>", "<t>p&#11;</t>"),
        ("b.xlsx", "<row ", '<row undeclared:height="1" '),
        ("b.xlsx", 'Target="styles.xml"', 'Target="absent.xml"'),
        ("b.ods", "urn:oasis:names:tc:opendocument:xmlns:table:1.0", "another"),
    ],
)
def test_a_faulty_workbook_is_read_with_a_remark(costs, workbook, name, old, new):
    assert costs(rewritten(*workbook(name, s=TABLE), old, new)) == {"A": [1]}
    assert UNCHECKED in costs.said[0]


def test_a_stray_cell_in_a_faulty_workbook_matters_only_if_its_sheet_is_read(costs, workbook):
    [name] = workbook("b.xlsx", good=TABLE, stray=[HEAD, [Far(20_000, 256)]])
    book = rewritten(name, 'Target="styles.xml"', 'Target="absent.xml"')
    with pytest.raises(ValueError, match="5,000,000 cells in sheet 'stray', as far as IV20000"):
        costs(book, "--sheet stray")
    assert costs(book, "--sheet good") == {"A": [1]}
    assert UNCHECKED in costs.said[0]


def test_xlsb(costs, workbook):
    rows = [[], [None, "problem", "time", "solved"], [None, "Moré", 1.5, True]]
    rows += [[None, "q", Days(90 / 86_400, "h:mm:ss"), True], [None, "r", 3, False]]
    rows += [[None, "s", Days(90_000 / 86_400, "[h]:mm:ss"), True]]
    book = workbook("b.xlsb", {"sheets": ["old"]}, empty="", s=rows, old=TABLE)
    assert costs(book) == {"b": [1.5, 90, inf, 90_000]}
    assert cells_of(book)[1] == ("", "Moré", "1.5", "True")
    assert "hidden sheets not read (see --sheet): 'old'" in costs.said[0]


@pytest.mark.parametrize(
    ("records", "texts"),
    [
        ([record(2, 1, 0, struct.pack("<i", -7 << 2 | 2))], ["-7"]),
        ([record(2, 1, 0, 123 << 2 | 3)], ["1.23"]),
        ([record(2, 1, 0, 0x3FF80000), record(2, 2, 0, 0x3FF80001)], ["1.5", "0.015"]),
        ([record(3, 1, 0, b"\x07"), record(3, 2, 0, b"\x2a")], ["#DIV/0!", "#N/A"]),
        ([record(6, 1, 0, " a  b"), record(62, 2, 0, b"\0", "c" * 70)], ["a b", "c" * 70]),
        ([record(8, 1, 0, "a", bytes(10)), record(9, 2, 0, 2.5, bytes(10))], ["a", "2.5"]),
        ([record(10, 1, 0, b"\0", bytes(10))], ["False"]),
        ([record(12, 0), record(16, 0, 2.5), record(18, 0, 0)], ["", "2.5", "p"]),
        ([record(5, 1, 0, 2.5), record(1, 16_383, 0)], ["2.5"]),
    ],
)
def test_a_cell_of_xlsb(costs, workbook, records, texts):
    assert cells_of(workbook("b.xlsb", s=[["p", b"".join(records)]])) == [("p", *texts)]


def test_xlsb_that_ends_within_a_record_is_refused(costs, workbook):
    with pytest.raises(ValueError, match="cannot be read"):
        costs(workbook("b.xlsb", s=[HEAD[:2], ["p", record(6, 1, 0, "1" * 50)[:20]]]))


def test_only_xls_and_faulty_workbooks_need_the_extra(costs, workbook, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    monkeypatch.setitem(sys.modules, "xlrd", None)
    faulty = rewritten(*workbook("b.xlsx", s=TABLE), "<t>p</t>", "<t>p&#11;</t>")
    for book in (faulty, workbook("b.xls", s=TABLE)):
        with pytest.raises(MissingExtraError, match=r"\.xls or damaged, .*\[tables\]"):
            costs(book)
    for suffix in (".xlsx", ".xlsb", ".ods"):
        assert costs(workbook(f"b{suffix}", s=TABLE)) == {"A": [1]}
