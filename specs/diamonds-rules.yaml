# yaml-language-server: $schema=../schemas/tabspec.schema.json
# Rules may use columns that are not drawn. Twenty stones have a side of 0, and none of them is small.
# The depth is unknown where it would divide by 0.
data: {dataset: ggplot2/diamonds}
title: Diamonds that cannot be as recorded
columns: [carat, price, cut]
levels:
  cut: [Fair, Good, Very Good, Premium, Ideal]
rules:
  has_size: x > 0 and y > 0 and z > 0
  depth_fits: abs(depth - 200 * z / (x + y)) < 1
  has_price: price > 0
