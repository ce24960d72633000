"""From a batch's runs to comparisons, tables and plots."""
