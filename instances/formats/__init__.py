"""Files in and out. `readers.py` is the table of formats that are read.

source.py       what the user points at, as bytes, text, JSON, XML or a table
tables/         the one reader of tables: text, workbooks and frames as rows of cells; headers; matrices
draft.py        what a reader found, and the rules that make a network of it
networks/, link_tables/, demands/, demand_tables/, stored/ (our own)    a file for each format

All that is ever guessed, each with a note or warning unless the content leaves no doubt. All else is refused.

of any file     its format; its encoding; a workbook's sheet
of a table      its delimiter and decimal mark; its header, titles, comments and total; whether it is a matrix
of links        the counts and nodes before them; the two ends, without known headings; which records are one fibre
of lengths      km, if no unit is stated; under --max-km, the one unused column or a matrix's entries
of a matrix     the entry that means no link; the order of unnamed nodes, which Net2Plan's traffic has too
of demands      the order of day and month; that starts have the unit of durations; a node's respelt name
"""
