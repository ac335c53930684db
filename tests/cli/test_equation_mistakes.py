"""Each mistake in a rule's file is named, with its place and a remedy."""

import re

import pytest

RULE = '''equations = """
dx/dt = -x/tau
"""
on_pre = "x += 1"
on_post = "w += a*x"
dw = "w"
[start]
x = 0
w = 0
[parameters]
a = 0.1
tau = { default = 20, unit = "ms" }
'''
RUN = ["run", "--rule=my.toml", "--protocol=pairing"]

# What is replaced, by what, and part of the message. The caret must point at what follows the @.
MISTAKES = [
    ("-x/tau", "-x/@tua", "unknown name 'tua'. Did you mean 'tau'"),
    ("-x/tau", "-x/tau +@", "a value is missing"),
    ("-x/tau", "-@(x/tau", "never closed"),
    ("-x/tau", "-x/tau@)", "closes nothing"),
    ("-x/tau", "-x/(20@ms)", "operator is missing"),
    ("-x/tau", "-x@^2/tau", "x**2"),
    ("-x/tau", "@\u2212x/tau", "plain minus"),
    ("-x/tau", "-x/@1.2.3", "not a finite number"),
    ("-x/tau", "-@epx(x)", "Did you mean 'exp'"),
    ("-x/tau", "@__import__(x)", "unknown function"),
    ("-x/tau", "@clip(x, 0)", "clip(x, low, high)"),
    ("-x/tau", "x if a@", "'else' is missing"),
    ("-x/tau", "-x/tau + @v_late", "Add lookback_ms"),
    ("-x/tau", "-x/tau + @size", "Read it in on_pre"),
    ("-x/tau", "-x/tau + @randn()", "write xi"),
    ("-x/tau", "-x/@dt", "no fixed step"),
    ("dx/dt = -x/tau", "d@x/dt = -x/tau + (xi > 0)", "a + b*xi"),
    ("x += 1", "x += @xi", "write randn()"),
    ("x += 1", "@v_post += 1", "comes from the cell"),
    ("-x/tau", "-x/tau\nd@y/dt = -y", "'y' has no start value"),
    ("-x/tau", "-x/tau\nd@x/dt = 1", "two equations"),
    ("-x/tau", "-x/tau\nd@a/dt = 1", "not a variable"),
    ("-x/tau", "-x/tau\n@w = 1", "defined twice"),
    ("-x/tau", "p\np = q\nq = @p", "through itself"),
    ("-x/tau", "-x/\\\n    \\t\\u0020@b", "unknown name 'b'"),
    ("dx/dt", "@tau*dx/dt", "not an equation"),
    ("x += 1", "@xx += 1", "Did you mean 'x'"),
    ("x += 1", "@y = 1", "'y' has no start value"),
    ("x += 1", "@x + 1", "not a statement"),
    ("x += 1", "@if x > 1: x = 1", "a if c else 0"),
    ("x += 1", "@dw += 1", 'dw = "w"'),
    ("x += 1", "x = w @= 1", "'=='"),
    ('"w"', "'''w - @wo'''", "unknown name 'wo'"),
    ('"w"', '"@"', "exactly one expression"),
    ('"w"', '"w"\npre_delay_ms = "@x"', "changes during a run"),
    ('"w"', "@w", "not TOML"),
    ('"x += 1"', '@["x += 1"]', "must be text"),
    ("on_pre", "@on_pres", "Did you mean 'on_pre'"),
    ("w = 0", 'w = "2*@x"', "changes during a run"),
    ("a = 0.1", 'a = { default = @"0.1 ms" }', "must be a number"),
    ("a = 0.1", "a = 0.1\n@accuracy = 1", "has a meaning already"),
    ("a = 0.1", 'a = 0.1\n"@b c" = 1', "not a name"),
    ("a = 0.1", 'a = 0.1\ntail_ms = @"tau"', "Move it above"),
    ("a = 0.1", "a = { default = 1, fit = @[2, 1] }", "low below high"),
    ("a = 0.1", "a = { default = 1, free = @true }", "needs bounds"),
    ("a = 0.1", '@a = { default = 1, unit = "uM/NS" }', "time is in ms"),
    ("a = 0.1", "@a = { default = 2, range = [0, 1] }", "out of range"),
    ("default = 20", 'help = "\u00b5", @defualt = 20', "Did you mean 'default'"),
]


