"""Fast numerical kernels. Nothing here changes what an algorithm computes, only how soon."""
