"""Reading and writing files: text, tables, tensors and whole folders."""
