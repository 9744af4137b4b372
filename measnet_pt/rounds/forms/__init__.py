"""The forms of the pages, by subject. They only parse."""
