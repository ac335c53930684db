"""The page of `hebbline explore` in a real browser, with its numbers held against the command's."""

import csv
import io
import shlex
import shutil
from pathlib import Path

import pytest
from explorer import exploring

api = pytest.importorskip("playwright.sync_api", reason="the page's tests need playwright")
CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = [
    pytest.mark.unsanitized,
    pytest.mark.skipif(not CHROMIUM, reason="the page's tests need chromium on the PATH"),
]
PATIENCE_MS = 120_000


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    with (
        exploring(tmp_path_factory.mktemp("page"), "--no-browser") as explorer,
        api.sync_playwright() as driver,
    ):
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])
        tab = browser.new_page()
        tab.set_default_timeout(PATIENCE_MS)
        yield tab, explorer.address
        browser.close()


@pytest.fixture
def page(visit):
    tab, address = visit
    problems = []
    tab.on("pageerror", lambda error: problems.append(error))
    tab.on("request", lambda sent: address[:-34] in sent.url or problems.append(sent.url))
    tab.set_viewport_size({"width": 1280, "height": 720})
    tab.goto(address)
    settle(tab)
    yield tab
    assert problems == []


def settle(page):
    page.wait_for_selector(".view[aria-busy]", state="attached")
    page.wait_for_selector("[aria-busy=true]", state="detached")


def press(place, name):
    place.get_by_role("button", name=name, exact=True).click()


def enter(page, control, text):
    page.locator(f'[id="{control}"]').fill(text)
    page.keyboard.press("Enter")
    settle(page)


def command_of(page, view):
    return shlex.split(page.text_content(f"#{view} .command pre"))[1:]


def saved(page, view, kind="CSV"):
    with page.expect_download() as download:
        press(page.locator(f"#{view}"), kind)
    return Path(download.value.path()).read_text()


def test_every_view_follows_the_sliders_and_gives_the_commands_numbers(page, hebbline):
    press(page, "triplet")
    page.get_by_label("lag_ms slider").press("ArrowRight")
    page.locator("#rule-triplet summary").first.click()
    enter(page, "triplet.tau_plus", "25")
    assert {"lag_ms=11", "triplet.tau_plus=25"} <= set(command_of(page, "rate"))
    for view in ("outcome", "window", "rate", "traces"):
        assert saved(page, view) == hebbline.text(*command_of(page, view))
    changes = hebbline.column("dw", *command_of(page, "outcome"))
    shown = page.locator(".outcomes b").all_text_contents()
    numbers = [float(text.replace("−", "-").rstrip(" %")) for text in shown]
    assert numbers == pytest.approx([100 * change for change in changes], abs=0.5)
    assert "Lag (ms)" in page.text_content("#window svg")


def test_the_python_gives_the_same_numbers(page):
    pytest.importorskip("hebbline", reason="the Python package is not built")
    press(page, "Three spikes")
    settle(page)
    variables = {}
    exec(page.text_content("#window .python pre").removesuffix("hebbline.plot(result)"), variables)
    rows = csv.DictReader(io.StringIO(saved(page, "window")))
    assert list(variables["result"]["dw"]) == [float(row["dw"]) for row in rows]


def test_spikes_are_placed_by_pointer_and_by_keyboard(page):
    page.select_option("#protocol", "motif")
    track = page.locator(".lane.pre .track").bounding_box()
    x, y = track["x"], track["y"] + 20
    # The line runs from -20 to 80 ms.
    page.mouse.move(x + 0.5 * track["width"], y)
    page.mouse.down()
    page.mouse.move(x + 0.6 * track["width"], y)
    page.mouse.up()
    page.get_by_role("button", name="Add a post spike").press("Enter")
    for key in ("Shift+ArrowRight", "ArrowLeft", "Shift+Tab", "Delete"):
        page.keyboard.press(key)
    assert {"pre_ms=0 40", "post_ms=29"} <= set(command_of(page, "outcome"))


def test_errors_and_warnings_stand_beside_their_controls(page):
    enter(page, "pairing.rate_hz", "<img src=x>")
    assert "<img src=x>" in page.text_content('.control:has([id="pairing.rate_hz"]) .error')
    assert page.locator(".remark:visible").count() == 1
    enter(page, "pairing.rate_hz", "1")
    enter(page, "pairing.pairs", "1000")
    assert page.locator(".error:visible").count() == 0
    assert "negative weight" in page.text_content("#rule-pair > .remarks")


def test_it_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    press(page, "Three spikes")
    settle(page)
    spills = "all => all.filter(part => part.scrollWidth > part.clientWidth + 1).length"
    assert page.locator("html, #controls, .views, .figure").evaluate_all(spills) == 0


def drop(page, path):
    with page.expect_file_chooser() as chooser:
        page.click("#drop")
    chooser.value.set_files(path)


def test_a_dropped_workbook_is_read_forecast_and_ranked(page, hebbline, tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["id", "lag_ms", "rate_hz", "pairs", "change", "sem"])
    for lag, change in [(-30, -0.1), (-10, -0.25), (10, 0.35), (30, 0.1)]:
        book.active.append([f"<b>{lag}</b>", lag, 1, 60, change, 0.05])
    book.save(tmp_path / "Jo's <i>.xlsx")
    press(page, "Ask the data")
    page.check("#quick")
    drop(page, tmp_path / "Jo's <i>.xlsx")
    page.wait_for_selector("#reading td:text-is('<b>-30</b>')")
    settle(page)
    for view in ("band", "forecast", "ranking", "next"):
        assert "Jo's <i>.xlsx" in command_of(page, view)
        assert saved(page, view) == hebbline.text(*command_of(page, view))
        assert page.locator(f"#{view} svg").is_visible()


def test_long_work_can_be_cancelled_and_a_bad_file_is_explained(page, tmp_path):
    page.select_option("#protocol", "poisson")
    enter(page, "poisson.duration_s", "1")
    press(page, "kumar")
    page.locator('[id="poisson.duration_s"]').fill("1500")
    page.keyboard.press("Enter")
    press(page.locator("#rate"), "Cancel")
    page.wait_for_selector("#rate.stale[aria-busy=false] .again")
    press(page, "kumar")
    press(page, "Ask the data")
    (tmp_path / "bad.csv").write_text("lag_ms,rate_hz,pairs,change\n10,1,60,0.2\n5,1,x,0.1\n")
    drop(page, tmp_path / "bad.csv")
    assert "line 3" in page.text_content("#data-source .error")
    assert page.locator("#data-views .view:visible").count() == 1
    (tmp_path / "big.csv").write_bytes(bytes(5_000_001))
    drop(page, tmp_path / "big.csv")
    page.wait_for_selector("#data-source .error:has-text('limit of 5 MB')")
