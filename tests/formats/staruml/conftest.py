import pytest

from tests.formats.staruml.projects import Project


@pytest.fixture
def project():
    return Project().rate(A=0.99, B=0.9, C=0.8, D=0.7)
