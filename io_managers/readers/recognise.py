"""Choosing a reader by a file's content."""

from modis.io_managers.grids import read_grids
from modis.io_managers.readers import esa, own_format
from modis.io_managers.readers.tables import Document
from modis.model.errors import InputError


def read_documents(name: str, data: bytes) -> list[Document]:
    """What the file holds. Sheets that no reader knows are passed over, but one must be known."""
    documents: list[Document] = []
    for grid in read_grids(name, data):
        documents += esa.read(grid) or own_format.read(grid) or []
    if not documents:
        raise InputError(
            f"{name}: not recognised as accounts. Looked for {esa.LOOKS_FOR} and {own_format.LOOKS_FOR}; "
            "see docs/accounts.md"
        )
    return documents
