"""Reduction rules, the kernel they leave, and lifting its covers back."""
