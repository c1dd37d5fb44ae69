"""The mathematics: problems, file formats and the compiled kernels. Nothing here knows of actors."""
