"""The tables of a reinsurance submission: a risk profile, dated claims and premiums by year."""
