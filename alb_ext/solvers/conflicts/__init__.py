"""Why a line has no balance: a set of its restrictions that clash, from which none can be left out."""
