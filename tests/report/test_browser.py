"""Each kind of page in a real browser."""

import os
import shutil
from dataclasses import replace

import pytest

from genealogy_sim.report.page import page
from tests.report.results import KINDS, MARKUP, findings_of, page_of, result_of

PHONE, DESKTOP = {"width": 375, "height": 700}, {"width": 1280, "height": 800}
OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]
FLAWS = """() => {
    document.querySelectorAll("details").forEach(each => { each.open = true; });
    const page = document.documentElement;
    const flaws = page.scrollWidth > page.clientWidth ? ["the page scrolls sideways"] : [];
    for (const picture of document.querySelectorAll("figure svg")) {
        const frame = picture.getBoundingClientRect();
        const texts = [...picture.querySelectorAll("text")];
        const boxes = texts.map(each => each.getBoundingClientRect());
        boxes.forEach((box, index) => {
            const words = texts[index].textContent;
            if (box.left < frame.left - 3 || box.right > frame.right + 3)
                flaws.push(`${words} is outside its picture`);
            boxes.slice(0, index).forEach((other, earlier) => {
                const across = Math.min(box.right, other.right) - Math.max(box.left, other.left);
                const down = Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top);
                if (across > 1 && down > 0.4 * Math.min(box.height, other.height))
                    flaws.push(`${words} overlaps ${texts[earlier].textContent}`);
            });
        });
    }
    return flaws;
}"""


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if found is None:
        (pytest.fail if "CI" in os.environ else pytest.skip)("there is no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=OFFLINE)


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_loads_offline_with_no_error_and_fits_a_phone_and_a_desktop(browser, kind, tmp_path):
    path = tmp_path / "report.html"
    path.write_text(page_of(kind), encoding="utf-8")
    complaints, requests = [], []
    with browser.new_page(viewport=PHONE) as tab:
        tab.on("console", lambda message: complaints.append(message.text))
        tab.on("pageerror", lambda error: complaints.append(error.message))
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto(path.as_uri())
        assert tab.locator(".verdict").is_visible()
        assert tab.locator("figure svg").count() > 0
        assert tab.evaluate(FLAWS) == []
        tab.set_viewport_size(DESKTOP)
        assert tab.evaluate(FLAWS) == []
    assert complaints == []
    assert requests == [path.as_uri()]


def test_the_slider_moves_egos_age_and_a_users_text_stays_text(browser):
    findings = findings_of("run")
    kin = findings.tables["kin"].replace({"kin": {"daughters": MARKUP + "'"}})
    html = page(replace(findings, tables={**findings.tables, "kin": kin}))
    mothers = result_of("run").kin.query("kin == 'mother'").set_index("age")["expected"]
    with browser.new_page(viewport=PHONE) as tab:
        tab.set_content(html)
        assert tab.locator("script").count() == 1
        diagram = tab.locator(".figure").first
        for key, age in (("ArrowRight", 60), ("Home", 0), ("ArrowRight", 20)):
            diagram.get_by_role("slider").press(key)
            assert diagram.locator(".scope").inner_text().endswith(f"a woman aged {age}")
            assert diagram.locator(".call").inner_text().endswith(f"age={age})")
            assert diagram.locator("[data-number='1']").text_content() == f"{mothers[age]:.2f}"


def test_without_scripts_the_diagram_shows_and_the_slider_does_not(browser):
    with browser.new_page(java_script_enabled=False) as tab:
        tab.set_content(page_of("run"))
        assert tab.locator("[data-number='1']").is_visible()
        assert not tab.locator(".slider").is_visible()
