"""In a real notebook kernel."""

import nbformat
import pytest
from nbclient import NotebookClient

CELLS = [
    "import alb_ext, alb_ray\nline = alb_ext.read('line.csv', 9)\nline",
    "class Lazy(alb_ext.FishSchool):\n    def feed(self): pass\nalb_ext.solve(line, Lazy, trace=True).plot('trace')",
    "figure = line.plot()",
    "alb_ray.run_study(dict(instances=[line], algorithms=['pso', Lazy], runs=5, trace=True), 'out')",
]


@pytest.mark.ray
def test_a_notebook_shows_notes_each_figure_once_progress_and_verdicts(tmp_path):
    (tmp_path / "line.csv").write_text("Task,Time,Predecessors,Colour\na,4,,red\nb,5,a,blue\nc,3,a,red\nd,2,b,red\n")
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    line, *figures, study = (cell.outputs for cell in notebook.cells)
    assert "Colour" in line[0].data["text/html"]
    assert [sum("image/png" in each.get("data", ()) for each in outputs) for outputs in figures] == [1, 1]
    printed = "".join(each.get("text", "") for each in study)
    assert "10/10 runs" in printed
    assert "ipywidgets" not in printed
    assert "smoothness" in study[-1].data["text/html"]
    assert len(list(tmp_path.glob("out/figures/*-trace.pdf"))) == 1
