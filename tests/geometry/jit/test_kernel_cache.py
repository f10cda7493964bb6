"""The machine code on disk follows edits to any file that a kernel is built from."""

import os

from tests.support import python

KERNEL = """\
from geometry.jit.compiled import kernel
from toy.elsewhere import law

@kernel
def rate(x):
    return law.scaled(x)
"""

LAW = """\
from geometry.jit.compiled import inlined
from toy.constants import FACTOR

@inlined
def scaled(x):
    return FACTOR * x
"""

CALL = "from toy.here.kernels import rate; print(rate(1), sum(rate.stats.cache_hits.values()))"


def test_an_edited_helper_in_another_folder_recompiles_and_nothing_else_does(tmp_path):
    def result_and_cache_hits(files):
        for name, text in files.items():
            (tmp_path / "toy" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "toy" / name).write_text(text)
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        return python("-c", CALL, cwd=tmp_path, env=environment).stdout.split()

    files = {"here/kernels.py": KERNEL, "elsewhere/law.py": LAW, "constants.py": "FACTOR = 2"}
    assert result_and_cache_hits(files) == ["2", "0"]
    assert result_and_cache_hits({"here/unrelated.py": "FACTOR = 9"}) == ["2", "1"]
    assert result_and_cache_hits({"elsewhere/law.py": LAW.replace("*", "+")}) == ["3", "0"]
    assert result_and_cache_hits({"constants.py": "FACTOR = 7"}) == ["8", "0"]
