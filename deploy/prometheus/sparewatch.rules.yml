# Prometheus rules for the health of the monitor itself; see docs/guide/operations.md. The scrape job must be named sparewatch.
groups:
  - name: sparewatch
    rules:
      - alert: SparewatchDown
        expr: up{job="sparewatch"} == 0 or absent(up{job="sparewatch"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Sparewatch does not answer, so nobody is watching the fleet.

      - alert: SparewatchNotReady
        expr: sparewatch_ready == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Sparewatch cannot take input. Its /readyz says whether the broker, the disk or NATS is the cause.

      # Only the nodes of a cluster have this metric. Each reports the same loss, so they share one alert.
      - alert: SparewatchRedundancyLost
        expr: min by (job) (sparewatch_cluster_redundant) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The Sparewatch cluster would not survive another loss. The feed page of the console gives the cause.

      - alert: SparewatchOutputFailing
        expr: sparewatch_output_failing == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: 'Sparewatch cannot send to {{ $labels.output }}. The backlog waits on disk.'

      - alert: SparewatchInputBacklog
        expr: sparewatch_waiting_messages > 2000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Input arrives faster than Sparewatch stores it, so alarms are late.

      # A counter starts again with the process. What it counted before the first scrape, such as a session that was
      # lost while the monitor was down, is no increase. So these rules also fire on any count in a young process.
      - alert: SparewatchSessionLost
        expr: >
          increase(sparewatch_broker_sessions_lost_total[15m]) > 0
          or (sparewatch_broker_sessions_lost_total > 0 and on (job, instance) time() - sparewatch_start_time_seconds < 900)
        labels: {severity: critical}
        annotations:
          summary: The broker had forgotten Sparewatch's session. The messages that it had queued are lost.

      - alert: SparewatchBrokerDropped
        expr: >
          increase(sparewatch_broker_dropped_total[15m]) > 0
          or (sparewatch_broker_dropped_total > 0 and on (job, instance) time() - sparewatch_start_time_seconds < 900)
        labels: {severity: warning}
        annotations:
          summary: The broker says that it has dropped messages since it started. They may have been Sparewatch's.

      - alert: SparewatchOutputRefused
        expr: >
          increase(sparewatch_output_refused_total[15m]) > 0
          or (sparewatch_output_refused_total > 0 and on (job, instance) time() - sparewatch_start_time_seconds < 900)
        labels: {severity: warning}
        annotations:
          summary: '{{ $labels.output }} has refused something for good. The feed page of the console gives the cause.'

      - alert: SparewatchInputRejected
        expr: >
          sum by (job, instance) (rate(sparewatch_input_total{result="rejected"}[15m]))
          > 0.01 * sum by (job, instance) (rate(sparewatch_input_total[15m]))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Sparewatch rejects over 1% of its input. The feed page of the console lists the causes.
