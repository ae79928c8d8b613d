"""What a programme is worth on some scenarios: cessions, premiums, assets and their errors."""
