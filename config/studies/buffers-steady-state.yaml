# Alfieri and Matta's second experiment (their Tables 2 and 3).
version: 1
study: buffers
times: [0.1429, 0.1429, 0.1667]
parts: 10000
warmup: 2000
throughput: 5.4
runs: 10
lags: 30                 # the paper does not give its K
