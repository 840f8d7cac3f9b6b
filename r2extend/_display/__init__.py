"""Tables, sentences and plots, made from tidy frames and plain numbers."""
