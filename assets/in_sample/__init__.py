"""The group in_sample: results for whole samples, which no forecast reads."""
