import pytest

from landbridge._pipeline.request import Request
from landbridge._report.files import ReportFolder
from landbridge._sample import write_sample
from landbridge.flows import direct
from support.browser import Tab


@pytest.fixture(scope="session")
def sample(tmp_path_factory):
    """The sample's workspace, planned for today, and the folder of its report."""
    workspace = tmp_path_factory.mktemp("report") / "sample"
    write_sample(workspace)
    [run] = direct.plan(Request(workspace, overrides=["solver.gap=0.05"]))
    return workspace, ReportFolder(workspace, run.built.day.date)


@pytest.fixture
def open_page(browser):
    """Opens a report. Any error, or any request for another file, fails the test."""
    tabs = []

    def open_(file, width=1360, address=""):
        tabs.append(Tab(browser, file, width, address))
        return tabs[-1].page

    yield open_
    for tab in tabs:
        tab.page.close()
        assert tab.errors == []
        assert tab.requests == [tab.url]
