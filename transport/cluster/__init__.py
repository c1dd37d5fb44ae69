"""Hosts on the workers of a Dask cluster. Dask starts them; their messages go over our own TCP links."""
