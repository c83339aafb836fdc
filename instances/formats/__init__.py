"""Files in and out. `readers.py` is the table of formats that are read.

source.py         what the user points at, as bytes, text, JSON, XML or a table
draft.py          what a reader found, and the rules that make a network of it
networks/         a file for each format of networks
link_tables/      tables with a row per link
demand_tables/    tables with a row per demand, and their times
demands/          other files of demands: traffic matrices, series of them, service requests
traffic.py        traffic volumes as lightpaths
tables/           text, workbooks and frames as rows of cells
stored/           our own formats: instances, solutions, certificates
"""
