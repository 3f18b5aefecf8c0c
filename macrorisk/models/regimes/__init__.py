"""The Markov-switching autoregression, with economists' views as its priors."""
