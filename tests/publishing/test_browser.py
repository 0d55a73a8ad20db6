"""The built site and the seller's report, in Chromium, with no network."""

import os
import re
import shutil
import subprocess
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from zipfile import ZipFile

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

import mapp
from mapp.figures.explorers import TEN_VALUES
from mapp.publishing.notebooks import CHAPTERS
from mapp.publishing.tutorials import tutorial
from tests.publishing.built import PAGES, ROOT, SITE, require, require_site
from tests.publishing.test_examples import blocks

PHONE = {"width": 360, "height": 740}
BROWSERS = ["google-chrome", "chromium", "chromium-browser"]
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# What is wider than its place, and does not both scroll and say that it does.
CUT_OFF = """[...document.querySelectorAll(
    "article :is(mjx-container, table, pre, img)"
)].filter((thing) => {
    const overflow = (e) => getComputedStyle(e).overflowX;
    const right = (e) => e.getBoundingClientRect().right;
    let box = thing.matches("pre") ? thing : thing.parentElement;
    while (box !== document.body && overflow(box) === "visible")
        box = box.parentElement;
    const beyond = box === thing
        ? box.scrollWidth - box.clientWidth
        : right(thing) - right(box);
    const hint = box.nextElementSibling;
    const says = hint?.matches(".mapp-scroll") && hint.offsetHeight;
    return beyond > 3 && !(overflow(box) === "auto" && says);
}).map((thing) => thing.textContent.slice(0, 60))"""


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    require(path, "the browser tests need Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


@pytest.fixture
def page(browser):
    """A tab that notes its errors and outside requests in `page.faults`."""
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.faults = faults = []

    def refuse(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(lambda url: not url.startswith("file:"), refuse)
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda m: m.type == "error" and faults.append(m.text))
    yield page
    page.close()


def visit(page, name, query="", formulas=False):
    require_site()
    if not formulas:  # They take most of a page's time.
        page.route("**/tex-chtml.js", lambda route: route.fulfill(body=""))
    page.goto((SITE / f"{name}.html").as_uri() + query)
    page.evaluate("window.MathJax?.startup?.promise")


def settle(page):
    page.evaluate("document.fonts.ready")
    for _ in range(2):
        page.evaluate("new Promise(requestAnimationFrame)")


def check_fits(page):
    for width in (1280, 360):
        page.set_viewport_size({"width": width, "height": 900})
        settle(page)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate(CUT_OFF) == []


def check_pictures(page, selector):
    broken = "all => all.filter(i => !i.naturalWidth || !i.alt).length"
    assert page.locator(selector).evaluate_all(broken) == 0


@pytest.mark.parametrize("name", PAGES)
def test_page(page, name):
    visit(page, name, formulas=True)
    page.evaluate(
        "document.querySelectorAll('details').forEach(d => d.open=1)"
    )
    article = page.locator("article.bd-article")
    typeset = article.locator(".math:has(mjx-container)")
    assert typeset.count() == article.locator(".math").count()
    assert article.locator("mjx-merror, [style*='color: red']").count() == 0
    assert article.locator(".output.stderr, .output.traceback").count() == 0
    check_pictures(page, "article img")
    check_fits(page)
    assert page.faults == []


@pytest.mark.parametrize("overflow", ["visible", "hidden", "auto"])
def test_a_faulty_page_is_noticed(page, overflow, tmp_path):
    path = tmp_path / "faulty.html"
    path.write_text(
        f"<article style='overflow:{overflow}'><table width=500><td>x</table>"
        "</article><script>missing()</script>"
        "<img src='http://127.0.0.1/x.png'>"
    )
    page.goto(path.as_uri())
    assert any("missing" in fault for fault in page.faults)
    assert any("outside request" in fault for fault in page.faults)
    with pytest.raises(AssertionError):
        check_fits(page)


def test_a_figure_enlarges_on_a_phone(page):
    page.set_viewport_size(PHONE)
    visit(page, "book/valuations")
    picture = page.locator("figure img").first
    small = picture.bounding_box()["width"]
    picture.click()
    assert picture.bounding_box()["width"] > 2 * small
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.get_by_role("button", name="Shrink").click()
    assert picture.bounding_box()["width"] == small


def copied(page, block):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    block.hover()
    block.locator("button.copybtn").click()
    return page.evaluate("navigator.clipboard.readText()")


def test_the_guides_commands_run_when_copied_and_pasted(page, tmp_path):
    visit(page, "book/guide")
    guide = (ROOT / "book" / "guide.md").read_text(encoding="utf-8")
    on_page = iter(page.locator("div.highlight-console").all())
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    pasted = 0
    for language, text, notes in blocks(guide):
        if "file" in notes:
            (tmp_path / notes["file"]).write_text(text, encoding="utf-8")
        elif language == "console":
            clipboard = copied(page, next(on_page))
            typed = re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)", text)
            assert clipboard.split() == " ".join(typed).split()
            # test_examples.py runs them all. These need no earlier command.
            if text.startswith("$ mapp price") and "market" not in clipboard:
                pasted += 1
                subprocess.run(
                    ["bash", "-e"],
                    input=clipboard.encode(),
                    cwd=tmp_path,
                    env=os.environ | {"PATH": path},
                    check=True,
                )
    assert pasted


def test_copied_python_has_no_prompt_and_no_output(page):
    visit(page, "book/reference/api")
    clipboard = copied(page, page.locator("div.highlight-pycon").first)
    assert clipboard.startswith("import mapp\n") and "array(" not in clipboard
    exec(clipboard, {})


