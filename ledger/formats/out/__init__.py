"""Writers of tables, pages, plots and messages. They may touch `formats`, and the headings of `tables`."""
