from .egress import Egress
from .page import write_report
from .people import People
from .run import Frame, Run, open_run

__all__ = ["Egress", "Frame", "People", "Run", "open_run", "write_report"]
