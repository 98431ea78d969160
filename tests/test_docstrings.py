"""The API reference is generated from the docstrings."""

import ast
import inspect
import itertools

import pytest

import rrap
import rrap.plugins.hooks
import rrap.testing

PUBLIC = [(module, name) for module in (rrap, rrap.testing) for name in module.__all__]


def definition(module, name):
    """Where a public name is defined: its node, and the statement after it. `__doc__` may be inherited or made up."""
    home = rrap.plugins.hooks if name == "hookimpl" else inspect.getmodule(getattr(module, name))
    own_name = getattr(getattr(module, name), "__name__", name)
    return members(ast.parse(inspect.getsource(home)))[own_name]


def members(parent):
    found = {}
    for node, following in itertools.pairwise([*parent.body, None]):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            found[node.name] = node, following
        elif isinstance(node, ast.AnnAssign):
            found[ast.unparse(node.target)] = node, following
        elif isinstance(node, ast.Assign):
            found[ast.unparse(node.targets[0])] = node, following
    return found


def is_documented(node, following):
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return bool(ast.get_docstring(node))
    return isinstance(following, ast.Expr) and isinstance(following.value, ast.Constant)


@pytest.mark.parametrize(("module", "name"), PUBLIC, ids=[name for _, name in PUBLIC])
def test_a_public_name_has_a_docstring_of_its_own(module, name):
    assert is_documented(*definition(module, name))


def test_their_methods_and_attributes_have_docstrings():
    missing = []
    for module, name in PUBLIC:
        node, _ = definition(module, name)
        # These four also have members that are pymoo's, or for rrap's own use.
        if not isinstance(node, ast.ClassDef) or name in ("AllocationProblem", "Space", "Switch", "System"):
            continue
        for member, place in members(node).items():
            internal = member.startswith("_") or member in ("kind", "model_config", "base_class")
            if not internal and not is_documented(*place):
                missing.append(f"{name}.{member}")
    assert not missing
