"""People's decisions on links, and the data behind the views of the review page."""
