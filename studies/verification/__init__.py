"""The verification suite: problems whose answers are known from elsewhere."""
