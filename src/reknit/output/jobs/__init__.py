"""The work as a crew sees it: jobs, each on one road, and how to find them."""
