"""Importing through the preview. The files are made up."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage


def test_a_column_keeps_its_unit_until_another_is_chosen(user, qtbot, tmp_path):
    tab, user.accepts_previews = user.open_tab("cells"), False
    (tmp_path / "shots.csv").write_text("volts,wait_ns\n200,1000\n210,2000\n205,4000\nMean,2333")

    def assign(preview):
        user.choose(preview.choices[1], "delay")
        qtbot.waitUntil(lambda: preview.trial is not None)
        assert (preview.units[1].currentText(), preview.trial.model.sample.delays_us) == ("ns", (1, 2, 4))
        user.choose(preview.units[1], "ms")
        user.press("Import", preview)

    user.will_choose_file(tmp_path / "shots.csv")
    user.will(assign)
    user.menu("File", "Import…")
    assert tab.model.sample.delays_us == (1e6, 2e6, 4e6)
    assert ["row 5" in tab.accounts[0].doubts()[0], "volts" in tab.accounts[0].doubts()[1]] == [True, True]


def test_a_picture_has_an_account_while_it_is_in_the_project(user, tmp_path):
    tab, image = user.open_tab("cells"), QImage(8, 8, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    image.setPixelColor(2, 2, Qt.GlobalColor.white)
    image.save(str(tmp_path / "dot.png"))
    user.import_files(tmp_path / "dot.png")
    assert tab.accounts[0].doubts() == ["dot.png: its transparent parts were read as black."]
    user.press("Remove the image")
    assert not tab.accounts
