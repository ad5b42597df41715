import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of other people's benchmark data, which is not part of the project."""
    folder = Path(os.environ.get("OPTIMISER_PUBLIC_DATA", ROOT.parent / "shared/data/public"))
    if not folder.is_dir():
        pytest.skip("the public benchmark data is absent; set OPTIMISER_PUBLIC_DATA to its folder")
    return folder


@pytest.fixture(scope="session")
def examples():
    return ROOT / "examples"


@pytest.fixture(autouse=True)
def own_cache(tmp_path_factory, monkeypatch):
    """No test reads or writes the user's cache of finished cases."""
    folder = tmp_path_factory.getbasetemp() / f"cache-{os.urandom(6).hex()}"
    monkeypatch.setenv("OPTIMISER_CACHE", str(folder))
    return folder
