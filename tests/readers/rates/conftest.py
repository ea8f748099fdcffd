import openpyxl
import pytest


@pytest.fixture
def workbook(tmp_path):
    """Writes sheets, each given as the text of a CSV file, and gives the path."""

    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    def save(sheets):
        book = openpyxl.Workbook(write_only=True)
        for name, text in sheets.items():
            sheet = book.create_sheet(name)
            for line in text.splitlines():
                sheet.append(list(map(cell, line.split(","))))
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save
