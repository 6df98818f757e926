"""Who bears a default's loss: the defaulter's accounts, then CME, the survivors' fund and their assessments."""
