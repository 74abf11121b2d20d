from tests.domain.network.formats.test_their_files import WATER


def test_reservoirs_are_offered_as_the_sources(user, tmp_path):
    (path := tmp_path / "made-up.inp").write_text(WATER)
    user.import_files(path)
    assert user.window.page.tab.model.sources == ("R1", "R2")


def test_a_bare_list_is_previewed_with_its_first_row(user, tmp_path):
    (path := tmp_path / "made-up.csv").write_text("a,b\nb,c\nc,d")
    tab = user.open_tab("network")
    tab.import_files([path])
    user.wait(lambda: tab.model.links)
    assert len(tab.model.links) == 3
