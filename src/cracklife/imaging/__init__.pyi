from ._batch import Batch as Batch
from ._batch import measure_folder as measure_folder
from ._recipe import Recipe as Recipe
from ._robust import RobustRecipe as RobustRecipe
