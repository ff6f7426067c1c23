"""The numbers of the ranking, against nlargest, a sort and a groupby in pandas. Run: python benchmarks/ranking.py"""

from functools import partial

from harness import arguments, compare, diamonds, heading
from pixels import sort_and_group

import tabspec


def with_pandas(frame, weights):
    score = 0
    for name, weight in weights.items():
        low, high = frame[name].min(), frame[name].max()
        scaled = (frame[name] - low) / (high - low)
        score = score + abs(weight) * (scaled if weight > 0 else 1 - scaled).fillna(0)
    return frame.loc[score.nlargest(30).index], sort_and_group(frame.assign(score=score), "score", 100)


def main():
    options = arguments(__doc__).parse_args()
    frame = diamonds(options.rows)
    heading(f"Ranking of {options.rows:,} rows and 10 columns")
    for case, weights in (
        ("a score of 3 columns", {"carat": 2, "price": -1, "depth": 0.5}),
        ("every row tied", {"table": 0}),
    ):
        ours = partial(tabspec.summarize, frame, view="ranking", score=weights)
        peer = "pandas nlargest, sort and groupby"
        compare(options, f"ranking, {case}", ours, peer, partial(with_pandas, frame, weights))


if __name__ == "__main__":
    main()
