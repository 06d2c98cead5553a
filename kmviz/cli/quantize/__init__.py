"""`kmviz quantize`: reduce images to a palette."""

from kmviz.cli.quantize.arguments import add_arguments
from kmviz.cli.quantize.batch import run

__all__ = ["add_arguments", "run"]
