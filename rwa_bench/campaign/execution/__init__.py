"""Begin or resume a campaign, and make the runs that its folder lacks."""
