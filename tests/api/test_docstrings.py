"""Every public name has a docstring that gives its parameters, its result and a true example."""

import doctest
import inspect
import re

import pandas as pd
import pytest

import genealogy_sim as gs
from tests.api.test_public import BUILT_BY_USERS, METHODS

PUBLIC = {name: getattr(gs, name) for name in gs.__all__}
PUBLIC |= {f"{k}.{name}": getattr(PUBLIC[k], name) for k in METHODS for name in METHODS[k]}
CALLED = [name for name in PUBLIC if name in BUILT_BY_USERS or not inspect.isclass(PUBLIC[name])]


@pytest.mark.parametrize("name", CALLED)
def test_each_parameter_and_the_result_are_described(name):
    text, signature = inspect.getdoc(PUBLIC[name]), inspect.signature(PUBLIC[name])
    section = text.partition("\nArgs:\n")[2].partition("\n\n")[0]
    assert set(re.findall(r"^    \**(\w+): ", section, re.M)) == set(signature.parameters) - {
        "self"
    }
    assert ("\nReturns:\n" in text) == (signature.return_annotation is not None)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_prints_what_it_says(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, names = inspect.getdoc(PUBLIC[name]), {"gs": gs, "pd": pd}
    example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    assert example.examples
    assert not doctest.DocTestRunner(verbose=False).run(example).failed
