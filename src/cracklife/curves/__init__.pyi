from ._curve import Curve as Curve
from ._strain_life import StrainLifeCurve as StrainLifeCurve
