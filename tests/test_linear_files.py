import locale
import math
from pathlib import Path

import highspy
import pytest

import maingo as mg

DATA = Path(__file__).parent / "data"
BLEND = {kind: (DATA / f"blend.{kind}").read_text() for kind in ("lp", "mps")}
FIXED = """NAME          FIXED
ROWS
 N  COST
 G  ROW 1
COLUMNS
    COL 1     COST                2.   ROW 1               4.
RHS
    RHS       ROW 1               6.
ENDATA
"""
FORMS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "code_page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace("\n ", "\n\t").encode(),
    "hard_spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "no_final_newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("save", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize("kind", BLEND)
def test_every_form_gives_the_same_model(read, kind, save, capfd):
    m = read(save(BLEND[kind].replace("room", "Größe")), f"Gemisch für 2.{kind.upper()}")
    assert [(v.name, v.lower, v.upper, v.is_integer) for v in m.variables] == [
        ("x", 0, 3, False),
        ("n", -2, 2, True),
        ("z", -math.inf, math.inf, False),
    ]
    found = m.evaluate([3, -1, 1e10])
    assert found.objective == 15 - 2 - 1e10 - 9 - 1.5 + 4.5
    assert found.residuals == {"Größe": -2, "mix": -5, "link": 2 - 1e10}
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("kind", BLEND)
def test_model_is_solved_in_the_files_sense(kind):
    r = mg.read(DATA / f"blend.{kind}").solve()
    assert (r.status, r.objective) == ("optimal", pytest.approx(15.5, rel=1e-4))


def test_highs_reads_under_the_c_locale_and_the_users_comes_back(monkeypatch):
    seen = []

    def read_model(highs, path, original=highspy.Highs.readModel):
        seen.append(locale.setlocale(locale.LC_NUMERIC))
        return original(highs, path)

    monkeypatch.setattr(highspy.Highs, "readModel", read_model)
    before = locale.setlocale(locale.LC_NUMERIC)
    users = locale.setlocale(locale.LC_NUMERIC, "C.UTF-8")  # few machines have one with a decimal comma
    mg.read(DATA / "blend.lp")
    seen.append(locale.setlocale(locale.LC_NUMERIC))
    locale.setlocale(locale.LC_NUMERIC, before)
    assert seen == ["C", users]


def test_rows_may_lack_names_or_repeat_them(read):
    m = read("min\n x\nst\n x + x >= 1\n c: x <= 5\n c: x <= 6\nend", "rows.lp")
    assert m.evaluate([1]).residuals == {"#0": -1, "c": -4, "c (2)": -5}


def named(name):
    return f"min\n 3 {name}1 + 2 y \\ {name}\nst\n c: y >= 1\nend"


@pytest.mark.parametrize(("name", "code_page"), [("Müll", "cp850"), ("síť", "cp1250"), ("Ђак", "cp1251")])
def test_name_in_another_code_page_loses_no_term(read, name, code_page):
    assert read(named(name).encode(code_page), "model.lp").evaluate([1, 1]).objective == 5


@pytest.mark.parametrize(("name", "code_page"), [("表", "shift_jis"), ("乗", "gbk")])
def test_name_with_the_byte_of_a_backslash_is_refused(read, name, code_page):
    assert read(named(name), "model.lp").evaluate([1, 1]).objective == 5
    with pytest.raises(mg.FileError, match=r"line 2: .*save the file as UTF-8"):
        read(named(name).encode(code_page), "model.lp")


def test_fixed_format_may_have_spaces_in_names(read):
    m = read(FIXED, "fixed.mps")
    found = m.evaluate({"COL 1": 1})
    assert (found.objective, found.residuals) == (2, {"ROW 1": 2})


@pytest.mark.parametrize(
    ("kind", "old", "new", "message"),
    [
        ("lp", "<= 4", "<= 4,5", "line 5, column 18: .*decimal point"),
        ("lp", "x - z", "x \u2212 z", "line 7, column 10: .*hyphen"),
        ("lp", "x + n <=", "x + n + 2 <=", "line 5.*constant on the left-hand side"),
        ("lp", "x + n <=", "[ x^2 ] <=", "line 5.*quadratic constraints"),
        ("lp", "x - z", "x\u2212z", "line 7: .* name of a variable.*hyphen"),
        ("lp", "- 1e-10", "\u2212 1e-10", "line 6.*hyphen"),
        ("mps", "-4.5 room 4", "-4.5 room 4 more", "line 20: .*Spurious"),
        ("lp", "3 n", "3,5n", "line 6: ',5n' .*decimal point"),
        ("lp", "1e-10", "1e-14", "1e-14"),
        ("lp", "General", "Semi", "semi-continuous variables such as 'n'"),
        ("lp", "End", "", "expected `end`"),
        ("lp", BLEND["lp"], " ", "empty"),
        ("mps", "-4.5", "-4,5", "line 20: .*decimal point"),
        ("mps", "mix -6", "mix \u22126", "line 21: .*hyphen"),
        ("mps", "MAX", "MXA", "line 4: write MAX or MIN"),
        ("mps", "rhs mix", "rhs max", '"max" .* not defined'),
        ("mps", "n mix 3", "n room 3", "duplicate"),
        ("mps", "n mix 3", "n max 3", "n max 3"),
        ("mps", "ENDATA", "SOS\n S1 s\n x 1\nENDATA", "SOS"),
        ("mps", "ENDATA", "", "cannot read"),
    ],
    ids=lambda value: value[:20],
)
def test_what_would_be_lost_or_guessed_is_refused(read, kind, old, new, message):
    with pytest.raises(mg.FileError, match=message):
        read(BLEND[kind].replace(old, new), f"model.{kind}")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 2.", "2,5", "line 6: '2,5' is not a number; write a decimal point"),
        (" 6.", "\u22126.", "line 8: .*hyphen"),
        ("RHS\n", "RHO\n", "line 7: 'RHO' is no supported section"),
        ("RHS       ROW 1", "RHS       ROW 2", "row not in ROWS"),
    ],
)
def test_slips_in_fixed_format_are_refused(read, old, new, message):
    with pytest.raises(mg.FileError, match=message):
        read(FIXED.replace(old, new), "fixed.mps")
