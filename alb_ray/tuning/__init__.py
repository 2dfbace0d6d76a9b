"""`alb tune`: a search over an algorithm's parameters, made of ordinary study runs."""
