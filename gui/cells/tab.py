from relibench.gui.shell.tab import Tab


class TAB(Tab):  # uncommitted placeholder: replace it
    def introduction(self):
        return "Placeholder."

    def show_model(self, model):
        pass
