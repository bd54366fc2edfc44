"""The plate of Kostenko, Domansky and Bugriy. Every method works in the Kirchhoff variable θ."""
