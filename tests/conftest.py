import os
import pkgutil
from importlib import import_module
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does, before numpy loads
os.environ["GENEALOGY_SIM_MIRROR"] = "off"  # no test downloads, nor any command that one starts
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_configure():
    # Hypothesis draws constants from the modules loaded so far, so its examples would otherwise
    # depend on which tests ran before.
    for module in pkgutil.walk_packages(import_module("genealogy_sim").__path__, "genealogy_sim."):
        if not module.name.endswith("__main__"):
            import_module(module.name)


@pytest.fixture(scope="session")
def outside():
    """Publishers' files and other tools' results, which may not be redistributed."""
    folder = Path(__file__).parents[2] / "shared" / "outside"
    if not folder.is_dir():
        pytest.skip("the publishers' files are not beside the checkout")
    return folder
