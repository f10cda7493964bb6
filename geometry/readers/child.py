"""The child process that `isolation` starts."""

import contextlib
import gc
import math
import pickle
import resource
import sys
from pathlib import Path

from geometry.building.plan import FloorPlan
from geometry.readers.drawings.tracing import Tracing
from geometry.readers.interpret import interpret
from geometry.support.errors import InputError


def _answer(scratch: Path) -> None:
    request, seconds, memory = pickle.loads((scratch / "request").read_bytes())
    for kind, most in (
        (resource.RLIMIT_CORE, 0),
        (resource.RLIMIT_CPU, math.ceil(seconds)),
        (resource.RLIMIT_DATA, memory),
    ):
        with contextlib.suppress(ValueError):  # the system's own limit is lower
            resource.setrlimit(kind, (most, resource.getrlimit(kind)[1]))
    answer: FloorPlan | InputError
    tracing = Tracing()
    if not request.is_ifc:
        gc.disable()  # searching a large drawing's entities for cycles takes a third of the time
    try:
        answer = interpret(request, scratch, tracing)
    except InputError as error:
        answer = error
    except OSError as error:
        if error.filename is None or scratch in Path(error.filename).parents:
            raise
        answer = InputError(f"{error.filename} cannot be read: {error.strerror}.")
    (scratch / "answer").write_bytes(pickle.dumps((answer, tracing)))


if __name__ == "__main__":
    _answer(Path(sys.argv[1]))
    gc.freeze()  # or else leaving would search them all the same
