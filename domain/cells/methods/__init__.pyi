from .analysis import analyse as analyse
from .fitting import Fit as Fit, fit_laws as fit_laws
from .frame import FrameResult as FrameResult, analyse_frame as analyse_frame
from .states import States as States, like_states as like_states
