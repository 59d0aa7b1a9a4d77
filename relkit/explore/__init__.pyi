# ruff: noqa: E501, I001

