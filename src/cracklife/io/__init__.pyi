from ._history import History as History
from ._history import read_history as read_history
from ._image import Image as Image
from ._image import read_image as read_image
from ._saved import published_table as published_table
from ._table import Table as Table
from ._table import read_table as read_table
