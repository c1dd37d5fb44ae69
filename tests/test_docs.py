"""Checks the manual. The ```python blocks of a page run in order, in one namespace and a scratch folder."""

import ast
import os
import re
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from asynplex.actors import runtime
from asynplex.transport import System, simulated

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]

# A process of its own keeps a page's imports, registrations and logging settings away from other tests.
RUNNER = """
import ast, asyncio, sys
code = compile(sys.stdin.read(), sys.argv[1], "exec", flags=ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
if asyncio.iscoroutine(page := eval(code, {"__name__": "__main__"})):
    asyncio.run(page)
"""


def snippets(page):
    """The page with all but its code blanked, so that a traceback gives the page's own line numbers."""
    lines, inside = [], False
    for line in page.read_text().splitlines():
        if line.startswith("```"):
            inside, line = line == "```python", ""
        lines.append(line if inside else "")
    return "\n".join(lines)


def run_page(page, folder):
    command = [sys.executable, "-c", RUNNER, page]
    return subprocess.run(command, input=snippets(page), cwd=folder, text=True, capture_output=True)


@pytest.mark.parametrize("page", [p for p in PAGES if snippets(p).strip()], ids=lambda page: page.name)
def test_snippets_run(page, tmp_path):
    for extra in ("cvxpy", "linopy"):  # pyproject.toml leaves these out on the newest Python
        if f"import {extra}" in snippets(page) and find_spec(extra) is None:
            pytest.skip(f"{extra} is not installed")
    done = run_page(page, tmp_path)
    assert done.returncode == 0, done.stderr


def test_the_readme_runs_as_a_script_and_prints_what_it_says(tmp_path):
    code = snippets(ROOT / "README.md")
    (tmp_path / "first.py").write_text(code)
    done = subprocess.run([sys.executable, "first.py"], cwd=tmp_path, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


def test_the_manual_shows_what_its_race_example_prints(tmp_path):
    page = ROOT / "docs/actors.md"
    printed = run_page(page, tmp_path).stdout
    shown = page.read_text().split("```text\n")[2].split("```")[0]
    assert all(part in printed for part in shown.split("...\n")), printed


def test_the_manuals_pytest_example_passes(tmp_path):
    page = ast.parse(snippets(ROOT / "docs/actors.md"))
    kinds = ast.Import | ast.ImportFrom | ast.ClassDef | ast.AsyncFunctionDef
    definitions = [ast.unparse(node) for node in page.body if isinstance(node, kinds)]
    (tmp_path / "test_shop.py").write_text("\n".join(definitions))
    command = [sys.executable, "-m", "pytest", "-p", "asynplex.testing.plugin"]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, text=True, capture_output=True)
    assert "1 passed" in done.stdout, done.stdout


def test_the_manual_names_all_that_the_actor_framework_makes_public():
    manual = (ROOT / "docs/actors.md").read_text() + (ROOT / "docs/orderings.md").read_text()
    members = [
        *vars(runtime.Actor),
        "reserve",
        "spawn",
        "stop",
        "send",
        "worked",
        *vars(runtime.Mailbox),
        *vars(System),
    ]
    public = [*runtime.__all__, *simulated.__all__, *(name for name in members if name[0] != "_")]
    assert not [
        name for name in public if not re.search(rf"`[^`\n]*\b{name}\b[^`\n]*`|import.*{name}", manual)
    ]


def test_the_map_fits_on_a_screen_and_matches_the_tree():
    lines = (ROOT / "docs/architecture.md").read_text().split("```text\n")[1].split("```")[0].splitlines()
    assert len(lines) <= 45 and max(map(len, lines)) <= 120
    mapped, top = set(), ""
    for line in lines:
        name = line.split()[0]
        top = top if line.startswith(" ") else name
        mapped.add(Path(top, name) if line.startswith(" ") else Path(top))
    tops = [Path(name) for name in ("asynplex", "actors", "transport", "solver_core")]
    subpackages = {
        path.parent.relative_to(ROOT)
        for top in tops
        for path in (ROOT / top).glob("*/__init__.py")
        if not path.parent.is_symlink()
    }
    assert mapped == {*tops, *subpackages}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or target.suffix != ".md" or anchor in anchors(target), f"{path}#{anchor}"
