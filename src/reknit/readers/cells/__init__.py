"""Tables, and what their cells mean: columns, numbers, dates and ids."""
