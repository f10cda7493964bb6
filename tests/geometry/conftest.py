import pytest

from geometry.readers.interpret import interpret
from geometry.readers.request import Request


@pytest.fixture
def read_here(tmp_path):
    """`read_plan` without its child process, which only Gmsh files cannot do without."""

    def read(path, **options):
        return interpret(Request.of(path, **options), tmp_path)

    return read