def test_mathematics_is_typeset_and_solutions_unfold(page):
    visit(page, "book/valuations", formulas=True)
    expect(page.locator("div.math mjx-container").first).to_be_visible()
    solution = page.locator(".tag_hide-cell .cell_input").first
    expect(solution).to_be_hidden()
    page.get_by_text("Show solution").first.click()
    expect(solution).to_be_visible()


def downloaded(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link).click()
    return download.value.suggested_filename, download.value.path()


def test_a_chapter_can_be_downloaded_with_a_wheel_to_run_it(browser):
    require_site()
    # A browser saves a link's target only if it comes from the page's server.
    handler = partial(SimpleHTTPRequestHandler, directory=SITE)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        site = f"http://127.0.0.1:{server.server_port}/book"
        page = browser.new_page(java_script_enabled=False)
        for chapter in "kde", "returning":  # The second lies in a folder.
            page.goto(f"{site}/{CHAPTERS[chapter]}.html")
            name, path = downloaded(page, "Download this notebook")
            assert name == f"{chapter}.ipynb"
            assert path.read_text("utf-8") == tutorial(chapter)
        page.get_by_role("link", name="How to run it").click()
        name, path = downloaded(page, "the package")
        assert f"pip install {name} " in page.inner_text("article")
        assert "mapp/results/ledger.json" in ZipFile(path).namelist()
        server.shutdown()


def test_search_leads_to_the_right_section(page):
    visit(page, "search", "?q=Theorem+99")
    expect(page.get_by_text("No sections found")).to_be_visible()
    for query, chapter in {
        "Theorem 1": "kde",
        "Theorem 2": "rde",
        "proposition 3": "bound",
        "bandwidth": "kde",
        "FPCA": "rde",
        "AWS-3": "experiments",
        "ironing": "valuations",
        "run_auction": "reference/api",
    }.items():
        visit(page, "search", f"?q={query}")
        first = page.locator("#search-results li a").first
        expect(first).to_contain_text(query, ignore_case=True)
        name, anchor = first.get_attribute("href").split("#")
        assert name == f"book/{chapter}.html", query
        assert f'id="{anchor}"' in (SITE / name).read_text(encoding="utf-8")
    assert page.faults == []


def explorer(page, chapter, name):
    visit(page, f"book/{CHAPTERS[chapter]}")
    root = page.locator(f".flipbook[data-name={name}]")
    expect(root.locator(".reading").first).to_be_visible()
    return root, root.get_by_role("slider")


def reading(root, label):
    shown = root.locator(".reading", has_text=label).locator("b").inner_text()
    return float(shown.rstrip("%"))


def test_demand_explorer_shows_the_markets_own_numbers(page):
    root, slider = explorer(page, "valuations", "demand")
    week = mapp.MARKETS["beta"].draw(np.random.default_rng(0), 1)
    drawn = root.locator(".area").get_attribute("d")
    slider.fill("59")
    slider.press("ArrowRight")
    expect(slider).to_have_attribute("aria-valuetext", "6.00")
    assert root.locator(".area").get_attribute("d") != drawn
    six = np.array([6.0])
    assert reading(root, "Revenue") == week.revenue(six).round(2)
    assert reading(root, "Regret") == week.regret(six).round(2)

    root.locator("svg").first.click(position={"x": 50, "y": 100})
    assert reading(root, "Share who buy") == 100
    assert page.faults == []


@pytest.mark.parametrize(
    ("rule", "pays"),
    [
        ("MAPP", False),
        ("One price from all bids", True),
        ("Post the smaller price", True),
    ],
)
def test_lying_pays_only_under_the_broken_rules(page, rule, pays):
    root, slider = explorer(page, "mechanism", "lying")
    honest = mapp.run_auction(TEN_VALUES, mapp.ECDF())
    assert reading(root, "Posted price") == honest.posted_price
    root.get_by_label(rule).check()
    truthful, lies = reading(root, "Your utility"), []
    for step in range(0, 101, 10):
        slider.fill(str(step))
        lies.append(reading(root, "Your utility"))
    assert (max(lies) > truthful) == pays
    assert page.faults == []


def test_on_a_phone_a_lies_verdict_is_by_the_slider(page):
    page.set_viewport_size(PHONE)
    root, slider = explorer(page, "mechanism", "lying")
    slider.evaluate("e => e.scrollIntoView({behavior: 'instant'})")
    for shown in root.get_by_role("status"), root.locator(".band"):
        box = shown.bounding_box()
        assert 0 < box["y"] < PHONE["height"] - box["height"]


def test_estimators_agree_once_they_have_many_bids(page):
    root, slider = explorer(page, "default", "sample")
    spreads = []
    for key in ("Home", "End"):
        slider.press(key)
        prices = [reading(root, m) for m in ("eCDF", "KDE", "RDE", "Bayes")]
        spreads.append(np.ptp(prices))
    assert spreads[1] < spreads[0]
    assert page.faults == []


def test_sellers_report(page, tmp_path):
    bids = tmp_path / "bids.csv"
    bids.write_text("bidder,bid\n<b>Ann</b>,42\nBo,55\nCy,38\nDi,61\n")
    report = tmp_path / "report.html"
    command = [sys.executable, "-m", "mapp", "price", bids, "--report", report]
    subprocess.run(command, check=True)
    page.goto(report.as_uri())
    expect(page.get_by_text("posted price").first).to_be_visible()
    expect(page.get_by_text("<b>Ann</b>").first).to_be_visible()
    expect(page.locator("svg, img").first).to_be_visible()
    check_pictures(page, "img")
    check_fits(page)
    assert page.faults == []
