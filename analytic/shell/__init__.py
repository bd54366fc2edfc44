"""The shell of Kashpar and Laptinskiy. Numbers in brackets are their equation numbers."""
