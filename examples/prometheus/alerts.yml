# Alerts on what "stripewise serve --metrics" exports. Choose thresholds that suit you.
groups:
  - name: stripewise
    rules:
      - alert: ArrayNearSaturation
        # A minimum says how little load was seen, not how little room is left.
        expr: >
          stripewise_array_headroom_ratio{load="peak"} < 0.15
          and ignoring (load) stripewise_array_saturation_is_minimum == 0
          and ignoring (load) stripewise_array_confidence >= 2
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: >-
            {{ $labels.host }}/{{ $labels.array }} has {{ $value | humanizePercentage }}
            headroom at its peak
      - alert: ArrayNeedsAction
        expr: stripewise_array_severity == 3
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.host }}/{{ $labels.array }} has a critical finding"
      # One alert for each rule, so that routes and silences can tell them apart.
      - alert: ArrayFault
        expr: >
          stripewise_array_finding_severity{rule=~"array-failed|degraded|data-errors|failing-drive|hung"}
        labels:
          severity: critical
        annotations:
          summary: "{{ $labels.host }}/{{ $labels.array }}: {{ $labels.rule }}"
      - alert: ArrayFindingLasts
        expr: time() - stripewise_array_finding_first_seen_timestamp_seconds > 86400
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.host }}/{{ $labels.array }} has had {{ $labels.rule }} for a day"
      - alert: HostClockIsWrong
        expr: max by (host) (abs(stripewise_array_clock_skew_seconds))
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.host }}'s clock was off by {{ $value | humanizeDuration }}"
      - alert: ArrayStoppedReporting
        expr: time() - stripewise_array_newest_sample_timestamp_seconds > 1800
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.host }} has sent no sample for 30 minutes"
      - alert: StripewiseRefusesWork
        expr: rate(stripewise_requests_total{code=~"RESOURCE_EXHAUSTED|DATA_LOSS"}[10m]) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.method }} keeps failing with {{ $labels.code }}"
