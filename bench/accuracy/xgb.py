"""Prints XGBoost's out-of-fold predictions for a file of fold, outcome and features."""
import sys

import numpy as np
import pandas as pd
import xgboost


def out_of_fold(fold: np.ndarray, y: np.ndarray, x: np.ndarray) -> np.ndarray:
    objective: str = "binary:logistic" if np.isin(y, (0, 1)).all() else "reg:squarederror"
    predictions: np.ndarray = np.empty(len(y))
    for k in np.unique(fold):
        held: np.ndarray = fold == k
        options: dict[str, object] = {
            "objective": objective,
            "base_score": y[~held].mean(),
            "max_depth": 4,
            "eta": 0.05,
            "tree_method": "hist",
        }
        model: xgboost.Booster = xgboost.train(options, xgboost.DMatrix(x[~held], y[~held]), 200)
        predictions[held] = model.predict(xgboost.DMatrix(x[held]))
    return predictions


if __name__ == "__main__":
    split: np.ndarray = pd.read_csv(sys.argv[1], header=None).to_numpy()
    np.savetxt(sys.stdout, out_of_fold(split[:, 0], split[:, 1], split[:, 2:]), "%.10g")
