"""The page, in a real browser."""

import openpyxl
import pytest

import landbridge
from landbridge._report.files import ReportFolder
from support.workspaces import MONDAY, day, rows

pytestmark = pytest.mark.xdist_group("report")

PICKED = '[fill="#d9480f"]'


def pick(page, name):
    page.fill("#find", name)
    page.press("#find", "Enter")


def column(page, number):
    return page.locator(f"#table tbody td:nth-child({number})").all_inner_texts()


def test_a_picked_order_shows_everywhere(sample, open_page):
    workspace, folder = sample
    [(order, train, containers, tractors)] = rows(
        workspace,
        "SELECT order_id, min(train_id), count(*), list(DISTINCT tractor_id) FROM routes "
        "WHERE train_id IS NOT NULL GROUP BY 1 HAVING count(DISTINCT train_id) = 1 "
        "AND count(*) BETWEEN 2 AND 20 ORDER BY 1 DESC LIMIT 1",
    )
    page = open_page(folder.page)
    assert page.locator(f"#gantt {PICKED}").count() == 0

    page.fill("#search", order)
    page.locator("#table").get_by_role("button", name=order).click()
    assert page.locator(f"#gantt {PICKED}").count() == containers
    assert set(tractors) <= set(page.locator("#gantt text").all_text_contents())
    assert page.locator('#map [stroke="#d9480f"]').count() == 2  # by road, then by train
    assert page.locator(".train.is-picked .name b").all_inner_texts() == [train]
    assert f"{containers} on {train}" in page.inner_text("#picked")

    page.keyboard.press("Escape")
    assert page.locator(f"#gantt {PICKED}").count() == 0
    assert page.is_hidden("#picked")


@pytest.mark.long
def test_a_picked_train_lists_its_orders_and_the_tables_sort(sample, open_page):
    workspace, folder = sample
    [(train, orders)] = rows(
        workspace, "SELECT train_id, list(order_id) FROM train_loads GROUP BY 1 ORDER BY 1 LIMIT 1"
    )
    page = open_page(folder.page)
    pick(page, train)
    assert sorted(page.locator("#picked .link").all_inner_texts()) == sorted(orders)
    assert column(page, 1)[0] in orders

    page.keyboard.press("Escape")
    for _ in ("ascending", "descending"):
        page.locator("#table thead").get_by_role("button", name="Containers").click()
    largest = rows(
        workspace, "SELECT containers::VARCHAR FROM orders ORDER BY orders.containers DESC"
    )
    assert column(page, 4) == [size for (size,) in largest[:15]]


@pytest.mark.long
def test_the_totals_agree_on_the_page_in_the_workbook_and_in_kpis(sample, open_page):
    workspace, folder = sample
    kpis = landbridge.query(workspace, "FROM kpis").row(0, named=True)
    page = open_page(folder.page)
    shown = page.eval_on_selector_all(
        "[data-kpi]", "all => all.map(each => [each.dataset.kpi, each.textContent])"
    )
    assert {"total_cost", "containers_planned", "trains", "tractors"} <= dict(shown).keys()
    assert shown == [[name, f"{kpis[name]:,.0f}"] for name, _ in shown]
    aboard = page.locator(".train .number b").all_inner_texts()
    assert len(aboard) == kpis["trains"]

    book = openpyxl.load_workbook(folder.workbook)
    listed = {row[3]: row[1] for row in book["Summary"].values if row[3] in kpis}
    assert listed.keys() == kpis.keys() - {"run_id", "plan_date", "ending"}
    assert listed == pytest.approx({name: kpis[name] for name in listed})

    def total(sheet, title):
        [cells] = [cells for cells in book[sheet].iter_cols(values_only=True) if cells[0] == title]
        return sum(cells[1:])

    costs = sum(total(sheet, "Cost") for sheet in ("Trains", "Manifests", "Run sheets"))
    assert costs == pytest.approx(kpis["total_cost"])
    assert total("Manifests", "Containers") == sum(map(int, aboard))
    assert total("Run sheets", "km") == pytest.approx(kpis["loaded_km"] + kpis["empty_km"])
    assert total("Unplanned", "Containers") == kpis["containers_unplanned"]


@pytest.mark.long
def test_on_a_phone_it_fits_and_the_map_zooms_to_a_hub(sample, open_page):
    page = open_page(sample[1].page, width=390)
    assert page.evaluate("document.documentElement.scrollWidth") == 390

    def labels():
        return len(page.locator("#map text").all_text_contents())

    before = labels()
    page.locator("#map-views").get_by_role("button", name="Chengdu 成都").click()
    assert "Chengdu 成都" in page.locator("#map text").all_text_contents()
    assert labels() > before


@pytest.mark.long
def test_users_text_is_never_markup(depot, open_page):
    ids = ["<b>x</b>", "</script><img src=x>", "{a|b} \"'&amp;"]
    depot.order(ids[0], 1)
    depot.order(ids[1], 11)
    depot.order(ids[2], 1)
    depot.order("bad", 1, origin="<u>y</u>")
    depot.plan()
    page = open_page(ReportFolder(depot.path, MONDAY).page)
    assert set(ids) <= set(column(page, 1))
    assert "<u>y</u>" in page.inner_text("#decisions")

    pick(page, ids[0])
    assert ids[0] in page.inner_text("#picked h3")
    page.locator(f"#gantt {PICKED}").hover(force=True)
    assert ids[0] in page.inner_text("#gantt .tip")
    assert page.locator("img, u, b:text-is('x')").count() == 0


@pytest.mark.long
def test_no_coordinates_give_a_diagram_and_a_day_with_no_orders_has_a_trend(depot, open_page):
    depot.plan(until=day(1))
    page = open_page(ReportFolder(depot.path, day(1)).page)
    assert "There are no open orders" in page.inner_text(".lead")
    assert "diagram" in page.inner_text("#network")
    assert {"HUB", "TOWN", "YARD", "WEST"} <= set(page.locator("#map text").all_text_contents())
    assert "No tractor leaves" in page.inner_text("#tractors")
    assert {"4 Jan", "5 Jan"} <= set(page.locator("#trend-containers text").all_text_contents())


@pytest.mark.long
def test_a_train_that_leaves_shows_what_earlier_days_put_on_it(depot, open_page):
    depot.train("T1", days="Tue")
    depot.plan_fast(0, "horizon_days=2")
    depot.order("B", 1)
    depot.plan(1)
    page = open_page(ReportFolder(depot.path, day(1)).page)
    assert "also take 4 containers booked earlier" in page.inner_text(".lead")
    page.locator("#tabs").get_by_role("button", name="Manifests").click()
    assert (column(page, 3), column(page, 7)) == (["B", "A"], ["by road", "booked earlier"])
    pick(page, "T1")
    assert "booked earlier\t4\t80 t" in page.inner_text("#picked")
