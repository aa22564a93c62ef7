"""Tables of text: lines, cells, finding the table, and its headings."""
