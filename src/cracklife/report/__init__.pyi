from ._page import write_report as write_report
from ._plot import plot as plot
