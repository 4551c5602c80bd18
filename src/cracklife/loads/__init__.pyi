from ._shorten import Mission as Mission
from ._shorten import shorten as shorten
