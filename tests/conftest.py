import pytest
from click.testing import CliRunner
from hypothesis import settings

from tests.support.papyrus import Model
from umlrel.cli import cli

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=150
)
settings.load_profile("seeded")


@pytest.fixture
def model():
    return Model()


@pytest.fixture
def run():
    """Runs the command line in this process. An exception that escapes it fails the test."""
    return lambda *arguments: CliRunner().invoke(
        cli, [str(a) for a in arguments], catch_exceptions=False
    )
