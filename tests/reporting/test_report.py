"""The report, as text and in a browser."""

import os
import shutil

import openpyxl
import pytest

import limitlp
from limitlp.reporting import peaks
from tests.frames import frame, office
from tests.reporting.test_pictures_and_pages import NASTY, nasty


def test_the_report_leads_with_the_verdict_and_needs_no_other_file():
    page = limitlp.report(frame(nasty())).html
    marks = ('id="verdict"', 'id="frame"', "its assumptions", '"first-order">50<', '"second-order">33.88<', "The proof")
    assert sorted(marks, key=page.index) == list(marks)
    assert "<img src=x" not in page
    assert "http" not in page


def test_the_verdict_follows_the_second_order_peak():
    assert "does not carry its loads" in limitlp.report(frame("heavy-post")).html


def test_no_verdict_is_given_without_the_second_order_peak():
    page = limitlp.report(frame("bare-portal")).html
    assert ('"second-order">not found<' in page, "is incomplete" in page) == (True, True)


def test_a_slow_analysis_is_left_out_with_its_command(monkeypatch):
    hurried = limitlp.report(frame("follett"), time_limit=1e-9)
    assert (hurried.peak_load_factor, "--time-limit" in hurried.left_out[0]) == (None, True)
    monkeypatch.setattr(peaks, "MOST_IN_PLANE", 2)
    assert "limitlp pushover MODEL --geometry stability" in limitlp.report(frame("follett")).html


@pytest.fixture
def opened(tmp_path):
    """A model's report in the browser. It must raise no error and ask for no other file."""
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert path, "install Chromium or Chrome"
    flags = ["--disable-background-networking", "--disable-component-update", "--no-first-run"]
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=path, args=flags, chromium_sandbox=os.geteuid() != 0)
        page, faults, requests = browser.new_page(viewport={"width": 1366, "height": 768}), [], []
        page.on("pageerror", faults.append)
        page.on("request", lambda request: requests.append(request.url))

        def open_report(model):
            limitlp.report(model, tmp_path / "r.html")
            page.goto((tmp_path / "r.html").as_uri())
            return page

        yield open_report
    assert (faults, [url for url in requests if not url.startswith(("file:", "data:"))]) == ([], [])


@pytest.mark.browser
def test_the_reader_points_zooms_steps_and_prints(opened):
    page = opened(frame(nasty()))
    assert (page.title(), page.inner_text("h1")) == (NASTY, NASTY)
    page.click("#mechanism")
    assert page.locator("#hinges circle").count() == 4
    page.locator("#hinges circle").first.hover()
    assert "moment" in page.inner_text("#tip")

    fitted = page.get_attribute("#frame", "viewBox")
    page.click("#in")
    assert page.get_attribute("#frame", "viewBox") != fitted
    page.click("#fit")
    assert page.get_attribute("#frame", "viewBox") == fitted

    page.locator("#step").press("End")
    assert "Event 4 of 4" in page.inner_text("#caption")
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    page.emulate_media(media="print")
    assert not page.is_visible("#step")
    assert page.pdf().startswith(b"%PDF")


@pytest.mark.browser
def test_an_office_opens_on_one_screen_and_its_combinations_can_be_chosen(opened):
    page = opened(frame(office(4, 2)))
    for part in ("#verdict", "#ratio", "#frame"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 768
    page.click("#mechanism")
    governing = page.inner_text("#caption")
    page.select_option("#combination", index=2)
    assert page.inner_text("#caption") != governing


@pytest.mark.browser
def test_a_space_frame_turns(opened):
    page = opened(frame("table"))
    before = page.inner_html("#members")
    page.click("#left")
    assert page.inner_html("#members") != before


@pytest.mark.slow
def test_a_large_frames_fibres_are_followed_only_until_a_combination_is_seen_not_to_govern(monkeypatch):
    model = limitlp.portal().to_dict()
    light = {case: factor / 3 for case, factor in next(iter(model["combinations"].values())).items()}
    model["combinations"] |= {"light": light}
    monkeypatch.setattr(peaks, "FEW_MEMBERS", 2)
    found = limitlp.report(frame(model))
    assert "≥" in found.html
    assert found.spread_load_factor == pytest.approx(limitlp.pushover(frame(model), spread=True).peak_load_factor, 1e-3)


def test_the_report_has_the_verdict_of_assess_and_strict_follows_it(cli, tmp_path):
    held = limitlp.new("beam", spans=[6], gravity=20).to_dict() | {"combinations": {}}
    free = frame(held)
    next(iter(held["members"].values()))["restraints"] = [{"flange": "top"}]
    for model, verdict, status in ((free, "fails", 1), (frame(held), "passes", 0)):
        model.save(tmp_path / "m.toml")
        run = cli("report", tmp_path / "m.toml", "--strict", "--json")
        assert (run.json["verdict"], run.status) == (verdict, status)


@pytest.mark.browser
def test_a_click_shows_a_members_working_and_the_table_sorts_filters_and_exports(opened, tmp_path):
    page = opened(limitlp.new("shed"))
    page.locator("#rows tr", has_text="AB").click()
    assert "AB: UB 457x191x67" in page.inner_text("#chosen h3")
    assert "Mcr" in page.inner_text("#chosen")
    box = page.locator("#members .near").evaluate_all(
        "all => all.filter(p => p.member == 1)[0].getBoundingClientRect()"
    )
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    assert page.inner_text("#chosen h3").startswith("ED")
    page.locator("#headings button").first.click()
    assert page.locator("#rows td:first-child").all_inner_texts() == ["AB", "BC", "CD", "ED"]
    page.fill("#filter", "406")
    assert page.inner_text("#count") == "2 of 4 members"
    with page.expect_download() as download:
        page.click("#export")
    download.value.save_as(tmp_path / "members.xlsx")
    assert openpyxl.load_workbook(tmp_path / "members.xlsx")["Members"].max_row == 5


@pytest.mark.browser
def test_a_building_is_seen_by_floor_and_by_gridline(opened):
    page = opened(limitlp.new("building", storeys=1, bays=1, bays_deep=1, floors=True))
    for part, members in (("floor L1", 4), ("x = 0", 4), ("z = 0", 3)):
        page.select_option("#part", label=part)
        assert page.locator("#members .near").count() == members
