"""Against a server of our own on loopback, which is both the mirror and the published address."""

import hashlib
import os
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from genealogy_sim.errors import GenealogySimError
from genealogy_sim.system.downloads import DataSet

CONTENT = {"a.txt": b"age\trate\n0\t0.1\n" * 300, "b.txt": b"name\nKenya\n"}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        name = self.path.rpartition("/")[2]
        content, fault = CONTENT[name], self.server.faults.get(name)
        self.send_response(404 if fault == "missing" else 200)
        if fault != "cut, of unknown length":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        if fault == "corrupt":
            content = content.replace(b"0.1", b"0.2")
        self.wfile.write(content[:100] if fault and fault.startswith("cut") else content)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as made:
        made.asked, made.faults = [], {}
        address = f"http://127.0.0.1:{made.server_port}"
        sums = {f"raw/{name}": hashlib.sha256(each).hexdigest() for name, each in CONTENT.items()}
        made.files = DataSet("set", "some rates", f"{address}/published", sums)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("GENEALOGY_SIM_MIRROR", f"{address}/mirror/")
        monkeypatch.setenv("GENEALOGY_SIM_DATA", str(tmp_path))
        Thread(target=made.serve_forever, args=[0.01], daemon=True).start()
        yield made
        made.shutdown()


def test_downloads_are_off_in_every_other_test():
    assert os.environ["GENEALOGY_SIM_MIRROR"] == "off"


def test_files_are_fetched_once_and_that_is_said(server, tmp_path, capsys):
    assert server.files.read() == server.files.read() == CONTENT
    assert server.asked == ["/mirror/a.txt", "/mirror/b.txt"]
    said = capsys.readouterr()
    assert not said.out and said.err.count("\n") == 1
    assert "some rates" in said.err and str(tmp_path / "set") in said.err


def test_with_no_mirror_the_data_sets_own_address_serves(server, monkeypatch):
    monkeypatch.delenv("GENEALOGY_SIM_MIRROR")
    assert server.files.read() == CONTENT
    assert server.asked == ["/published/raw/a.txt", "/published/raw/b.txt"]


@pytest.mark.parametrize("fault", ["corrupt", "cut", "cut, of unknown length", "missing"])
def test_a_bad_download_is_never_kept(server, tmp_path, fault):
    server.faults["a.txt"] = fault
    with pytest.raises(GenealogySimError) as error:
        server.files.read()
    assert f"{tmp_path / 'set'}:\n  {server.files.address}/raw/a.txt" in str(error.value)
    assert not list((tmp_path / "set").iterdir())
    server.faults.clear()
    assert server.files.read() == CONTENT


def test_a_damaged_file_is_fetched_again(server, tmp_path, capsys):
    server.files.read()
    (tmp_path / "set" / "a.txt").write_bytes(CONTENT["a.txt"][:-1])
    assert server.files.read() == CONTENT
    assert server.asked[2:] == ["/mirror/a.txt"]
    assert "not as published: a.txt" in capsys.readouterr().err


def test_files_put_there_by_hand_serve_with_downloads_off(server, tmp_path, monkeypatch):
    monkeypatch.setenv("GENEALOGY_SIM_MIRROR", "off")
    with pytest.raises(GenealogySimError, match="GENEALOGY_SIM_MIRROR is 'off'"):
        server.files.read()
    (tmp_path / "set").mkdir()
    for name, content in CONTENT.items():
        (tmp_path / "set" / name).write_bytes(b"\xef\xbb\xbf" + content.replace(b"\n", b"\r\n"))
    assert server.files.read() == CONTENT
    assert not server.asked
