"""Reading, resampling and filtering audio."""
