"""What a table is saved in: workbooks and web pages, read with all that changes what a person sees."""
