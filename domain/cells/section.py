from relibench.domain.model import Model
from relibench.domain.sections import Section


class Placeholder(Model):
    pass


SECTION = Section("Display cells", Placeholder, None, None, (), None)
