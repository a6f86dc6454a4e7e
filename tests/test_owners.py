"""Rules that have one owner are not written again in a face, nor flags below the command line."""

import ast
import re
from pathlib import Path

import hfodesk

PACKAGE = Path(hfodesk.__file__).parent


def nodes(wanted):
    for path in PACKAGE.rglob("*.py"):
        name = path.relative_to(PACKAGE).as_posix()
        if wanted(name):
            yield from ((name, node) for node in ast.walk(ast.parse(path.read_text("utf-8"))))


def test_the_window_has_no_way_round_the_blinding_gate():
    gives_layers = {"detect", "import_marks", "received_layer", "read_layer", "VisualMarking"}
    found = set()
    for name, node in nodes(lambda name: name.startswith("gui/")):
        if isinstance(node, ast.Attribute) and node.attr in ("store", "blinded", "_read", "uncut"):
            found.add((name, node.attr))
        if isinstance(node, ast.alias) and node.name in gives_layers:
            found.add((name, node.name))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("Revealed", "Session"):
            found.add((name, node.func.id))
    assert found == {("gui/main_window.py", "blinded"), ("gui/main_window.py", "Session")}


def test_only_the_command_line_names_flags():
    texts = nodes(lambda name: not name.startswith("cli/") and name != "gui/system_libraries.py")
    flagged = [
        (name, node.value)
        for name, node in texts
        if isinstance(node, ast.Constant) and re.search(r"(^|[ (])--[a-z]", str(node.value))
    ]
    assert flagged == []


def test_a_layers_settings_are_read_only_through_their_typed_views():
    def is_by_key(node):
        if isinstance(node, ast.Subscript) or (isinstance(node, ast.Attribute) and node.attr == "get"):
            return getattr(node.value, "attr", "") == "settings"
        return False

    above = nodes(lambda name: not name.startswith("detectors/"))
    assert [name for name, node in above if is_by_key(node)] == []


def test_no_conditional_expression_stands_as_a_statement():
    statements = ((name, node) for name, node in nodes(bool) if isinstance(node, ast.Expr))
    assert [name for name, node in statements if isinstance(node.value, ast.IfExp)] == []
