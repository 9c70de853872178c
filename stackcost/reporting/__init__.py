"""What an estimate holds. A package called report would hide the function `stackcost.report`."""
