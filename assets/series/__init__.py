"""Files of predictors and factors, and the record of what they have served."""
