from .evacuation import run_evacuation

__all__ = ["run_evacuation"]
