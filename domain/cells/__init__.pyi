from .formats.delays import read_sample as read_sample
from .methods.analysis import analyse as analyse
from .methods.fitting import fit_laws as fit_laws
from .model.editing import like_cells as like_cells
from .model.study import Group as Group, Law as Law, Priming as Priming, Sample as Sample, Study as Study
