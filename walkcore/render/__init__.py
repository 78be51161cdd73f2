"""What features draw with: words, HTML, charts and maps. Values in, pictures out."""
