groups:
  - name: pixelnode
    rules:
      - alert: NodeDown
        # A node that is shut down says goodbye, and so leaves the targets.
        expr: max_over_time(up{job="pixelnode"}[1h]) unless on (instance) up{job="pixelnode"} == 1
        for: 1m
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.node }} does not answer. Check its power and its cable."
      - alert: OutputFault
        expr: pixelnode_output_up == 0
        for: 30s
        labels: { severity: critical }
        annotations:
          summary: "Output {{ $labels.output }} of {{ $labels.node }} cannot use its device. Its web UI says why."
      - alert: UniversesMissing
        expr: pixelnode_universes{state="unfed"} > 0 and ignoring (state) pixelnode_universes{state="fed"} > 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.node }} gets only some of its universes. Check the sender's patch."
      - alert: PacketsDropped
        expr: increase(pixelnode_kernel_drops_total[2m]) > 0
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.node }} cannot keep up with {{ $labels.protocol }}. Run pixelnode doctor on it."
      - alert: PowerLimited
        expr: avg_over_time(pixelnode_output_power_scale_ratio[5m]) < 0.8
        labels: { severity: warning }
        annotations:
          summary: "Output {{ $labels.output }} of {{ $labels.node }} is dimmed to spare its supply."
