rule_files: [../../examples/prometheus/alerts.yml]
tests:
  - interval: 1m
    input_series:
      - {series: 'stripewise_array_headroom_ratio{host="a",array="full",load="peak"}', values: 0.1x60}
      - {series: 'stripewise_array_saturation_is_minimum{host="a",array="full"}', values: 0x60}
      - {series: 'stripewise_array_confidence{host="a",array="full"}', values: 3x60}
      - {series: 'stripewise_array_severity{host="a",array="full"}', values: 3x60}
      - {series: 'stripewise_array_headroom_ratio{host="a",array="flash",load="peak"}', values: 0x60}
      - {series: 'stripewise_array_saturation_is_minimum{host="a",array="flash"}', values: 1x60}
      - {series: 'stripewise_array_confidence{host="a",array="flash"}', values: 3x60}
      - {series: 'stripewise_array_severity{host="a",array="flash"}', values: 1x60}
      - series: 'stripewise_array_newest_sample_timestamp_seconds{host="a",array="full"}'
        values: 0+60x60
      - series: 'stripewise_array_newest_sample_timestamp_seconds{host="b",array="gone"}'
        values: 60x60
      - series: 'stripewise_requests_total{method="PushSnapshots",code="RESOURCE_EXHAUSTED"}'
        values: 0+6x60
      - {series: 'stripewise_requests_total{method="Predict",code="OK"}', values: 0+6x60}
      - {series: 'stripewise_array_finding_severity{host="a",array="full",rule="degraded"}', values: 3x60}
      - {series: 'stripewise_array_finding_severity{host="a",array="full",rule="peak"}', values: 2x60}
      - series: 'stripewise_array_finding_first_seen_timestamp_seconds{host="a",array="full",rule="peak"}'
        values: -86400x60
      - series: 'stripewise_array_finding_first_seen_timestamp_seconds{host="a",array="full",rule="degraded"}'
        values: 0x60
      - {series: 'stripewise_array_clock_skew_seconds{host="a",array="full"}', values: -7200x60}
    alert_rule_test:
      - eval_time: 45m
        alertname: ArrayFault
        exp_alerts:
          - exp_labels: {severity: critical, host: a, array: full, rule: degraded}
            exp_annotations: {summary: "a/full: degraded"}
      - eval_time: 45m
        alertname: ArrayFindingLasts
        exp_alerts:
          - exp_labels: {severity: warning, host: a, array: full, rule: peak}
            exp_annotations: {summary: a/full has had peak for a day}
      - eval_time: 45m
        alertname: HostClockIsWrong
        exp_alerts:
          - exp_labels: {severity: warning, host: a}
            exp_annotations: {summary: "a's clock was off by 2h 0m 0s"}
      - eval_time: 45m
        alertname: ArrayNearSaturation
        exp_alerts:
          - exp_labels: {severity: warning, host: a, array: full, load: peak}
            exp_annotations: {summary: a/full has 10% headroom at its peak}
      - eval_time: 45m
        alertname: ArrayNeedsAction
        exp_alerts:
          - exp_labels: {severity: critical, host: a, array: full}
            exp_annotations: {summary: a/full has a critical finding}
      - eval_time: 45m
        alertname: ArrayStoppedReporting
        exp_alerts:
          - exp_labels: {severity: warning, host: b, array: gone}
            exp_annotations: {summary: b has sent no sample for 30 minutes}
      - eval_time: 45m
        alertname: StripewiseRefusesWork
        exp_alerts:
          - exp_labels: {severity: warning, method: PushSnapshots, code: RESOURCE_EXHAUSTED}
            exp_annotations: {summary: PushSnapshots keeps failing with RESOURCE_EXHAUSTED}
