"""A plan for people to look at: the page, the plots and the notebook display."""
