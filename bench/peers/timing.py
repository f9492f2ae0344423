"""What every Python peer prints."""
import json
import time


def report(work, summarise=lambda result: result):
    """Times `work` alone: not the imports, the reading of the input, or the summary that is compared."""
    start = time.perf_counter()
    result = work()
    seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "answer": [float(value) for value in summarise(result)]}))
