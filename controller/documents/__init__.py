"""Acts, reports and forms: described once, then printed on A4 or opened in a spreadsheet.

`model` describes a document, and `page.to_html`, `workbook.to_xlsx` and `delimited.to_csv` write it out.
"""
