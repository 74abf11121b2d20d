"""Importing through the preview, and pasting. The tables are made up."""

from PySide6.QtWidgets import QApplication, QComboBox

ROUNDED = ",P,Q,Sum\nP,1,0.33,1.33\nQ,,1,4"


def test_a_rounded_ratio_can_be_kept_as_written(user, tab, qtbot, tmp_path):
    user.accepts_previews = False
    (tmp_path / "m.csv").write_text(ROUNDED)

    def switch(preview):
        qtbot.waitUntil(lambda: preview.trial is not None)
        name, ratio, total = (preview.table.item(2, place).foreground().color() for place in (0, 2, 3))
        assert name == ratio != total
        user.choose(preview.account.findChild(QComboBox), "read as written")
        user.press("Import", preview)

    user.will_choose_file(tmp_path / "m.csv")
    user.will(switch)
    user.menu("File", "Import…")
    assert tab.model.experts[0].judgement(0, 1) == 0.33
    assert tab.accounts[0].doubts() == ['m.csv: the column "Sum" was not used.']


def test_a_paste_keeps_its_account(user, tab):
    for _ in range(2):  # first with other items, then with the same
        QApplication.clipboard().setText(ROUNDED.replace(",", "\t"))
        tab.matrix.editor.paste_all.trigger()
        user.wait()
        assert ["0.33 as 1/3" in tab.accounts[-1].doubts()[0], len(tab.accounts[-1].doubts())] == [True, 2]
