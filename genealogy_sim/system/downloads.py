"""Published files that are fetched once, and used only if their checksums hold."""

import codecs
import hashlib
import logging
import os
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from genealogy_sim.errors import GenealogySimError
from genealogy_sim.system import progress
from genealogy_sim.system.file_names import user_path

DATA, MIRROR = "GENEALOGY_SIM_DATA", "GENEALOGY_SIM_MIRROR"
NO_DOWNLOADS = "off"  # as the mirror
_TIMEOUT_SECONDS = 30


@dataclass(frozen=True)
class DataSet:
    name: str  # of its folder
    title: str
    address: str
    checksums: Mapping[str, str]  # SHA-256, by each file's path under the address

    @property
    def folder(self) -> Path:
        if given := os.environ.get(DATA):
            return user_path(given).absolute() / self.name
        import pooch

        return Path(pooch.os_cache("genealogy-sim")) / self.name

    def read(self) -> dict[str, bytes]:
        """Every file's content by its name. Those that are missing or damaged are fetched."""
        found = {path: self._sound(path) for path in self.checksums}
        if wanted := [path for path, content in found.items() if content is None]:
            self._fetch(wanted)
            found |= {path: self._sound(path) for path in wanted}
        if lost := [path for path, content in found.items() if content is None]:
            raise self._failure(lost, "they cannot be read")
        return {Path(path).name: content for path, content in found.items() if content is not None}

    def _file(self, path: str) -> Path:
        return self.folder / Path(path).name

    def _sound(self, path: str) -> bytes | None:
        with suppress(OSError):
            content = self._file(path).read_bytes()
            if hashlib.sha256(content).hexdigest() == self.checksums[path]:
                return content
            # Git and editors on Windows make these two changes to a copy taken by hand.
            content = content.removeprefix(codecs.BOM_UTF8).replace(b"\r\n", b"\n")
            if hashlib.sha256(content).hexdigest() == self.checksums[path]:
                return content
        return None

    def source_of(self, path: str) -> str:
        """A mirror holds the files side by side, as the folder does."""
        mirror = os.environ.get(MIRROR)
        return f"{mirror.rstrip('/')}/{Path(path).name}" if mirror else f"{self.address}/{path}"

    def _fetch(self, wanted: list[str]) -> None:
        mirror = os.environ.get(MIRROR)
        if mirror and mirror.strip().lower() == NO_DOWNLOADS:
            raise self._failure(wanted, f"{MIRROR} is '{NO_DOWNLOADS}'")
        import pooch

        with suppress(OSError, ValueError):  # a run does not depend on its log
            print(
                f"Fetching {len(wanted)} file(s) of {self.title} from {mirror or self.address} "
                f"into {self.folder}.{self._damage(wanted)}",
                file=sys.stderr,
            )
        log, downloader = pooch.get_logger(), pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
        level = log.level
        log.setLevel(logging.WARNING)
        try:
            for path in progress.track(wanted, "Fetching", unit="file"):
                # Pooch writes to a draft, which takes the file's name only if the checksum holds.
                checksum, file = f"sha256:{self.checksums[path]}", self._file(path)
                pooch.retrieve(
                    self.source_of(path), checksum, file.name, file.parent, downloader=downloader
                )
        except (OSError, ValueError) as error:
            is_corrupt = "hash of downloaded file" in str(error)
            cause = "what came has the wrong checksum" if is_corrupt else f"{error!s:.300}"
            left = [each for each in wanted if self._sound(each) is None]
            raise self._failure(left, f"{file.name}: {cause}") from None
        finally:
            log.setLevel(level)

    def _damage(self, paths: list[str]) -> str:
        names = [Path(path).name for path in paths if os.path.lexists(self._file(path))]
        return f" These are there, but not as published: {', '.join(names)}." * bool(names)

    def _failure(self, paths: list[str], cause: str) -> GenealogySimError:
        listed = "".join(f"\n  {self.address}/{path}" for path in paths)
        return GenealogySimError(
            f"The files of {self.title} were not fetched ({cause}).{self._damage(paths)} Try "
            f"again, or save these files, unchanged, in {self.folder}:{listed}\n{DATA} names the "
            f"folder that holds {self.name}/, and {MIRROR} another address that serves the files."
        )
