"""What the parties owe each other besides money: chases and disputes. It may touch any other package here."""
