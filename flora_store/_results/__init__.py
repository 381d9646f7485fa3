"""The frozen objects that the API returns. `flora_store` exports them."""