def save(hebbline, old, new):
    assert old in RULE
    (hebbline.folder / "my.toml").write_text(RULE.replace(old, new, 1))


@pytest.mark.parametrize(("old", "new", "advice"), MISTAKES, ids=[m[1] for m in MISTAKES])
def test_a_mistake_gets_a_caret(hebbline, old, new, advice):
    save(hebbline, old, new.replace("@", ""))
    before, after = RULE.replace(old, new, 1).split("@")
    *lines_above, left = before.split("\n")
    first, shown, caret = hebbline.refusal(*RUN).splitlines()
    assert f"'my.toml', line {len(lines_above) + 1}, column {len(left) + 1}: " in first
    assert advice in first
    assert shown == "    " + left + after.split("\n")[0]
    assert caret == "    " + " " * len(left) + "^"


ABSURD = {
    "brackets": "(" * 50000 + "x" + ")" * 50000,
    "signs": "-" * 50000 + "x",
    "powers": "x**" * 50000 + "x",
    "nots": "not " * 50000 + "x",
    "conditions": "x if a else " * 10000 + "x",
    "calls": "exp(" * 10000 + "x" + ")" * 10000,
    "definitions": "y0\n" + "".join(f"y{k} = y{k + 1}\n" for k in range(5000)) + "y5000 = x",
}


@pytest.mark.parametrize("text", ABSURD.values(), ids=ABSURD)
def test_absurd_nesting_is_refused_briefly(hebbline, text):
    save(hebbline, "-x/tau", text)
    message = hebbline.refusal(*RUN)
    assert re.search(r"line \d+, column \d+: .* nested more than 64 deep", message)
    assert len(message) < 400


@pytest.mark.parametrize(
    ("old", "new", "advice"),
    [
        ("-x/tau", "x" + "*x+x" * 50000, "too large"),
        ("-x/tau", "x" + " " * 300000, "limit for a rule"),
        ("x = 0", "".join(f"x{k} = 0\n" for k in range(70)), "at most 60 variables"),
        ('dw = "w"', "", "no result"),
        ('dw = "w"', 'dw = "w"\nversion = 2', "Update Hebbline"),
        ('dw = "w"', 'dw = "w"\npost_delay_ms = "-tau"', "post_delay_ms comes to -20"),
        ("-x/tau", "-x/(tau - 20)", "dx/dt is not finite"),
        (RULE, 'rule = "pair"', "leave out --rule"),
    ],
    ids=range(8),
)
def test_other_refusals(hebbline, old, new, advice):
    save(hebbline, old, new)
    assert advice in hebbline.refusal(*RUN)


def test_a_time_constant_must_be_positive(hebbline):
    save(hebbline, "", "")
    assert "above 0" in hebbline.refusal(*RUN, "--set=tau=-3")


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [("a*x", "x", "nothing reads the parameter 'a'"), ("a*x", "a", "reads the parameter 'tau'")],
)
def test_an_idle_parameter_gets_a_warning(hebbline, old, new, warning):
    save(hebbline, old, new)
    done = hebbline(*RUN)
    assert done.returncode == 0
    assert warning in done.stderr
    assert warning in hebbline.text("show", "my.toml")


def test_a_sound_rule_gets_no_warning(hebbline):
    save(hebbline, "", "")
    assert hebbline(*RUN).stderr == ""


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("a*x", "a/(x - x)"),
        ("a*x", "log(-x)"),
        ("a*x", "log(x - x)"),
        ("a*x", "(-x)**0.5"),
        ("a*x", "0*sqrt(-x)"),
        ("a*x", "clip(sqrt(-x), 0, 1)"),
        ("a*x", "max(0, sqrt(-x)) + min(0, sqrt(-x))"),
        ("a*x", "1 if sqrt(-x) > 0 else 0"),
        ("a*x", "1e300*(1 + w)"),
        ("-x/tau", "x*x"),
        ("-x/tau", "-sqrt(x - 2)"),
    ],
)
def test_a_result_that_is_not_finite_is_an_error(hebbline, isa, old, new):
    save(hebbline, old, new)
    done = hebbline(*RUN, env=isa)
    assert (done.returncode, done.stdout) == (1, "")
    assert "no finite result" in done.stderr
