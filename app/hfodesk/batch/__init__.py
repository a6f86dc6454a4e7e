"""A detector over every recording of a cohort, into a layer each and one table of rates."""

from hfodesk.batch.recipe import Recipe
from hfodesk.batch.recording import Outcome, Status
from hfodesk.batch.run import Batch, run_batch

__all__ = ["Batch", "Outcome", "Recipe", "Status", "run_batch"]
