"""The rules of EN 1993-1-1:2005 and AISC 360-16."""
