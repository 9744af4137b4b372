"""A second language on a certificate: the labels, their translation, and the table in which they are edited."""
