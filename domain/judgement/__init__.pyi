from .formats.importing import read_assessment as read_assessment
from .methods.analysis import analyse as analyse
from .model import Assessment as Assessment, Respondent as Respondent
