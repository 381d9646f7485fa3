"""Growable, memory-mappable containers of integers, and the means to run kernels over them."""
