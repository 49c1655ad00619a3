import logging

from app.diagnostics import save_diagnostics
from app.log import PACKAGES, log_path


def test_each_package_logs_to_the_data_folder_of_the_moment_and_into_the_diagnostics(tmp_path, monkeypatch):
    for package in PACKAGES:
        monkeypatch.setenv("NALADKA_HOME", str(tmp_path / package))
        monkeypatch.setattr(logging.getLogger(package), "propagate", False)  # pytest cannot pass a lone surrogate on
        logging.getLogger(f"{package}.some.module").info("Connected to %s", "порт \udc98")
        assert len(log_path().read_text(encoding="utf-8").splitlines()) == 1
    save_diagnostics(tmp_path / "out.txt", {})
    assert f"INFO {package}.some.module: Connected to порт" in (tmp_path / "out.txt").read_text(encoding="utf-8")


def test_the_log_does_not_grow_without_end(home):
    for _ in range(20):
        logging.getLogger("drivers").info("x" * 100_000)
    assert sorted(path.name for path in home.iterdir()) == ["naladka.log", "naladka.log.1"]
    assert sum(path.stat().st_size for path in home.iterdir()) <= 1_000_000


def test_a_log_that_cannot_be_written_disturbs_nothing(home, capsys):
    home.write_text("a file in place of the folder")
    logging.getLogger("drivers").error("lost")
    assert capsys.readouterr().err == ""
