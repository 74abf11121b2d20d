from .analysis import analyse as analyse
from .importing import read_assessment as read_assessment
from .model import Assessment as Assessment, Respondent as Respondent
