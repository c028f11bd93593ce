"""Looking one thing up on the page, and printing it, at desk and at phone width."""

import pytest

from landbridge._report.files import ReportFolder
from support.workspaces import Depot, box, day

pytestmark = pytest.mark.xdist_group("search")


@pytest.fixture(scope="module")
def tuesday(tmp_path_factory):
    """Monday's plan has booked an order on Wednesday's train. Friday's is beyond the horizon."""
    depot = Depot(tmp_path_factory.mktemp("search") / "depot")
    (depot.path / "stations.csv").write_text(
        "station_id,kind,address,contact,opening_hours\nHUB,hub,,,24/7\nFARM,road,,,\nYARD,rail,,,\n"
        "TOWN,road,5 Mill Lane,Gate 000-0000,08:00-18:00\nWEST,terminal,,,\n"
    )
    depot.train("T1", days="Wed", capacity=40)
    depot.train("FRIDAY", days="Fri", capacity=1)
    depot.order("A", 4, customer="Acme")
    depot.plan_fast(0, "horizon_days=3")
    depot.boxes("NEW", {box(1): 12, box(2): 14}, ready=day(1), due=day(30), customer="Acme")
    for number in range(20):
        depot.order(f"small-{number}", 1, "HUB", ready=day(1))
    depot.plan(1, "horizon_days=2")
    return ReportFolder(depot.path, day(1)).page


@pytest.fixture(params=[1360, 390])
def page(request, tuesday, open_page):
    return open_page(tuesday, request.param)


def story(page, name):
    page.fill("#find", name)
    page.press("#find", "Enter")
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    return " ".join(page.inner_text("#picked").split())


def printed(page):
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    return " ".join(page.inner_text("body").split())


def test_each_kind_of_thing_is_found_and_has_its_story(page):
    new = story(page, "new")
    assert "HUB-001 LBRU" in new
    assert "TOWN → HUB 08:00" in new
    assert "4 booked T1 (6 Jan)" in story(page, "A")
    assert "Order NEW" in story(page, f"{box(2)[:4].lower()} {box(2)[4:]}")
    assert "A TOWN → WEST 4 booked" in story(page, "acme")
    assert "Departs 2027-01-08 18:00" in story(page, "friday")
    assert "5 Mill Lane" in story(page, "town")


def test_one_driver_gets_one_sheet(page):
    story(page, "HUB-001")
    sheet = printed(page)
    assert sheet.count("Run sheet") == 1
    assert (
        "TOWN 5 Mill Lane Gate 000-0000 Open 08:00–18:00 08:00 Pick up the container NEW" in sheet
    )
    assert "24/7" not in sheet
    assert "The day in figures" not in sheet


def test_the_manifests_are_printed_whole_with_a_total(page):
    page.locator("#tabs").get_by_role("button", name="Manifests").click()
    manifests = printed(page)
    assert manifests.count("small-") == 20
    assert manifests.endswith("Total 26 506 t")


def test_a_link_opens_the_page_at_its_thing(tuesday, open_page):
    story(page := open_page(tuesday), "T1")
    linked = open_page(tuesday, address=page.evaluate("location.hash"))
    assert linked.inner_text("#picked") == page.inner_text("#picked")


def test_a_tapped_order_stays_chosen(tuesday, open_page):
    page = open_page(tuesday, 390)
    bar = page.locator('#gantt [fill="#2563c9"]').first
    bar.evaluate("bar => bar.scrollIntoView({block: 'end'})")
    for _ in range(2):
        area = bar.bounding_box() if bar.count() else page.locator("#picked h3").bounding_box()
        page.touchscreen.tap(area["x"] + area["width"] / 2, area["y"] + area["height"] / 2)
        page.wait_for_timeout(400)
        assert page.inner_text("#picked h3").startswith("Order NEW")
