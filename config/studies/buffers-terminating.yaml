# Alfieri and Matta's first experiment (their Table 1). Run it with: linectl plan buffers config/studies/buffers-terminating.yaml
version: 1
study: buffers
times: [0.4, 0.5, 0.2]   # a bare time is the mean of an exponential
parts: 500
throughput: 1.7
runs: 10
lags: 30                 # the paper does not give its K
scales: [0.5, 1, 2]
