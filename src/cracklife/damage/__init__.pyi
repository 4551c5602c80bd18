from ._calibration import Calibration as Calibration
from ._calibration import load_calibration as load_calibration
from ._strain_compare import ModelComparison as ModelComparison
from ._strain_compare import compare_models as compare_models
from ._strain_models import StrainCycles as StrainCycles
from ._strain_models import strain_cycles as strain_cycles
from ._strain_path import StrainPath as StrainPath
from ._strain_path import strain_path as strain_path
