"""The budget document, as a page and as a workbook."""
