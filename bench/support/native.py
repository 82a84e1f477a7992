"""Answers one JSON request a line with a timed call of scikit-learn or faiss."""

import json
import sys
import time
import warnings

import numpy as np
import sklearn
from scipy.sparse import csr_matrix
from sklearn import metrics
from sklearn.cluster import BisectingKMeans, KMeans, MiniBatchKMeans, SpectralClustering
from sklearn.feature_extraction.text import CountVectorizer, TfidfTransformer
from threadpoolctl import threadpool_info

try:
    import faiss
except ImportError:
    faiss = None

warnings.simplefilter("ignore")
arrays = {}


def timed(call):
    start = time.perf_counter()
    result = call()
    seconds = time.perf_counter() - start
    # OpenMP and OpenBLAS threads spin for a while, which would slow the next contender.
    time.sleep(0.2)
    return seconds, result


def inertia(centres, labels):
    """In float64: a float32 sum over many rows can be a percent off."""
    return float(np.square(arrays["data"] - centres[labels]).sum(dtype="float64"))


def about():
    blas = [p for p in threadpool_info() if p["user_api"] == "blas"]
    parts = [f"scikit-learn {sklearn.__version__}"]
    parts += [f"faiss {faiss.__version__}"] if faiss else []
    parts += [f"{p['internal_api']} {p['version']} ({p.get('architecture')})" for p in blas]
    return {"text": ", ".join(parts), "faiss": faiss is not None}


def receive(name, file, dtype, shape):
    arrays[name] = np.fromfile(file, dtype).reshape(shape)
    return {}


def sklearn_kmeans(k, given=False, float64=False, labels=False, **options):
    data = arrays["data"].astype("float64") if float64 else arrays["data"]
    init = arrays["init"].astype(data.dtype) if given else "k-means++"
    model = KMeans(k, init=init, **{"n_init": 1, **options})
    seconds, _ = timed(lambda: model.fit(data))
    found = model.labels_.tolist() if labels else None
    return {"seconds": seconds, "inertia": inertia(model.cluster_centers_, model.labels_), "labels": found}


def sklearn_counts():
    texts = arrays["texts"].tobytes().decode().split("\n")
    seconds, arrays["counts"] = timed(lambda: CountVectorizer().fit_transform(texts))
    return {"seconds": seconds}


def sklearn_tfidf():
    seconds, weights = timed(lambda: TfidfTransformer().fit_transform(arrays["counts"]))
    return {"seconds": seconds, "checksum": float(weights.data @ weights.indices)}


def sklearn_mini_batch(k, **options):
    model = MiniBatchKMeans(k, n_init=1, **options)
    seconds, _ = timed(lambda: model.fit(arrays["data"]))
    return {"seconds": seconds, "inertia": inertia(model.cluster_centers_, model.labels_)}


def sklearn_spectral(k, seed):
    model = SpectralClustering(k, affinity="nearest_neighbors", n_neighbors=10, random_state=seed, n_jobs=-1)
    seconds, _ = timed(lambda: model.fit(arrays["data"]))
    return {"seconds": seconds, "labels": model.labels_.tolist()}


def sklearn_separation(metric):
    """The score is None where scikit-learn refuses the labels."""
    try:
        seconds, score = timed(lambda: getattr(metrics, metric)(arrays["data"], arrays["labels"]))
    except ValueError:
        return {"score": None}
    return {"seconds": seconds, "score": float(score)}


def sklearn_agreement(metric, a, b):
    return {"score": float(getattr(metrics, metric)(a, b))}


def sklearn_sparse_kmeans(cols, start_rows, **options):
    data = csr_matrix((arrays["values"], arrays["indices"], arrays["indptr"]),
                      shape=(len(arrays["indptr"]) - 1, cols))
    model = KMeans(len(start_rows), init=data[start_rows].toarray(), n_init=1, **options)
    seconds, _ = timed(lambda: model.fit(data))
    return {"seconds": seconds, "inertia": float(model.inertia_)}


def sklearn_bisecting(k, **options):
    model = BisectingKMeans(k, **options)
    seconds, _ = timed(lambda: model.fit(arrays["data"]))
    return {"seconds": seconds, "inertia": inertia(model.cluster_centers_, model.labels_)}


def pandas_csv(file, k):
    import pandas

    reading, frame = timed(lambda: pandas.read_csv(file))
    fitting, model = timed(lambda: KMeans(k, n_init=1, random_state=0).fit(frame.to_numpy()))
    return {"seconds": reading + fitting, "reading": reading, "inertia": float(model.inertia_),
            "sum": float(frame.to_numpy().sum())}


def faiss_kmeans(k, iterations):
    data = arrays["data"]
    model = faiss.Kmeans(data.shape[1], k, niter=iterations, max_points_per_centroid=len(data),
                         min_points_per_centroid=1)

    def fit():
        model.train(data, init_centroids=arrays["init"])
        return model.index.search(data, 1)[0]

    seconds, squares = timed(fit)
    return {"seconds": seconds, "inertia": float(squares.sum(dtype="float64"))}


def faiss_default(k):
    """Training with its defaults, which sample 256 rows for each centre, and labelling all the rows."""
    data = arrays["data"]
    model = faiss.Kmeans(data.shape[1], k, min_points_per_centroid=1)

    def fit():
        model.train(data)
        return model.index.search(data, 1)[1][:, 0]

    seconds, labels = timed(fit)
    return {"seconds": seconds, "inertia": inertia(model.centroids, labels)}


def pynndescent_graph(k, rows):
    """The distances of the listed rows' neighbours, without the rows themselves."""
    from pynndescent import NNDescent

    def search(data):
        return NNDescent(data, n_neighbors=k + 1, n_jobs=-1).neighbor_graph[1]

    search(arrays["data"][:5000])
    seconds, distances = timed(lambda: search(arrays["data"]))
    return {"seconds": seconds, "distances": distances[rows, 1:].ravel().tolist()}


for line in sys.stdin:
    request = json.loads(line)
    print(json.dumps(globals()[request["name"]](**request["parameters"])), flush=True)
