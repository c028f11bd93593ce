"""The notebook runs in a real Jupyter kernel."""

from pathlib import Path

import nbclient
import nbformat


def test_the_notebook_plans_solves_and_plots(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(Path(__file__).parents[2] / "docs" / "notebook.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())
    ]
    assert any(
        data.get("text/plain", "").startswith("Result for 2027-01-04 (run 1)") for data in shown
    )
    assert "image/png" in shown[-1]
