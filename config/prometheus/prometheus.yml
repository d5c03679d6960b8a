# Name any one node below, and Prometheus finds the rest. While that node is down, it keeps the last list.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: pixelnode
    http_sd_configs:
      - url: http://10.0.0.21:8080/api/v1/fleet/targets # in Docker, a node is on port 80
        refresh_interval: 1m
