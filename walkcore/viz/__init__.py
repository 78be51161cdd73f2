"""Maps, charts and sentences: values in, pictures and words out."""
