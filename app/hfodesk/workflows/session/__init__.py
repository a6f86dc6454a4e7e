"""One reviewer at work: what they are doing, where they page to, and the protocol that leads them."""
