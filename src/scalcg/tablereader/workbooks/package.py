"""The zip archive of .xlsx and .xlsb, whose parts find each other by links (ECMA-376, part 2)."""

import posixpath
import zipfile
from typing import IO
from xml.etree.ElementTree import Element, parse

from scalcg.tablereader.workbooks.tabs import unpacked


class Package:
    """A workbook's parts, by path.

    Attributes:
        main: The path of the part that lists the sheets.
        links: The kind and the path of each part that `main` refers to, by the link's name.
        parts: Those paths by their kind, for the kinds that a workbook has once.
    """

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        self.main = dict(self._links("").values())["officeDocument"]
        self.links = self._links(self.main)
        self.parts = dict(self.links.values())

    def open(self, part: str) -> IO[bytes]:
        return unpacked(self._archive, self._members[part.lower()])

    def tree(self, part: str) -> Element:
        with self.open(part) as stream:
            return parse(stream).getroot()

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in self.tree(posixpath.join(folder, "_rels", f"{name}.rels"))
        }
