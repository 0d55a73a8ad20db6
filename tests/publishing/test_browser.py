"""The built site and the seller's report, in Chromium, with no network."""

import os
import shutil
import subprocess
import sys
from functools import cache, partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread
from urllib.parse import unquote, urlsplit
from zipfile import ZipFile

import numpy as np
import pytest
import yaml
from playwright.sync_api import expect, sync_playwright

import mapp
from mapp.figures.explorers import TEN_VALUES
from mapp.publishing.notebooks import CHAPTERS
from mapp.publishing.tutorials import tutorial

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"]]
PAGES += [page["file"] for part in TOC["parts"] for page in part["chapters"]]
BROWSERS = ["google-chrome", "chromium", "chromium-browser"]
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


def require(thing, message):
    if not thing:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)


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


def visit(page, name, query=""):
    require(SITE.exists(), "the browser tests need the site: run `make book`")
    page.goto((SITE / f"{name}.html").as_uri() + query)
    page.evaluate("window.MathJax?.startup?.promise")


def check_fits(page):
    for width in (1280, 390):
        page.set_viewport_size({"width": width, "height": 900})
        page.evaluate("new Promise(requestAnimationFrame)")
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def check_pictures(page, selector):
    for picture in page.locator(selector).all():
        assert picture.evaluate("image => image.naturalWidth") > 0
        assert picture.get_attribute("alt")


@cache
def source(path):
    return path.read_text(encoding="utf-8")


def check_links(page):
    links = page.evaluate("[...document.links].map(link => link.href)")
    for link in map(urlsplit, set(links)):
        if link.scheme == "file":
            path = Path(unquote(link.path))
            assert path.is_file() and path.is_relative_to(SITE), link
            if link.fragment:
                assert f'id="{unquote(link.fragment)}"' in source(path), link


@pytest.mark.parametrize("name", PAGES)
def test_page(page, name):
    visit(page, name)
    page.evaluate(
        "document.querySelectorAll('details').forEach(d => d.open=1)"
    )
    article = page.locator("article.bd-article")
    typeset = article.locator(".math:has(mjx-container)")
    assert typeset.count() == article.locator(".math").count()
    assert article.locator("mjx-merror, [style*='color: red']").count() == 0
    assert article.locator(".output.stderr, .output.traceback").count() == 0
    check_pictures(page, "article img")
    check_links(page)
    check_fits(page)
    assert page.faults == []


def test_a_faulty_page_is_noticed(page, tmp_path):
    path = tmp_path / "faulty.html"
    path.write_text(
        "<a href='gone.html' style='display:block;width:500px'>x</a>"
        "<script>missing()</script><img src='http://127.0.0.1/x.png'>"
    )
    page.goto(path.as_uri())
    assert any("missing" in fault for fault in page.faults)
    assert any("outside request" in fault for fault in page.faults)
    for check in (check_links, check_fits):
        with pytest.raises(AssertionError):
            check(page)


def test_mathematics_is_typeset_and_solutions_unfold(page):
    visit(page, "book/valuations")
    expect(page.locator("div.math mjx-container").first).to_be_visible()
    solution = page.locator(".tag_hide-cell .cell_input").first
    expect(solution).to_be_hidden()
    page.get_by_text("Show solution").first.click()
    expect(solution).to_be_visible()


def downloaded(page, link):
    with page.expect_download() as download:
        page.get_by_role("link", name=link).click()
    return download.value.suggested_filename, download.value.path()


def test_each_chapter_can_be_downloaded_with_a_wheel_to_run_it(browser):
    require(SITE.exists(), "the browser tests need the site: run `make book`")
    # A browser saves a link's target only if it comes from the page's server.
    handler = partial(SimpleHTTPRequestHandler, directory=SITE)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        site = f"http://127.0.0.1:{server.server_port}/book"
        page = browser.new_page(java_script_enabled=False)
        for chapter in CHAPTERS:
            page.goto(f"{site}/{chapter}.html")
            name, path = downloaded(page, "Download this notebook")
            assert name == f"{chapter}.ipynb"
            assert path.read_text("utf-8") == tutorial(chapter)
        page.get_by_role("link", name="How to run it").click()
        name, path = downloaded(page, "the package")
        assert f"pip install {name} " in page.inner_text("article")
        assert "mapp/results/ledger.json" in ZipFile(path).namelist()
        server.shutdown()


def test_search_finds_ironing(page):
    visit(page, "search", "?q=ironing")
    found = page.locator("#search-results a[href*='book/valuations.html']")
    expect(found.first).to_be_visible()


def explorer(page, chapter, name):
    visit(page, f"book/{chapter}")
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


def test_estimators_agree_once_they_have_many_bids(page):
    root, slider = explorer(page, "bayes", "sample")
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
