import time


def test_sleep_is_an_event_of_each_connected_module(user, monkeypatch):
    user.connect_to("mk10")
    user.do("trends")
    panel = user.window.monitoring.docks["trends"].widget()
    awake = time.time
    monkeypatch.setattr(time, "time", lambda: awake() + 600)

    def gaps():
        panel.refresh()
        return [row[1:] for row in panel.events.rows() if "the computer slept" in row[2]]

    user.until(gaps)
    module, text = gaps()[0]
    assert module == user.session.name
    assert text.startswith("▲ no readings for 6")
